"""The operator's page."""

from offer_engine.web.routes import mount

__all__ = ["mount"]

"""Broadcast: one vector of discounts for every enrolled customer."""

from offer_engine.mechanisms.broadcast.solver import solve, warm_up

__all__ = ["solve", "warm_up"]

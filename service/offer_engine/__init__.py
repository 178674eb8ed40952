"""Offer Engine: the discounts that move tomorrow's load most cheaply.

The names in `__all__` are the whole public Python interface. Every submodule is private.
"""

from collections.abc import Callable, Mapping
from importlib.metadata import version
from typing import Any

from offer_engine.core.errors import InputError
from offer_engine.core.progress import silent
from offer_engine.core.validation import validate
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.result import PlanResult

__all__ = ["InputError", "PlanRequest", "PlanResult", "__version__", "plan"]
__version__ = version("offer-engine")


def plan(
    request: PlanRequest | Mapping[str, Any], *, progress: Callable[[float, str], None] | None = None
) -> PlanResult:
    """Plan one day in this process, as `POST /v1/plans` does.

    `progress` is called with the fraction done and a message. A bad request raises `InputError`.
    """
    # Imported here so that the web process and the command line start without the solvers.
    from offer_engine.planning.planner import make_plan

    if not isinstance(request, PlanRequest):
        request = validate(PlanRequest, dict(request) if isinstance(request, Mapping) else request)
    return make_plan(request, progress or silent)

"""Plans a day: request, arrays, solver, exact evaluation, result."""

from collections.abc import Callable
from functools import cache
from typing import Any

from offer_engine.core.progress import Progress, portion, silent
from offer_engine.mechanisms import base, broadcast, optimized, robust
from offer_engine.mechanisms.search import Search, Solution
from offer_engine.model.day import Day
from offer_engine.model.dictatorial import dictatorial_cost
from offer_engine.planning.arrays import build_day
from offer_engine.planning.report import report
from offer_engine.planning.request import Mechanism, PlanRequest, example_request
from offer_engine.planning.result import PlanResult

SOLVERS: dict[Mechanism, Callable[[Day, Search, float], Solution[Any]]] = {
    "base": base.solve,
    "optimized": optimized.solve,
    "robust": robust.solve,
    "broadcast": broadcast.solve,
}


def make_plan(request: PlanRequest, progress: Progress = silent) -> PlanResult:
    progress(0, "Loading the solver; its first run compiles it")
    _load_kernels(for_broadcast=request.mechanism == "broadcast")
    return _plan(request, progress)


def warm_up() -> None:
    """Compiles or loads every kernel, so that no request waits for that."""
    _load_kernels(for_broadcast=False)
    _load_kernels(for_broadcast=True)


def _plan(request: PlanRequest, progress: Progress) -> PlanResult:
    day, options = build_day(request), request.solver
    dictatorial = dictatorial_cost(day)
    search = Search(options.time_limit_seconds, options.gap, options.seed, portion(progress, 0, 0.95))
    solution = SOLVERS[request.mechanism](day, search, dictatorial)
    seconds = search.elapsed_seconds
    progress(0.95, "Evaluating the plan")
    return report(request, day, solution.decision, dictatorial, (solution, seconds))


@cache
def _load_kernels(*, for_broadcast: bool) -> None:
    """Runs before a search's clock starts, since a compile would use up its time limit."""
    if for_broadcast:
        broadcast.warm_up()
        return
    # Base on a few slots, with an error and a coarse step, reaches every kernel of the shared solver.
    request = example_request()
    request |= {"mechanism": "base", "solver": {"time_limit_seconds": 600}}
    request["forecast"] |= {"values": request["forecast"]["values"][::4], "error_share": 0.03}
    request["tariff"] |= {"discount_step": 2}
    _plan(PlanRequest.model_validate(request), silent)

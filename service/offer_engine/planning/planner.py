"""Plans a day: request, arrays, solver, exact evaluation, result."""

from collections.abc import Callable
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
    day, options = build_day(request), request.solver
    dictatorial = dictatorial_cost(day)
    search = Search(options.time_limit_seconds, options.gap, options.seed, portion(progress, 0, 0.95))
    solution = SOLVERS[request.mechanism](day, search, dictatorial)
    seconds = search.elapsed_seconds
    progress(0.95, "Evaluating the plan")
    return report(request, day, solution.decision, dictatorial, (solution, seconds))


def warm_up() -> None:
    """Compiles or loads every kernel, so that no request waits for that."""
    broadcast.warm_up()
    for mechanism in ("base", "optimized", "robust"):
        for part, change in (("forecast", {"error_share": 0.03}), ("tariff", {"discount_step": 1})):
            request = example_request() | {
                "mechanism": mechanism,
                "solver": {"time_limit_seconds": 600, "gap": 0.01},
            }
            request[part] |= change
            make_plan(PlanRequest.model_validate(request))

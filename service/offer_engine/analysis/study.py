"""The runs behind the paper's two figures, and behind a third on errors."""

from collections.abc import Sequence
from itertools import pairwise, product

from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.analysis.simulation import simulate
from offer_engine.analysis.simulation_schema import SimulationOptions
from offer_engine.core.errors import InputError
from offer_engine.core.progress import Progress, portion, silent
from offer_engine.core.schema import Result
from offer_engine.planning.planner import make_plan
from offer_engine.planning.population import Discomfort, Population, Segment
from offer_engine.planning.request import DayRequest, Mechanism, PlanRequest
from offer_engine.planning.result import Cost
from offer_engine.planning.saved import SavedPlan

MEANS = (10, 6, 3, 1)
"""The paper's flexibilities are 1 over these mean discomforts."""
FOCUS_MEAN = 3
BASELINE_ERRORS = (0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1)
FORECAST_ERRORS = (0, 0.01, 0.02, 0.03, 0.05)
POPULATIONS = tuple(product((FOCUS_MEAN, 10), (1, 0.1, 0.05, 0.02)))
"""The mean discomforts and movable shares at which optimized and robust race."""
RIGID = (10, 0.05)
"""The one of them that is drawn."""

_RUNS_PER_BASELINE_RUN = 10
"""Baseline errors average out over a run's customers, whereas each run has only one forecast error."""


class Planned(Result):
    mechanism: Mechanism
    mean: float
    cost: Cost


class Sweep(Result):
    """One plan's mean savings and underpayments at each error, as shares of the day's cost."""

    mechanism: Mechanism
    errors: list[float]
    savings: list[float]
    standard_errors: list[float]
    underpaid: list[float]

    @property
    def savings_made_whole(self) -> list[float]:
        """What is left if underpaid customers get the rest of what they were promised."""
        return [saved - owed for saved, owed in zip(self.savings, self.underpaid, strict=True)]


class Race(Result):
    """Optimized against robust as baseline error grows, for one population."""

    mean: float
    movable_share: float
    optimized: Sweep
    robust: Sweep
    overtaken_at: float | None
    """The least baseline error at which robust saves more. Null if it never does."""
    overtaken_at_made_whole: float | None


class Study(Result):
    date: str
    plans: list[Planned]
    baseline_error: list[Sweep]
    forecast_error: list[Sweep]
    races: list[Race]


def run_study(day: DayRequest, options: SimulationOptions, progress: Progress = silent) -> Study:
    """The day's load, tariff and supply with the paper's customers: one segment, exponential discomfort."""
    options.check_size(_request(day, "base", FOCUS_MEAN))
    plans, cases = {}, list(product(MEANS, MECHANISMS))
    for index, (mean, mechanism) in enumerate(cases):
        progress(0.3 * index / len(cases), f"Planning {mechanism} at flexibility 1/{mean}")
        plans[mean, mechanism] = plan = _plan(day, mechanism, mean)
        if plan.result.cost.savings_share is None:
            raise InputError(
                "supply", "costs nothing on this day, so savings cannot be drawn as a share of it"
            )
    few_runs = options.model_copy(update={"runs": max(2, options.runs // _RUNS_PER_BASELINE_RUN)})
    baseline_error, forecast_error = [], []
    for index, mechanism in enumerate(MECHANISMS):
        progress(0.3 + 0.45 * index / len(MECHANISMS), f"Simulating {mechanism}")
        plan = plans[FOCUS_MEAN, mechanism]
        baseline_error.append(_baseline_sweep(plan, few_runs))
        forecast_error.append(_sweep(plan, options, "forecast_error_share", FORECAST_ERRORS))
    return Study(
        date=day.forecast.slot_edges()[0].date().isoformat(),
        plans=[
            Planned(mechanism=name, mean=mean, cost=plans[mean, name].result.cost) for mean, name in cases
        ],
        baseline_error=baseline_error,
        forecast_error=forecast_error,
        races=_races(day, few_runs, portion(progress, 0.75, 1)),
    )


def _request(day: DayRequest, mechanism: Mechanism, mean: float, movable_share: float = 1) -> PlanRequest:
    discomfort = Discomfort(distribution="exponential", mean=mean)
    return PlanRequest(
        mechanism=mechanism,
        forecast=day.forecast.model_copy(update={"error_share": 0}),
        tariff=day.tariff,
        supply=day.supply,
        population=Population(
            segments=[Segment(name="all", movable_share=movable_share, discomfort=discomfort)]
        ),
        solver=day.solver,
    )


def _plan(day: DayRequest, mechanism: Mechanism, mean: float, movable_share: float = 1) -> SavedPlan:
    request = _request(day, mechanism, mean, movable_share)
    return SavedPlan(request=request, result=make_plan(request))


def _sweep(plan: SavedPlan, options: SimulationOptions, field: str, errors: Sequence[float]) -> Sweep:
    results = [simulate(plan, options.model_copy(update={field: error})) for error in errors]
    whole = abs(plan.result.cost.baseline)
    return Sweep(
        mechanism=plan.result.mechanism,
        errors=list(errors),
        savings=[result.savings.mean / whole for result in results],
        standard_errors=[(result.savings.standard_error or 0) / whole for result in results],
        underpaid=[result.payments.underpaid / whole for result in results],
    )


def _baseline_sweep(plan: SavedPlan, options: SimulationOptions) -> Sweep:
    """A plan that needs no baseline is simulated once, since the error cannot touch it."""
    errors = BASELINE_ERRORS if plan.result.billing.needs_customer_baseline else BASELINE_ERRORS[:1]
    return _sweep(plan, options, "baseline_error_share", errors)


def _races(day: DayRequest, options: SimulationOptions, progress: Progress) -> list[Race]:
    races = []
    for index, (mean, movable_share) in enumerate(POPULATIONS):
        progress(index / len(POPULATIONS), "Simulating optimized against robust")
        optimized = _baseline_sweep(_plan(day, "optimized", mean, movable_share), options)
        robust = _baseline_sweep(_plan(day, "robust", mean, movable_share), options)
        races.append(
            Race(
                mean=mean,
                movable_share=movable_share,
                optimized=optimized,
                robust=robust,
                overtaken_at=crossing(optimized.errors, optimized.savings, robust.savings[0]),
                overtaken_at_made_whole=crossing(
                    optimized.errors, optimized.savings_made_whole, robust.savings[0]
                ),
            )
        )
    return races


def crossing(errors: Sequence[float], savings: Sequence[float], level: float) -> float | None:
    """The first error at which `savings` fall below `level`, on straight lines between the points."""
    if savings[0] < level:
        return errors[0]
    for (left, above), (right, below) in pairwise(zip(errors, savings, strict=True)):
        if below < level:
            return left + (right - left) * (above - level) / (above - below)
    return None

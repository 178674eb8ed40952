"""Plans and evaluations as jobs."""

from offer_engine.jobs.kinds.kind import Kind
from offer_engine.jobs.lanes import PLANS
from offer_engine.jobs.schema import JobSummary
from offer_engine.jobs.workbench import Workbench
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.request import DayRequest, PlanRequest
from offer_engine.planning.result import PlanResult


def describe_day(request: DayRequest) -> JobSummary:
    return JobSummary(
        mechanism=getattr(request, "mechanism", None),
        day=request.forecast.start.astimezone(request.forecast.clock).date(),
        currency=request.tariff.currency,
    )


def _savings(result: PlanResult) -> JobSummary:
    return JobSummary(savings=result.cost.savings)


def _proof(result: PlanResult) -> dict[str, float]:
    return result.optimality.model_dump(include={"solve_seconds", "gap"}) if result.optimality else {}


def _plan(request: PlanRequest, bench: Workbench) -> PlanResult:
    from offer_engine.planning.planner import make_plan

    return make_plan(request, bench.progress)


def _evaluate(request: EvaluationRequest, bench: Workbench) -> PlanResult:
    from offer_engine.planning.evaluator import evaluate_plan

    return evaluate_plan(request)


PLAN = Kind(
    "plan",
    "Find the offers or prices that make a day cheapest, with their billing rules.",
    PlanRequest,
    PlanResult,
    _plan,
    lane=PLANS,
    describe=describe_day,
    summarize=_savings,
    measure=_proof,
)
EVALUATION = Kind(
    "evaluation",
    "Work out what your own offers or discounts would cost. The job's id serves wherever a `plan_id` does.",
    EvaluationRequest,
    PlanResult,
    _evaluate,
    lane=PLANS,
    describe=describe_day,
    summarize=_savings,
)

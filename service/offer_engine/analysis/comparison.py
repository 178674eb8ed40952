"""The mechanisms side by side on one day, over a range of flexibility."""

from itertools import product

from offer_engine.analysis.comparison_schema import ComparisonRequest, ComparisonResult, ComparisonRow
from offer_engine.core.progress import Progress, portion, silent
from offer_engine.core.validation import validate
from offer_engine.planning.planner import make_plan
from offer_engine.planning.request import DayRequest, Mechanism, PlanRequest


def compare(request: ComparisonRequest, progress: Progress = silent) -> ComparisonResult:
    """Each row is the plan that a request for its mechanism and scaled discomforts would get."""
    rows = []
    for index, (scale, mechanism) in enumerate(product(request.discomfort_scales, request.mechanisms)):
        step = portion(progress, index / request.row_count, (index + 1) / request.row_count)
        report = _labelled(step, f"Planning {mechanism} at discomfort scale {scale:g}")
        report(0, "")
        plan = make_plan(scaled_request(request, mechanism, scale), report)
        assert plan.optimality
        rows.append(
            ComparisonRow(
                mechanism=mechanism,
                discomfort_scale=scale,
                cost=plan.cost,
                optimality=plan.optimality,
                load=plan.load,
                warnings=plan.warnings,
            )
        )
    return ComparisonResult(currency=request.tariff.currency, rows=rows)


def scaled_request(day: DayRequest, mechanism: Mechanism, scale: float) -> PlanRequest:
    """The plan request for `day` with every discomfort multiplied by `scale`."""
    population = day.population.model_dump(exclude_none=True)
    for segment in population["segments"]:
        for law in segment.get("discomfort_by_slot") or [segment["discomfort"]]:
            if "mean" in law:
                law["mean"] *= scale
            for point in law.get("points", []):
                point["discomfort"] *= scale
    parts = {name: getattr(day, name) for name in DayRequest.model_fields}
    return validate(PlanRequest, parts | {"mechanism": mechanism, "population": population})


def _labelled(progress: Progress, label: str) -> Progress:
    return lambda fraction, _: progress(fraction, label)

"""What a caller's own offers or discounts would cost."""

import numpy as np

from offer_engine.core.progress import Progress, silent
from offer_engine.model.dictatorial import dictatorial_cost
from offer_engine.planning.arrays import build_day, offers_of
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.report import report
from offer_engine.planning.result import PlanResult


def evaluate_plan(request: EvaluationRequest, progress: Progress = silent) -> PlanResult:
    """A plan's result without `optimality`. An offer of nothing, or to nobody, is left out."""
    progress(0, "Evaluating the plan")
    day = build_day(request)
    if request.mechanism == "broadcast":
        return report(request, day, np.array(request.discounts, dtype=float), dictatorial_cost(day))
    offers = [offer for offer in request.offers or [] if offer.discount and offer.fraction]
    return report(request, day, offers_of(request, offers), dictatorial_cost(day))

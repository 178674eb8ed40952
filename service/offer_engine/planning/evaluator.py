"""What a caller's own offers or discounts would cost."""

from dataclasses import replace

import numpy as np

from offer_engine.core.progress import Progress, silent
from offer_engine.model.dictatorial import dictatorial_cost
from offer_engine.model.ticks import on_ticks
from offer_engine.planning.arrays import build_day, offers_of
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.report import report
from offer_engine.planning.result import PlanResult


def evaluate_plan(request: EvaluationRequest, progress: Progress = silent) -> PlanResult:
    """A plan's result without `optimality`. An offer of nothing, or to nobody, is left out."""
    progress(0, "Evaluating the plan")
    day = build_day(request)
    # A caller's 34 * 0.1 is 3.4000000000000004, and means the tick 3.4.
    if request.mechanism == "broadcast":
        discounts = on_ticks(np.array(request.discounts, dtype=float), day.discount_step)
        return report(request, day, discounts, dictatorial_cost(day))
    offers = offers_of(
        request, [offer for offer in request.offers or [] if offer.discount and offer.fraction]
    )
    offers = replace(offers, discount=on_ticks(offers.discount, day.discount_step))
    return report(request, day, offers, dictatorial_cost(day))

"""From offers or prices to the result. Each figure is their exact evaluation, never a solver's."""

from collections import defaultdict
from datetime import datetime
from itertools import pairwise

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.search import Solution, relative_gap
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.day import Day
from offer_engine.model.offers import ANY_SLOT, Offers, evaluate_offers, respond
from offer_engine.model.outcome import Outcome
from offer_engine.planning.billing import RuleKey, billing_for, rate_after
from offer_engine.planning.notices import offer_notices, price_notices, request_notices, savings_notices
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.result import (
    Billing,
    Cost,
    LoadCurves,
    Offer,
    Optimality,
    PlanResult,
    Slot,
    SlotPrice,
)


def report(
    request: PlanRequest,
    day: Day,
    decision: Offers | Floats,
    dictatorial: float,
    proof: tuple[Solution[Offers] | Solution[Floats], float] | None = None,
) -> PlanResult:
    """The result for a `decision`. `proof` is the solution that it came from, and the seconds that took."""
    edges = request.forecast.slot_edges()
    offers: list[Offer] = []
    prices: list[SlotPrice] = []
    if isinstance(decision, Offers):
        cost = cost_of(day, outcome := evaluate_offers(day, decision), dictatorial)
        offers, billing = _describe_offers(request, edges, day, decision)
        notices = offer_notices(day, decision)
    else:
        cost = cost_of(day, outcome := evaluate_prices(day, decision), dictatorial)
        prices, billing = _describe_prices(request, edges, decision)
        notices = price_notices(day, decision, cost)
    optimality = _optimality(day, cost, *proof, request.solver.gap) if proof else None
    return PlanResult(
        mechanism=request.mechanism,
        currency=request.tariff.currency,
        slots=[Slot(start=start, end=end) for start, end in pairwise(edges)],
        offers=offers,
        prices=prices,
        billing=billing,
        load=LoadCurves(baseline_mwh=day.load_mwh.tolist(), planned_mwh=outcome.load_mwh.tolist()),
        cost=cost,
        optimality=optimality,
        warnings=[*request_notices(request, day), *savings_notices(cost, optimality), *notices],
    )


def cost_of(day: Day, outcome: Outcome, dictatorial: float) -> Cost:
    baseline = day.baseline_cost
    savings = baseline - outcome.total
    return Cost(
        baseline=baseline,
        production=outcome.production,
        discounts=outcome.discounts,
        wasted_discounts=outcome.wasted_discounts,
        total=outcome.total,
        savings=savings,
        savings_share=savings / abs(baseline) if abs(baseline) > 1e-200 else None,
        dictatorial=_at_most(day, dictatorial, outcome.total),
    )


def _optimality(
    day: Day, cost: Cost, solution: Solution[Offers] | Solution[Floats], seconds: float, wanted_gap: float
) -> Optimality:
    lower_bound = _at_most(day, max(solution.lower_bound, cost.dictatorial), cost.total)
    if cost.total - lower_bound <= day.cost_resolution:
        lower_bound = cost.total
    gap = relative_gap(cost.baseline, cost.total, lower_bound)
    unproved_stop = "no_progress" if solution.stopped_by == "gap" else solution.stopped_by
    return Optimality(
        status="optimal" if gap <= wanted_gap else "feasible",
        lower_bound=lower_bound,
        gap=gap,
        stopped_by="gap" if gap <= wanted_gap else unproved_stop,
        solve_seconds=seconds,
    )


def _at_most(day: Day, bound: float, total: float) -> float:
    """A bound may exceed a plan's total by rounding. Anything more is a fault, and must not pass quietly."""
    if bound - total > 1000 * day.cost_resolution + 1e-9 * abs(day.baseline_cost - total):
        raise ArithmeticError(f"a lower bound of {bound!r} is above an evaluated total of {total!r}")
    return min(bound, total)


def _describe_offers(
    request: PlanRequest, edges: list[datetime], day: Day, offers: Offers
) -> tuple[list[Offer], Billing]:
    offered, shifted, _ = respond(day, offers)
    accepted = np.divide(shifted, offered, out=np.zeros(len(offers)), where=offered > 0).clip(max=1)
    order = np.lexsort((offers.to_slot, offers.from_slot, offers.segment))
    columns = (
        offers.segment,
        offers.from_slot,
        offers.to_slot,
        offers.fraction,
        offers.discount,
        accepted,
        shifted,
    )
    rows = list(zip(*(column[order].tolist() for column in columns), strict=True))
    origins: dict[RuleKey, list[int]] = defaultdict(list)
    for segment, from_slot, to_slot, _, discount, _, _ in rows:
        origins[segment, to_slot, discount].append(from_slot)
    keys = sorted(origins)
    billing = billing_for(request, edges, {key: origins[key] for key in keys})
    rule_of = dict(zip(keys, billing.rules, strict=True))
    described = []
    for number, (segment, from_slot, to_slot, fraction, discount, acceptance, moved) in enumerate(rows, 1):
        rule = rule_of[segment, to_slot, discount]
        described.append(
            Offer(
                id=f"offer-{number}",
                segment=rule.segment,
                from_slot=None if from_slot == ANY_SLOT else from_slot,
                to_slot=to_slot,
                fraction=fraction,
                discount=discount,
                acceptance=acceptance,
                shifted_mwh=moved,
                rule_id=rule.id,
            )
        )
    return described, billing


def _describe_prices(
    request: PlanRequest, edges: list[datetime], discounts: Floats
) -> tuple[list[SlotPrice], Billing]:
    prices = [
        SlotPrice(slot=slot, discount=discount, rate=rate_after(request.tariff.flat_rate, discount))
        for slot, discount in enumerate(discounts.tolist())
    ]
    segments = range(len(request.population.segments))
    keys = [
        (segment, price.slot, price.discount) for segment in segments for price in prices if price.discount
    ]
    return prices, billing_for(request, edges, dict.fromkeys(keys, ()))

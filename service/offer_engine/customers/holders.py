"""An assignment's offers as arrays, and what the plan makes of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.customers.assignment_schema import AssignedOffer, AssignmentResult
from offer_engine.customers.cohorts import Holdings, holdings
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.day import Day
from offer_engine.model.offers import Offers, evaluate_offers
from offer_engine.model.outcome import Outcome
from offer_engine.planning.arrays import offers_of
from offer_engine.planning.saved import SavedPlan


class Holders(NamedTuple):
    offers: Offers
    """All the plan's offers, in its order."""
    held: Holdings
    """One row for each of the assignment's cohorts."""


def holders_of(plan: SavedPlan, assignment: AssignmentResult) -> Holders:
    offers = offers_of(plan.request, plan.result.offers)
    runs = {offer.id: (offer.first_cohort, offer.last_cohort + 1) for offer in assignment.offers}
    spans = np.array([runs.get(offer.id, (0, 0)) for offer in plan.result.offers], dtype=np.int64)
    first, stop = spans.reshape(-1, 2).T
    return Holders(offers, holdings(offers, first, stop, len(assignment.cohorts), len(plan.result.slots)))


def reached_outcome(plan: SavedPlan, day: Day, assigned: list[AssignedOffer]) -> Outcome:
    """The outcome on `day` of the plan's discounts, at the fractions that they really reach."""
    if plan.result.mechanism == "broadcast":
        return evaluate_prices(day, np.array([price.discount for price in plan.result.prices]))
    reached = {offer.id: offer.fraction for offer in assigned}
    fractions: Floats = np.array([reached.get(offer.id, 0.0) for offer in plan.result.offers])
    return evaluate_offers(day, replace(offers_of(plan.request, plan.result.offers), fraction=fractions))

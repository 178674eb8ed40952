"""Nearly optimal marginal costs and columns, found by Newton's method before the master LP is first solved.

The bound is a concave function of one marginal cost for each slot, however many segments there are.
Nothing here needs to be exact: the bound and the plan are both checked afterwards.
"""

from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.personalized.newton import CLIMBING, STALLED, Dual, climb
from offer_engine.mechanisms.personalized.pricing import Quotes
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.personalized.supply_points import SupplyPoints, outline
from offer_engine.mechanisms.search import Search

_SHARPENING = 0.15
_MOST_STEPS = 30
_MOVES_BETWEEN_CLOCK_READINGS = 1_000_000


class Start(NamedTuple):
    marginal: Floats
    savings: float
    """An estimate of the most that can be saved."""
    offers: Choice
    supply: SupplyPoints


def warm_start(problem: Problem, most_savings: float, gap: float, search: Search, quotes: Quotes) -> Start:
    """Follows the barrier's path until it hides only a part of `gap`, stalls, or has used half the time."""
    day, points = problem.day, outline(problem)
    dual = Dual(
        menu=problem.menu,
        laws=day.packed_laws,
        ranges=problem.whole_ranges,
        points=points,
        point_start=np.searchsorted(points.slot, np.arange(day.slots + 1)),
        marginal=day.supply.marginal(day.load_mwh),
        quotes=quotes,
        offer_fraction=np.zeros(len(quotes.worth)),
        supply_fraction=np.zeros(len(points.slot)),
        factor=np.zeros((day.slots, day.slots)),
    )
    options = len(dual.offer_fraction) + len(dual.supply_fraction)
    steps = min(max(_MOVES_BETWEEN_CLOCK_READINGS // len(problem.menu.origin), 1), _MOST_STEPS)
    softness, taken = most_savings / options, 0
    while True:
        state, bound = climb(dual, softness, taken, steps)
        taken += steps
        search.progress(search.time_share, "Estimating each slot's marginal cost")
        if state == STALLED or search.time_share > 0.5:
            break
        if state != CLIMBING or taken >= _MOST_STEPS:
            if softness * options <= max(-0.4 * gap * bound, day.cost_resolution):
                break
            softness, taken = softness * _SHARPENING, 0
    return Start(dual.marginal, -bound, *_options_in_use(dual))


def _options_in_use(dual: Dual) -> tuple[Choice, SupplyPoints]:
    """The options that hold a real part of their group, and each slot's least and most load."""
    menu, fraction = dual.menu, dual.offer_fraction * (dual.quotes.discount > 0)
    largest = np.maximum.reduceat(fraction, menu.group_start[:-1])[menu.group]
    offers = np.flatnonzero(fraction > 1e-4 * largest)
    points = dual.supply_fraction > 1e-5
    points[dual.point_start[:-1]] = points[dual.point_start[1:] - 1] = True
    return Choice(offers, dual.quotes.discount[offers], fraction[offers]), dual.points.take(
        np.flatnonzero(points)
    )

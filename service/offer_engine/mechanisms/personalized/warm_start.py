"""Nearly optimal marginal costs and columns, found by Newton's method before the master LP is first solved.

The bound is a concave function of one marginal cost for each slot, however many segments there are.
Nothing here needs to be exact: the bound and the plan are both checked afterwards.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.personalized.pricing import LOCAL, Quotes, price
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.personalized.smoothed_dual import add_offer_terms, add_supply_terms, soften
from offer_engine.mechanisms.personalized.supply_points import SupplyPoints, outline
from offer_engine.mechanisms.search import Search

_SHARPENING = 0.2
_MOST_STEPS = 30
_MOST_TRIALS = 12


class Start(NamedTuple):
    marginal: Floats
    savings: float
    """An estimate of the most that can be saved."""
    offers: Choice
    supply: SupplyPoints


def warm_start(problem: Problem, most_savings: float, gap: float, search: Search, quotes: Quotes) -> Start:
    """Follows the barrier's path until it hides only a small part of `gap`, stalls, or has used its time."""
    dual = _SmoothedDual(problem, quotes)
    options = len(dual.offer_fraction) + len(dual.supply_fraction)
    softness = most_savings / options
    while dual.maximize(softness, search):
        if softness * options <= max(-0.1 * gap * dual.bound, problem.day.cost_resolution):
            break
        softness *= _SHARPENING
    return dual.start()


class _SmoothedDual:
    def __init__(self, problem: Problem, quotes: Quotes) -> None:
        self.problem, self.quotes, self.points = problem, quotes, outline(problem)
        self.point_start = np.searchsorted(self.points.slot, np.arange(problem.day.slots + 1))
        self.marginal = problem.day.supply.marginal(problem.day.load_mwh)
        self.offer_fraction, self.supply_fraction = (
            np.zeros(len(quotes.worth)),
            np.zeros(len(self.points.slot)),
        )
        self.factor: Floats | None = None
        self.value = self.bound = 0.0

    def maximize(self, softness: float, search: Search) -> bool:
        """Newton's method at one softness. False if it gave up."""
        self._evaluate(self.marginal, softness, tolerance=softness)
        for count in range(_MOST_STEPS):
            if search.remaining_seconds < search.time_limit_seconds / 2:
                return False
            gradient, hessian = self._derivatives(softness)
            # The Hessian from before the sharpening points along the path, where the new one overshoots.
            if count or self.factor is None:
                self.factor = _cholesky(hessian)
            if self.factor is None:
                return False
            direction = dpotrs(self.factor, gradient)[0]
            ascent = float(gradient @ direction)
            if count and ascent < 3 * softness:
                return True
            if not self._advance(direction, ascent, softness):
                return False
        return True

    def _advance(self, direction: Floats, ascent: float, softness: float) -> bool:
        """Moves along `direction` as far as the value rises. False if it does not."""
        value, discounts, length = self.value, self.quotes.discount.copy(), 1.0
        for _ in range(_MOST_TRIALS):
            self._evaluate(self.marginal + length * direction, softness)
            # Where a local minimum comes or goes, the value jumps by about `softness`.
            if self.value >= value + 0.05 * length * ascent - softness:
                self.marginal = self.marginal + length * direction
                return True
            self.quotes.discount[:] = discounts
            length *= max(0.1, length * ascent / (2 * (value + length * ascent - self.value)))
        self._evaluate(self.marginal, softness)
        return False

    def _evaluate(self, marginal: Floats, softness: float, tolerance: float = LOCAL) -> None:
        problem, points = self.problem, self.points
        price(
            problem.menu, problem.day.packed_laws, marginal, problem.whole_ranges, 0.0, tolerance, self.quotes
        )
        offers = soften(problem.menu.group_start, self.quotes.worth, softness, self.offer_fraction)
        worth = points.cost - marginal[points.slot] * points.change_mwh
        supply = soften(self.point_start, worth, softness, self.supply_fraction)
        self.value, self.bound = offers[0] + supply[0], offers[1] + supply[1]

    def _derivatives(self, softness: float) -> tuple[Floats, Floats]:
        day = self.problem.day
        terms = np.zeros(day.slots), np.zeros((day.slots, day.slots))
        add_offer_terms(
            self.problem.menu, day.packed_laws, self.quotes, self.offer_fraction, softness, *terms
        )
        add_supply_terms(self.point_start, self.points.change_mwh, self.supply_fraction, softness, *terms)
        return terms

    def start(self) -> Start:
        """The options that hold a real part of their group, and each slot's least and most load."""
        menu, fraction = self.problem.menu, self.offer_fraction * (self.quotes.discount > 0)
        largest = np.maximum.reduceat(fraction, menu.group_start[:-1])[menu.group]
        offers = np.flatnonzero(fraction > 1e-4 * largest)
        points = self.supply_fraction > 1e-5
        points[self.point_start[:-1]] = points[self.point_start[1:] - 1] = True
        choice = Choice(offers, self.quotes.discount[offers], fraction[offers])
        return Start(self.marginal, -self.bound, choice, self.points.take(np.flatnonzero(points)))


def _cholesky(lower_triangle: Floats) -> Floats | None:
    """The factor for `dpotrs`, with the least ridge that rounding calls for."""
    diagonal = lower_triangle.reshape(-1)[:: len(lower_triangle) + 1]
    diagonal[diagonal <= 0] = 1.0
    for ridge in (1e-14, 1e-10, 1e-6, 1e-2):
        diagonal *= 1 + ridge
        factor, failed = dpotrf(lower_triangle.T)
        if not failed:
            return factor
    return None

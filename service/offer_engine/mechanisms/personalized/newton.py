"""Newton's method on the smoothed bound, at one softness."""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.menu import Menu
from offer_engine.mechanisms.personalized.pricing import LOCAL, Quotes, price
from offer_engine.mechanisms.personalized.problem import Ranges
from offer_engine.mechanisms.personalized.smoothed_dual import add_offer_terms, add_supply_terms, soften
from offer_engine.mechanisms.personalized.supply_points import SupplyPoints
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws

CLIMBING, AT_TOP, STALLED = range(3)
_MOST_TRIALS = 12


class Dual(NamedTuple):
    """A problem, and the state of the search over its marginal costs."""

    menu: Menu
    laws: Laws
    ranges: Ranges
    points: SupplyPoints
    point_start: Ints
    marginal: Floats
    quotes: Quotes
    offer_fraction: Floats
    supply_fraction: Floats
    factor: Floats
    """The Cholesky factor of the latest Hessian, or zeros before the first."""


@kernel
def climb(dual: Dual, softness: float, first_step: int, steps: int) -> tuple[int, float]:
    """Takes up to `steps` steps. Returns how that ended, and the bound without smoothing."""
    slots, worth = len(dual.marginal), np.empty(len(dual.points.slot))
    value, bound = _evaluate(dual, softness, LOCAL if first_step else softness, worth)
    length = 1.0
    for step in range(first_step, first_step + steps):
        gradient, hessian = np.zeros(slots), np.zeros((slots, slots))
        add_offer_terms(dual.menu, dual.laws, dual.quotes, dual.offer_fraction, softness, gradient, hessian)
        add_supply_terms(
            dual.point_start, dual.points.change_mwh, dual.supply_fraction, softness, gradient, hessian
        )
        # After a sharpening, the old Hessian points along the path of maxima, where the new one overshoots.
        if step or dual.factor[0, 0] == 0:
            _factorize(hessian, dual.factor)
        direction = gradient
        ascent = _solve(dual.factor, direction)
        if step and ascent < 3 * softness:
            return AT_TOP, bound
        start, discounts = dual.marginal.copy(), dual.quotes.discount.copy()
        # A step that had to be cut short is mostly followed by another.
        length = min(2 * length, 1.0)
        for trial in range(_MOST_TRIALS + 1):
            for slot in range(slots):
                dual.marginal[slot] = start[slot] + (
                    length * direction[slot] if trial < _MOST_TRIALS else 0.0
                )
            reached, bound = _evaluate(dual, softness, LOCAL, worth)
            if trial == _MOST_TRIALS:
                return STALLED, bound
            # Where a local minimum comes or goes, the value jumps by about `softness`.
            if reached >= value + 0.05 * length * ascent - softness:
                value = reached
                break
            for candidate in range(len(discounts)):
                dual.quotes.discount[candidate] = discounts[candidate]
            length *= max(0.1, length * ascent / (2 * (value + length * ascent - reached)))
    return CLIMBING, bound


@lean_kernel
def _evaluate(dual: Dual, softness: float, tolerance: float, worth: Floats) -> tuple[float, float]:
    """The bound with and without smoothing. It sets the quotes and the fractions."""
    price(dual.menu, dual.laws, dual.marginal, dual.ranges, 0.0, tolerance, dual.quotes)
    for point, slot in enumerate(dual.points.slot):
        worth[point] = dual.points.cost[point] - dual.marginal[slot] * dual.points.change_mwh[point]
    offers = soften(dual.menu.group_start, dual.quotes.worth, softness, dual.offer_fraction)
    supply = soften(dual.point_start, worth, softness, dual.supply_fraction)
    return offers[0] + supply[0], offers[1] + supply[1]


@lean_kernel
def _factorize(lower: Floats, factor: Floats) -> None:
    """Sets `factor` to U, with U'U the matrix whose lower triangle is given.

    Unlike LAPACK's, it holds still a slot whose pivot rounding has wiped out, and skips a band's zeros.
    """
    size = len(lower)
    for row in range(size):
        target = factor[row, row:]
        for column in range(len(target)):
            target[column] = lower[row + column, row]
        for above in range(row):
            source, scale = factor[above, row:], factor[above, row]
            if scale != 0:
                for column in range(len(target)):
                    target[column] -= scale * source[column]
        pivot = math.sqrt(target[0]) if target[0] > 1e-15 * lower[row, row] > 0 else np.inf
        for column in range(len(target)):
            target[column] /= pivot
        target[0] = pivot


@lean_kernel
def _solve(factor: Floats, vector: Floats) -> float:
    """Replaces a gradient by its Newton step, and returns their product."""
    product = 0.0
    for row in range(len(vector)):
        vector[row] /= factor[row, row]
        product += vector[row] ** 2
        for column in range(row + 1, len(vector)):
            vector[column] -= factor[row, column] * vector[row]
    for row in range(len(vector) - 1, -1, -1):
        for column in range(row + 1, len(vector)):
            vector[row] -= factor[row, column] * vector[column]
        vector[row] /= factor[row, row]
    return product

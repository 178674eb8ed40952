"""Pricing: each candidate's best discount, given a marginal cost for every slot.

At discount R a candidate is worth `R * wasted + sum over its moves of (R - gain) * movable * F(R / w)`,
where a move's gain is the marginal cost of its origin less that of its destination. Lower is better.
"""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.personalized.interval_search import search_intervals
from offer_engine.mechanisms.personalized.menu import Menu, acceptance
from offer_engine.mechanisms.personalized.problem import Ranges
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws

LOCAL = -1.0
"""As a tolerance: follow each discount to the nearest local minimum, and prove nothing."""


class Quotes(NamedTuple):
    """By candidate. `price` overwrites them, and starts from the discounts that it finds here."""

    discount: Floats
    worth: Floats
    floor: Floats
    """No discount in the candidate's range is worth less."""
    curvature: Floats
    """The second derivative of the worth, or infinity where the discount rests on a limit or a corner."""

    @classmethod
    def empty(cls, candidates: int) -> "Quotes":
        return cls(*np.zeros((4, candidates)))


@lean_kernel
def price(
    menu: Menu, laws: Laws, marginal: Floats, ranges: Ranges, step: float, tolerance: float, quotes: Quotes
) -> None:
    """Finds each candidate's global minimum over its range, to within `tolerance` (in currency)."""
    for candidate in range(len(menu.group)):
        first, end = menu.move_start[candidate], menu.move_start[candidate + 1]
        gain = -np.inf
        for move in range(first, end):
            gain = max(gain, marginal[menu.origin[move]] - marginal[menu.to_slot[candidate]])
        # Above the largest gain, the worth only rises.
        low, high = ranges.low[candidate], math.ceil(gain / step) * step if step else gain
        high = max(low, min(high, ranges.high[candidate]))
        if high == 0:
            discount, worth, floor, curvature = 0.0, 0.0, 0.0, np.inf
        elif end - first == 1 and menu.wasted_mwh[candidate] == 0:
            rate, discount = menu.rate[first], low
            if rate > 0:
                discount = (
                    _exponential_vertex(rate * max(gain, 0.0), rate * quotes.discount[candidate]) / rate
                )
            if low < discount < high and not step:
                # The vertex's own equation gives the acceptance without another exponential.
                odds = rate * (gain - discount)
                staying = menu.movable_mwh[first] / (1 + odds)
                worth, curvature = (discount - gain) * odds * staying, rate * (2 + odds) * staying
            else:
                discount, worth, curvature = _price_one_move(
                    menu, laws, first, gain, low, discount, high, step
                )
            floor = worth
        else:
            discount = min(max(quotes.discount[candidate], low), high)
            discount, worth, curvature = _descend(menu, laws, marginal, candidate, discount, low, high, step)
            floor = -np.inf
            if tolerance >= 0:
                discount, worth, floor = search_intervals(
                    menu, laws, marginal, candidate, (low, discount, high), step, tolerance
                )
        quotes.discount[candidate], quotes.worth[candidate] = discount, worth
        quotes.floor[candidate], quotes.curvature[candidate] = floor, curvature


@lean_kernel
def _price_one_move(
    menu: Menu, laws: Laws, move: int, gain: float, low: float, vertex: float, high: float, step: float
) -> tuple[float, float, float]:
    """Closed forms. The worth has one minimum on each piece of a table, or at the exponential `vertex`."""
    rate, law, weight = menu.rate[move], menu.law[move], menu.weight[move]
    best, best_worth, best_curvature = low, np.inf, np.inf
    for piece in range(max(laws.knots[law] - 1, 1)):
        left, right = low, high
        if piece + 1 < laws.knots[law]:
            left, right = laws.discomforts[law, piece] * weight, laws.discomforts[law, piece + 1] * weight
            rise = laws.shares[law, piece + 1] - laws.shares[law, piece]
            vertex = (gain + left - laws.shares[law, piece] * (right - left) / rise) / 2 if rise > 0 else left
        inside = min(max(min(max(vertex, left), right), low), high)
        for side in range(2 if step else 1):
            discount = min(max((math.floor(inside / step) + side) * step, low), high) if step else inside
            share, slope = acceptance(menu, laws, move, discount)
            if (discount - gain) * share < best_worth:
                best, best_worth = discount, (discount - gain) * share
                best_curvature = slope * (2 - rate * (discount - gain)) if discount == vertex else np.inf
    return best, menu.movable_mwh[move] * best_worth, menu.movable_mwh[move] * best_curvature


@lean_kernel
def _exponential_vertex(scaled_gain: float, guess: float) -> float:
    """The root of `exp(x) - 1 + x = scaled_gain`, by Halley's method. It is `rate * discount`."""
    if scaled_gain < 1e-4:
        return scaled_gain / 2 * (1 - scaled_gain / 8 * (1 - scaled_gain / 12))
    x = scaled_gain / (2 + scaled_gain / 4) if scaled_gain < 5 else math.log(scaled_gain)
    if abs(guess - x) < 0.2 * min(x, 2.0):
        x = guess
    for _ in range(8):
        power = math.exp(x)
        newton = (power - 1 + x - scaled_gain) / (power + 1)
        x -= newton / (1 - newton * power / (2 * power + 2))
        if abs(newton) < 1e-4 * min(x, 1.0):
            break
    return x


@lean_kernel
def _descend(
    menu: Menu,
    laws: Laws,
    marginal: Floats,
    candidate: int,
    discount: float,
    low: float,
    high: float,
    step: float,
) -> tuple[float, float, float]:
    """A local minimum near `discount`, by Newton's method inside a bracket. With a step, its nearest tick."""
    left, right, worth, curvature = -np.inf, np.inf, 0.0, np.inf
    for _ in range(50):
        wasted = menu.wasted_mwh[candidate]
        worth, slope, curvature = wasted * discount, wasted, 0.0
        for move in range(menu.move_start[candidate], menu.move_start[candidate + 1]):
            share, rise = acceptance(menu, laws, move, discount)
            margin = discount - marginal[menu.origin[move]] + marginal[menu.to_slot[candidate]]
            worth += menu.movable_mwh[move] * margin * share
            slope += menu.movable_mwh[move] * (share + margin * rise)
            curvature += menu.movable_mwh[move] * rise * (2 - menu.rate[move] * margin)
        left, right = (discount, right) if slope < 0 else (left, discount)
        if curvature > 0 and abs(slope) < 1e-8 * discount * curvature:
            break
        if left == high or right == low or right - left < 1e-8 * discount:
            curvature = np.inf
            break
        target = discount - slope / curvature if curvature > 0 else (2 if slope < 0 else 0.5) * discount
        discount = min(max(target, low), high)
        if not left < discount < right:
            discount = (max(left, low) + min(right, high)) / 2
    if step:
        discount = min(max(round(discount / step) * step, low), high)
    return discount, worth, curvature if curvature > 0 else np.inf


@kernel
def worths(menu: Menu, laws: Laws, marginal: Floats, discounts: Floats) -> Floats:
    """Each candidate's worth at a given discount."""
    worth = discounts * menu.wasted_mwh
    for candidate, discount in enumerate(discounts):
        if discount > 0:
            for move in range(menu.move_start[candidate], menu.move_start[candidate + 1]):
                margin = discount - marginal[menu.origin[move]] + marginal[menu.to_slot[candidate]]
                worth[candidate] += (
                    menu.movable_mwh[move] * margin * acceptance(menu, laws, move, discount)[0]
                )
    return worth

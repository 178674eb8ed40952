"""The global minimum of one candidate's worth, with proof.

On an interval [a, b], each move's acceptance lies within a multiple of `(R - a) * (b - R)` of its chord.
That puts a convex parabola under the worth, which meets it at both ends. Intervals are split until
no parabola dips below the best worth found.
"""

import math

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.personalized.menu import Menu, acceptance
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws

_DEPTH = 64


@kernel
def search_intervals(
    menu: Menu,
    laws: Laws,
    marginal: Floats,
    candidate: int,
    span: tuple[float, float, float],
    step: float,
    tolerance: float,
) -> tuple[float, float, float]:
    """The best discount, its worth, and a floor under every discount's worth.

    `span` is the lowest discount, a good guess and the highest.
    """
    first, moves = menu.move_start[candidate], menu.move_start[candidate + 1] - menu.move_start[candidate]
    # A stack of falling discounts. The top two bound the interval in hand, so the range is swept upward.
    discounts, worths, shares = np.empty(_DEPTH), np.empty(_DEPTH), np.empty((_DEPTH, moves))
    best, best_worth, floor, top = span[0], np.inf, np.inf, -1
    while True:
        if floor == np.inf and top < 2:
            top += 1
            row, discount = top, span[2 - top]
        elif top == 0:
            return best, best_worth, min(floor, best_worth)
        else:
            a, b = discounts[top], discounts[top - 1]
            dip, discount = min(worths[top], worths[top - 1]), a
            if b - a > (1.5 * step if step else 1e-14 * b):
                bend = _bend(menu, laws, marginal, candidate, a, b, shares[top], shares[top - 1])
                lowest = (1 - (worths[top - 1] - worths[top]) / bend) / 2
                if 0 < lowest < 1:
                    dip = worths[top] - bend * lowest * lowest
                    discount = a + (b - a) * min(max(lowest, 0.2), 0.8)
            if dip >= best_worth - tolerance or top == _DEPTH - 1:
                floor, top = min(floor, dip), top - 1
                continue
            if step:
                discount = min(max(round(discount / step), round(a / step) + 1), round(b / step) - 1) * step
            discounts[top + 1], worths[top + 1] = a, worths[top]
            for move in range(moves):
                shares[top + 1, move] = shares[top, move]
            row, top = top, top + 1
        worth = discount * menu.wasted_mwh[candidate]
        for move in range(moves):
            shares[row, move] = acceptance(menu, laws, first + move, discount)[0]
            gain = marginal[menu.origin[first + move]] - marginal[menu.to_slot[candidate]]
            worth += menu.movable_mwh[first + move] * (discount - gain) * shares[row, move]
        discounts[row], worths[row] = discount, worth
        if worth < best_worth:
            best, best_worth = discount, worth


@lean_kernel
def _bend(
    menu: Menu, laws: Laws, marginal: Floats, candidate: int, a: float, b: float, at_a: Floats, at_b: Floats
) -> float:
    """A k for which the worth at `a + t * (b - a)` is at least its chord less `k * t * (1 - t)`."""
    first, bend = menu.move_start[candidate], 0.0
    for index in range(len(at_a)):
        move, rise = first + index, at_b[index] - at_a[index]
        above = below = 0.0
        if menu.rate[move] > 0:
            # Concave, and most curved at a. The tangent there gives the multiple.
            spare = (1 - at_a[index]) if at_a[index] < 0.999 else math.exp(-menu.rate[move] * a)
            above = max(menu.rate[move] * spare * (b - a) - rise, 0.0)
        else:
            law = menu.law[move]
            for knot in range(1, laws.knots[law]):
                t = (laws.discomforts[law, knot] * menu.weight[move] - a) / (b - a)
                if t >= 1:
                    break
                if t > 0:
                    off_chord = (laws.shares[law, knot] - at_a[index] - t * rise) / (t * (1 - t))
                    above, below = max(above, off_chord), max(below, -off_chord)
        gain = marginal[menu.origin[move]] - marginal[menu.to_slot[candidate]]
        bend += menu.movable_mwh[move] * (
            (b - a) * rise + max(gain - a, 0.0) * above + max(b - gain, 0.0) * below
        )
    return bend

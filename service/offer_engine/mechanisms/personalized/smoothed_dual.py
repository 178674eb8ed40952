"""The lower bound as a smooth function of the marginal costs, with its derivatives.

The bound takes the best option of each group and of each slot's supply. A logarithmic barrier of weight
`softness` (in currency) spreads that choice over all options instead, which Newton's method can follow.
"""

import math

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.menu import Menu, acceptance
from offer_engine.mechanisms.personalized.pricing import Quotes
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws


@lean_kernel
def soften(starts: Ints, worth: Floats, softness: float, fraction: Floats) -> tuple[float, float]:
    """The soft and the hard minimum of `worth`, summed over groups. Each group also has an option worth 0.

    Sets each option's `fraction` to `softness / (worth - level)`, at the level where a group's add up to 1.
    """
    soft = hard = 0.0
    for group in range(len(starts) - 1):
        first, end, best = starts[group], starts[group + 1], 0.0
        for option in range(first, end):
            best = min(best, worth[option])
        depth = softness
        for _ in range(30):
            total = softness / (depth - best)
            squares = total * total
            for option in range(first, end):
                fraction[option] = part = softness / (worth[option] - best + depth)
                total, squares = total + part, squares + part * part
            if total < 1 + 1e-11:
                break
            depth += softness * total * (total - 1) / squares
        logs, product = 0.0, softness / (depth - best)
        for option in range(first, end):
            product *= fraction[option]
            if product < 1e-200:
                logs, product = logs + math.log(product), 1.0
        soft, hard = soft + best - depth - softness * (logs + math.log(product)), hard + best
    return soft, hard


@lean_kernel
def add_supply_terms(
    starts: Ints, change_mwh: Floats, fraction: Floats, softness: float, gradient: Floats, hessian: Floats
) -> None:
    """Adds supply's part of the gradient, and of the negated Hessian."""
    for slot in range(len(starts) - 1):
        rest, weights, centre = 1.0, 0.0, 0.0
        for point in range(starts[slot], starts[slot + 1]):
            gradient[slot] -= fraction[point] * change_mwh[point]
            rest, weights = rest - fraction[point], weights + fraction[point] ** 2
            centre += fraction[point] ** 2 * change_mwh[point]
        centre /= weights + rest * rest
        hessian[slot, slot] += (rest * centre) ** 2 / softness
        for point in range(starts[slot], starts[slot + 1]):
            hessian[slot, slot] += (fraction[point] * (change_mwh[point] - centre)) ** 2 / softness


@kernel
def add_offer_terms(
    menu: Menu,
    laws: Laws,
    quotes: Quotes,
    fraction: Floats,
    softness: float,
    gradient: Floats,
    hessian: Floats,
) -> None:
    """Adds the offers' part of the gradient, and of the negated Hessian's lower triangle."""
    change, response, centre = np.zeros(len(gradient)), np.zeros(len(gradient)), np.zeros(len(gradient))
    for group in range(len(menu.group_start) - 1):
        rest, weights, group_low, group_high = 1.0, 0.0, len(gradient), -1
        for candidate in range(menu.group_start[group], menu.group_start[group + 1]):
            part, to_slot = fraction[candidate], menu.to_slot[candidate]
            rest, weights = rest - part, weights + part * part
            if quotes.discount[candidate] == 0:
                continue
            first, end = menu.move_start[candidate], menu.move_start[candidate + 1]
            for move in range(first, end):
                share, rise = acceptance(menu, laws, move, quotes.discount[candidate])
                moved, origin = part * menu.movable_mwh[move] * share, menu.origin[move]
                change[origin], response[origin] = -moved, -menu.movable_mwh[move] * rise
                change[to_slot], response[to_slot] = (
                    change[to_slot] + moved,
                    response[to_slot] - response[origin],
                )
                gradient[origin], gradient[to_slot] = gradient[origin] - moved, gradient[to_slot] + moved
                centre[origin], centre[to_slot] = (
                    centre[origin] - part * moved,
                    centre[to_slot] + part * moved,
                )
            low, high = min(menu.origin[first], to_slot), max(menu.origin[end - 1], to_slot)
            group_low, group_high = min(group_low, low), max(group_high, high)
            if end - first == 1:
                pull = change[low] ** 2 / softness + response[low] ** 2 * part / quotes.curvature[candidate]
                hessian[low, low] += pull
                hessian[high, high] += pull
                hessian[high, low] -= pull
                change[low] = change[high] = response[low] = response[high] = 0.0
            else:
                _add_outer(hessian, change, low, high, 1 / softness)
                _add_outer(hessian, response, low, high, part / quotes.curvature[candidate])
        _add_outer(hessian, centre, group_low, group_high, -1 / (softness * (weights + rest * rest)))


@lean_kernel
def _add_outer(matrix: Floats, vector: Floats, low: int, high: int, scale: float) -> None:
    """Adds `scale` times the outer product of `vector[low : high + 1]` below the diagonal, and clears it."""
    for row in range(high, low - 1, -1):
        factor = scale * vector[row]
        if factor != 0:
            target, source = matrix[row, low : row + 1], vector[low : row + 1]
            for column in range(len(source)):
                target[column] += factor * source[column]
        vector[row] = 0.0

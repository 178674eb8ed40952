"""Descent on the softened cost: BFGS within the bounds, with a weak Wolfe line search.

That pair copes with kinks, and a full matrix learns the long narrow valleys that a limited memory forgets.
All state is in arrays, so a descent can pause for a look at the clock and go on as if it never had.
"""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Bools, Floats
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from offer_engine.model.compiled import kernel

_COST, _STEP, _LIMIT, _SLOPE, _TRIES, _SCALE, _GAIN = range(7)
_MOST_TRIES = 10


class Descent(NamedTuple):
    """Where a descent stands. `inverse` estimates the inverse Hessian of the `free` discounts."""

    lowest: Floats
    highest: Floats
    discounts: Floats
    gradient: Floats
    anchor: Floats
    anchor_gradient: Floats
    direction: Floats
    inverse: Floats
    free: Bools
    numbers: Floats

    @classmethod
    def at(cls, discounts: Floats, lowest: Floats, highest: Floats, first_step: float) -> "Descent":
        slots = len(discounts)
        numbers = np.zeros(7)
        numbers[_COST], numbers[_SCALE] = math.inf, first_step
        return cls(
            lowest,
            highest,
            discounts.copy(),
            *np.zeros((4, slots)),
            np.zeros((slots, slots)),
            np.zeros(slots, bool),
            numbers,
        )


@kernel
def descend(
    landscape: Landscape,
    state: Descent,
    softness: float,
    corner_mwh: float,
    tolerance: float,
    most_work: int,
) -> tuple[bool, int]:
    """Goes on until steps gain less than `tolerance` of the savings, or for `most_work`.

    Returns whether the descent has ended, and the work done.
    """
    discounts, gradient, direction, numbers = state.discounts, state.gradient, state.direction, state.numbers
    lowest, highest, slots, work = state.lowest, state.highest, len(discounts), 0
    trial, trial_gradient = np.empty(slots), np.empty(slots)
    while work < most_work:
        step = numbers[_STEP]
        for slot in range(slots):
            trial[slot] = min(max(discounts[slot] + step * direction[slot], lowest[slot]), highest[slot])
        cost, used = extra_cost(landscape, trial, softness, corner_mwh, trial_gradient)
        work += used
        numbers[_TRIES] += 1
        if cost < numbers[_COST]:
            first = numbers[_COST] == math.inf
            numbers[_GAIN] += abs(cost) * tolerance * 20 if first else numbers[_COST] - cost
            numbers[_COST], slope = cost, 0.0
            for slot in range(slots):
                discounts[slot], gradient[slot] = trial[slot], trial_gradient[slot]
                if lowest[slot] < trial[slot] < highest[slot]:
                    slope += gradient[slot] * direction[slot]
            if first or slope >= 0.9 * numbers[_SLOPE] or numbers[_TRIES] >= _MOST_TRIES:
                numbers[_GAIN] *= 0.8
                work += _turn(state, first)
                if numbers[_GAIN] < tolerance * abs(cost) or not numbers[_SLOPE] < 0:
                    return True, work
            else:
                numbers[_LIMIT] -= step
                numbers[_STEP] = min(3 * step, numbers[_LIMIT] / 2)
        elif numbers[_TRIES] >= _MOST_TRIES:
            return True, work
        else:
            descent = -numbers[_SLOPE] * step
            numbers[_LIMIT] = step
            numbers[_STEP] = step * max(0.15, descent / (2 * (cost - numbers[_COST] + descent)))
    return False, work


@kernel
def _turn(state: Descent, first: bool) -> int:
    """Learns from the last line, fixes and frees discounts at their bounds, and sets out on a new line."""
    lowest, highest, discounts, gradient, moved, change, direction, inverse, free, numbers = state
    slots = len(discounts)
    curvature = size = steepest = 0.0
    for slot in range(slots):
        moved[slot] = discounts[slot] - moved[slot] if free[slot] else 0.0
        change[slot] = gradient[slot] - change[slot] if free[slot] else 0.0
        curvature += moved[slot] * change[slot]
        size += change[slot] * change[slot]
        if discounts[slot] != (highest[slot] if gradient[slot] < 0 else lowest[slot]):
            steepest = max(steepest, abs(gradient[slot]))
    if first:
        numbers[_SCALE] /= steepest
    elif curvature > 0:
        _apply(inverse, change, direction)
        stretch = 1.0
        for slot in range(slots):
            stretch += direction[slot] * change[slot] / curvature
        for row in range(slots):
            if free[row]:
                along, across = (stretch * moved[row] - direction[row]) / curvature, moved[row] / curvature
                for slot in range(slots):
                    inverse[row, slot] += along * moved[slot] - across * direction[slot]
    for slot in range(slots):
        inside = lowest[slot] < discounts[slot] < highest[slot]
        if free[slot] and not inside:
            _fix(inverse, slot)
            free[slot] = False
        if not free[slot] and discounts[slot] != (highest[slot] if gradient[slot] < 0 else lowest[slot]):
            inverse[slot, slot], free[slot] = numbers[_SCALE], True
    _apply(inverse, gradient, direction)
    slope, rows = 0.0, 0
    for slot in range(slots):
        direction[slot] = -direction[slot]
        slope += direction[slot] * gradient[slot]
        moved[slot], change[slot] = discounts[slot], gradient[slot]
        rows += free[slot]
    numbers[_STEP], numbers[_LIMIT], numbers[_SLOPE], numbers[_TRIES] = 1.0, math.inf, slope, 0
    return slots + rows * slots // 16


@kernel
def _apply(matrix: Floats, vector: Floats, product: Floats) -> None:
    """A symmetric matrix times a vector, summed by rows so that the loop needs no reordering to vectorize."""
    for slot in range(len(vector)):
        product[slot] = 0.0
    for row in range(len(vector)):
        if matrix[row, row] != 0:
            factor = vector[row]
            for slot in range(len(vector)):
                product[slot] += factor * matrix[row, slot]


@kernel
def _fix(inverse: Floats, fixed: int) -> None:
    """Takes one discount out of the inverse Hessian, by its Schur complement."""
    slots = len(inverse)
    for row in range(slots):
        if row != fixed and inverse[row, fixed] != 0 and inverse[fixed, fixed] > 0:
            factor = inverse[row, fixed] / inverse[fixed, fixed]
            for slot in range(slots):
                inverse[row, slot] -= factor * inverse[fixed, slot]
    for slot in range(slots):
        inverse[fixed, slot] = inverse[slot, fixed] = 0.0

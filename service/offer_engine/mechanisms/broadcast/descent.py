"""Descent on the softened cost: BFGS within bounds, with a weak Wolfe line search.

That pair copes with kinks, and a full matrix learns the long narrow valleys that a limited memory forgets.
All state is in arrays, so a descent can pause for a look at the clock and go on as if it never had.
"""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Bools, Floats
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from offer_engine.model.compiled import kernel, lean_kernel

# Places in `Descent.numbers`: the cost so far; the line's next step, longest step, first slope and tries;
# the diagonal entry of a discount that comes free; the least cost seen, and a fading sum of its gains.
_COST, _STEP, _LIMIT, _SLOPE, _TRIES, _SCALE, _LEAST, _GAIN = range(8)
_MOST_TRIES = 5
_TOLERANCE = 1e-4


class Descent(NamedTuple):
    """Where a descent stands. `inverse` estimates the inverse Hessian of the `free` discounts."""

    lowest: Floats
    highest: Floats
    discounts: Floats
    gradient: Floats
    line_start: Floats
    line_gradient: Floats
    direction: Floats
    inverse: Floats
    free: Bools
    numbers: Floats

    @classmethod
    def at(cls, discounts: Floats, lowest: Floats, highest: Floats, first_step: float) -> "Descent":
        """A new descent, whose first try moves no discount by more than `first_step`."""
        slots = len(discounts)
        numbers = np.zeros(8)
        numbers[_COST], numbers[_SCALE] = math.inf, -first_step
        gradient, start, line_gradient, direction = np.zeros((4, slots))
        inverse, free = np.zeros((slots, slots)), np.zeros(slots, dtype=bool)
        return cls(
            lowest,
            highest,
            discounts.copy(),
            gradient,
            start,
            line_gradient,
            direction,
            inverse,
            free,
            numbers,
        )

    def smooth(self, span_slots: float) -> None:
        """Makes a new descent move neighbours together, which is slow to learn where slots are short."""
        self.free[:] = (self.lowest < self.discounts) & (self.discounts < self.highest)
        slots = np.arange(len(self.free))
        together = np.exp(-0.5 * (slots / span_slots) ** 2)
        together *= 5 / together.sum()
        together[0] += 0.05 * min(1, 4 / span_slots**2)
        self.inverse[:] = together[abs(slots[:, None] - slots)] * np.outer(self.free, self.free)

    def sharpen(self, ratio: float) -> None:
        """Prepares to go on with a cost `ratio` times as sharp, keeping what was learnt of its shape."""
        self.numbers[_SCALE] /= ratio
        self.numbers[[_COST, _STEP, _GAIN]] = math.inf, 0, 0
        self.inverse[:] /= 2
        self.inverse.flat[:: len(self.free) + 1] += self.free * self.numbers[_SCALE] / 100


@kernel
def descend(
    landscape: Landscape, state: Descent, softness: float, corner_mwh: float, most_work: int
) -> tuple[bool, int]:
    """Goes on until steps stop paying, or for `most_work`. Returns whether it ended, and the work done."""
    lowest, highest, discounts, gradient, _, _, direction, _, _, numbers = state
    slots, work = len(discounts), 0
    trial, trial_gradient = np.empty(slots), np.empty(slots)
    while work < most_work:
        step = numbers[_STEP]
        for slot in range(slots):
            trial[slot] = min(max(discounts[slot] + step * direction[slot], lowest[slot]), highest[slot])
        cost, used = extra_cost(landscape, trial, softness, corner_mwh, trial_gradient)
        work += used
        numbers[_TRIES] += 1
        gain, first = numbers[_COST] - cost, numbers[_COST] == math.inf
        # A line that fails has met a kink. Its last try is taken all the same, to learn the kink's direction.
        if gain <= 0 and numbers[_TRIES] < _MOST_TRIES:
            promised = -numbers[_SLOPE] * step
            numbers[_LIMIT], numbers[_STEP] = step, step * max(0.2, promised / (2 * (promised - gain)))
            continue
        numbers[_GAIN] += 20 * _TOLERANCE * abs(cost) if first else max(numbers[_LEAST] - cost, 0.0)
        numbers[_LEAST] = cost if first else min(numbers[_LEAST], cost)
        numbers[_COST], slope = cost, 0.0
        for slot in range(slots):
            discounts[slot], gradient[slot] = trial[slot], trial_gradient[slot]
            if lowest[slot] < trial[slot] < highest[slot]:
                slope += gradient[slot] * direction[slot]
        if not first and slope < 0.9 * numbers[_SLOPE] and numbers[_TRIES] < _MOST_TRIES:
            numbers[_LIMIT] -= step
            numbers[_STEP] = min(3 * step, numbers[_LIMIT] / 2)
            continue
        numbers[_GAIN] *= 0.8
        work += _turn(state, first)
        if numbers[_GAIN] <= _TOLERANCE * abs(cost) or not -math.inf < numbers[_SLOPE] < 0:
            return True, work
    return False, work


@lean_kernel
def _turn(state: Descent, first: bool) -> int:
    """Learns from the last line, fixes and frees discounts at their bounds, and sets out on a new line."""
    lowest, highest, discounts, gradient, moved, change, direction, inverse, free, numbers = state
    slots = len(discounts)
    curvature = steepest = 0.0
    for slot in range(slots):
        moved[slot] = discounts[slot] - moved[slot] if free[slot] else 0.0
        change[slot] = gradient[slot] - change[slot] if free[slot] else 0.0
        curvature += moved[slot] * change[slot]
        if discounts[slot] != (highest[slot] if gradient[slot] < 0 else lowest[slot]):
            steepest = max(steepest, abs(gradient[slot]))
    if steepest == 0:
        numbers[_SLOPE] = 0.0
        return slots
    if numbers[_SCALE] < 0:  # So far it holds the first step.
        numbers[_SCALE] /= -steepest
        for row in range(slots):
            for slot in range(slots):
                inverse[row, slot] *= numbers[_SCALE]
    if curvature > 0 and not first:
        _multiply(inverse, change, direction)
        stretch = 1.0
        for slot in range(slots):
            stretch += direction[slot] * change[slot] / curvature
        for row in range(slots):
            if free[row]:
                along, across = (stretch * moved[row] - direction[row]) / curvature, moved[row] / curvature
                for slot in range(slots):
                    inverse[row, slot] += along * moved[slot] - across * direction[slot]
    for slot in range(slots):
        if free[slot] and not lowest[slot] < discounts[slot] < highest[slot]:
            _eliminate(inverse, slot)
            free[slot] = False
        if not free[slot] and discounts[slot] != (highest[slot] if gradient[slot] < 0 else lowest[slot]):
            inverse[slot, slot], free[slot] = numbers[_SCALE], True
    _multiply(inverse, gradient, direction)
    slope, rows = 0.0, 0
    for slot in range(slots):
        direction[slot] = -direction[slot]
        slope += direction[slot] * gradient[slot]
        moved[slot], change[slot] = discounts[slot], gradient[slot]
        rows += free[slot]
    numbers[_STEP], numbers[_LIMIT], numbers[_SLOPE], numbers[_TRIES] = 1.0, math.inf, slope, 0
    if not math.isfinite(slope):
        for slot in range(slots):
            direction[slot] = 0.0
    return slots + rows * slots // 16


@lean_kernel
def _multiply(matrix: Floats, vector: Floats, product: Floats) -> None:
    """A symmetric matrix times a vector, summed by rows so that the loop vectorizes without reordering."""
    for slot in range(len(vector)):
        product[slot] = 0.0
    for row in range(len(vector)):
        if matrix[row, row] != 0:
            factor = vector[row]
            for slot in range(len(vector)):
                product[slot] += factor * matrix[row, slot]


@lean_kernel
def _eliminate(inverse: Floats, fixed: int) -> None:
    """Takes one discount out of the inverse Hessian, by its Schur complement."""
    slots = len(inverse)
    for row in range(slots):
        if row != fixed and inverse[row, fixed] != 0 and inverse[fixed, fixed] > 0:
            factor = inverse[row, fixed] / inverse[fixed, fixed]
            for slot in range(slots):
                inverse[row, slot] -= factor * inverse[fixed, slot]
    for slot in range(slots):
        inverse[fixed, slot] = inverse[slot, fixed] = 0.0

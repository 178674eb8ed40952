"""Where customers go when each destination draws its own `beta`.

Option k is worth `R[k] - beta[k] * w[k]`. Sweep a level u down from the highest discount to the origin's own.
With S[k](u) the chance that option k is worth less than u, P their product, and h[k] = S[k]' / S[k],
option k is taken by the integral of `h[k] * P`. Raising R[k] wins customers from option i at the rate of
the integral of `h[k] * h[i] * P`, and from staying at the rate `h[k] * P` where the sweep ends.
"""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.choice import INDEPENDENT, Flows, Groups
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws

# The Gauss rules of two and of four nodes on [0, 1], one after the other. Each is good to about 1e-11
# on a step over which all factors but one fall by its decay together.
_NODES, _NODE_WEIGHTS = np.hstack([np.polynomial.legendre.leggauss(count) for count in (2, 4)]) / 2
_NODES += 0.5
_SMALL_DECAY, _MOST_DECAY = 0.003, 0.4
_NOBODY = 1e-12


class _Options(NamedTuple):
    """The options that beat staying, highest discount first.

    `drop` leads down to the next option's discount, and `cost` is over that of staying. A sweep fills in
    `share`, the gradient `slope` of the mean cost, and uses `scratch` as it likes.
    """

    drop: Floats
    weight: Floats
    cost: Floats
    share: Floats
    slope: Floats
    scratch: Floats


@lean_kernel
def _sweep_exponential(mean: float, options: _Options, count: int) -> int:
    """Between two discounts every h is constant, so the integrals have closed forms."""
    drop, weight, cost, share, slope, scratch = options
    undecided, hazard, cost_rate = 1.0, 0.0, 0.0
    for k in range(count):
        hazard += 1 / (mean * weight[k])
        cost_rate += cost[k] / (mean * weight[k])
        deciding = -undecided * math.expm1(-hazard * drop[k])
        undecided -= deciding
        scratch[0, k], scratch[1, k] = deciding / hazard, deciding * cost_rate / hazard
        scratch[2, k] = deciding
    area = paid = 0.0
    for k in range(count - 1, -1, -1):
        area += scratch[0, k]
        paid += scratch[1, k]
        undecided += scratch[2, k]
        share[k] = area / (mean * weight[k])
        slope[k] = (cost[k] * undecided - paid) / (mean * weight[k])
    return 4 * count


@lean_kernel
def _sweep_table(discomforts: Floats, shares: Floats, options: _Options, count: int) -> int:
    """Between kinks every S is linear, so the integrands are polynomials.

    Levels are kept as distances to the next kink, which stay exact where `beta * w` is lost beside R.
    """
    drop, weight, cost, share, slope, scratch = options
    survival, fall, room, knot = scratch[0], scratch[1], scratch[2], scratch[3]
    active, to_next, work = 0, 0.0, 0
    while to_next > 0 or active < count:
        if to_next <= 0:
            room[active] = knot[active] = 0.0
            to_next = drop[active]
            active += 1
        step, undecided, steepest, others = to_next, 1.0, 0.0, 0.0
        for k in range(active):
            if room[k] <= 0:
                at = int(knot[k])
                survival[k], fall[k], room[k], knot[k] = 1 - shares[at], 0.0, math.inf, at + 1
                if at + 1 < len(shares):
                    room[k] = (discomforts[at + 1] - discomforts[at]) * weight[k]
                    fall[k] = (shares[at + 1] - shares[at]) / room[k]
            step = min(step, room[k])
            undecided *= survival[k]
            hazard = fall[k] / survival[k]
            steepest, others = max(steepest, hazard), others + min(steepest, hazard)
        if undecided < _NOBODY:
            return work
        if others * step > _MOST_DECAY:
            step = _MOST_DECAY / others
        first, last = (2, 6) if others * step > _SMALL_DECAY else (0, 2 if step > 0 else 0)
        work += 4 + (2 + last - first) * active // 4
        for node in range(first, last):
            depth = step * _NODES[node]
            mass, hazard, cost_rate = step * _NODE_WEIGHTS[node], 0.0, 0.0
            for k in range(active):
                left = survival[k] - fall[k] * depth
                mass *= left
                scratch[4, k] = own = fall[k] / left
                hazard += own
                cost_rate += own * cost[k]
            for k in range(active):
                share[k] += mass * scratch[4, k]
                slope[k] += mass * scratch[4, k] * (cost[k] * hazard - cost_rate)
        to_next -= step
        for k in range(active):
            survival[k] -= fall[k] * step
            room[k] -= step
    undecided = 1.0
    for k in range(count):
        undecided *= survival[k]
    if undecided > _NOBODY:
        for k in range(count):
            slope[k] += cost[k] * undecided * fall[k] / survival[k]
    return work


@lean_kernel
def _slide(ranked: Ints, discounts: Floats, old_first: int, old_last: int, first: int, last: int) -> None:
    """Turns `ranked` from one window's slots into another's, highest discount first."""
    size = 0
    for position in range(old_last - old_first):
        if first <= ranked[position] < last:
            ranked[size] = ranked[position]
            size += 1
    for slot in range(first, last):
        if not old_first <= slot < old_last:
            position = size
            while position > 0 and discounts[ranked[position - 1]] < discounts[slot]:
                ranked[position] = ranked[position - 1]
                position -= 1
            ranked[position] = slot
            size += 1


@kernel
def move_independently(
    groups: Groups, laws: Laws, discounts: Floats, flows: Flows, costs: Floats, gradient: Floats
) -> int:
    """Adds the moves to `flows` and the gradient of `costs` times the load, and returns the work done."""
    slots = len(discounts)
    ranked = np.empty(slots, np.int64)
    rows = np.empty((10, slots))
    options = _Options(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5:])
    zero = int(np.int64(0))  # For a literal 0, numba would compile each callee a second time.
    first = last = work = zero
    for group in range(groups.starts[INDEPENDENT], groups.starts[INDEPENDENT + 1]):
        origin, reach, law = groups.origin[group], groups.reach[group], groups.law[group]
        old_first, old_last = first, last
        first, last = max(origin - reach, 0), min(origin + reach + 1, slots)
        _slide(ranked, discounts, old_first, old_last, first, last)
        count = zero
        while discounts[ranked[count]] > discounts[origin]:
            slot = ranked[count]
            options.drop[count] = discounts[slot] - discounts[ranked[count + 1]]
            options.weight[count] = groups.weights[groups.weights_at[group] + abs(slot - origin)]
            options.cost[count] = costs[slot] - costs[origin]
            options.share[count] = options.slope[count] = 0.0
            count += 1
        work += 8 + (last - first) // 4
        if laws.mean[law] > 0:
            work += _sweep_exponential(laws.mean[law], options, count)
        else:
            knots = laws.knots[law]
            work += _sweep_table(laws.discomforts[law, :knots], laws.shares[law, :knots], options, count)
        movable_mwh = groups.movable_mwh[group]
        for k in range(count):
            flows.arrived_mwh[ranked[k]] += movable_mwh * options.share[k]
            flows.left_mwh[origin] += movable_mwh * options.share[k]
            gradient[ranked[k]] += movable_mwh * options.slope[k]
            gradient[origin] -= movable_mwh * options.slope[k]
    return work

"""Annealing on the exact cost, over whole ticks. It sees what a gradient can't: ties, and a coarse step."""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from offer_engine.model.compiled import kernel, lean_kernel

DRAWS_PER_MOVE = 6


class Walk(NamedTuple):
    """The current and the best discounts, in ticks, and the cost of each."""

    ticks: Floats
    best_ticks: Floats
    costs: Floats


@kernel
def anneal(
    landscape: Landscape,
    walk: Walk,
    step: float,
    most_ticks: float,
    stride: float,
    heat: float,
    draws: Floats,
) -> int:
    """Tries one move of up to `stride` ticks for each row of uniform `draws`, and returns the work done.

    A move that costs `heat` more is taken about one time in three.
    """
    ticks, best_ticks, costs = walk
    slots, work = len(ticks), 0
    trial, discounts, no_gradient = np.empty(slots), np.empty(slots), np.empty(0)
    for move in range(len(draws)):
        _propose(ticks, trial, stride, draws[move])
        changed = False
        for slot in range(slots):
            trial[slot] = min(max(trial[slot], 0.0), most_ticks)
            discounts[slot] = trial[slot] * step
            changed |= trial[slot] != ticks[slot]
        work += slots // 4 + 4
        if not changed:
            continue
        cost, used = extra_cost(landscape, discounts, 0.0, 0.0, no_gradient)
        work += used
        if cost <= costs[0] - heat * math.log(1 - draws[move, 5]):
            costs[0] = cost
            for slot in range(slots):
                ticks[slot] = trial[slot]
            if cost < costs[1]:
                costs[1] = cost
                for slot in range(slots):
                    best_ticks[slot] = trial[slot]
    return work


@lean_kernel
def _propose(ticks: Floats, trial: Floats, stride: float, draws: Floats) -> None:
    slots, kind = len(ticks), draws[0]
    offered = 0
    for slot in range(slots):
        trial[slot] = ticks[slot]
        offered += ticks[slot] > 0
    # Most slots of a good plan have no discount, so most moves start at one that has.
    here = int(draws[1] * slots)
    if offered and draws[1] * slots - here < 0.8:
        skip, here = int(draws[1] * offered), 0
        while skip or ticks[here] == 0:
            skip -= ticks[here] > 0
            here += 1
    way = 1 if draws[2] < 0.5 else -1
    length = int(slots ** (2 * draws[2] % 1))
    there = min(max(here + way * length, 0), slots - 1)
    change = np.rint(stride ** abs(2 * draws[3] - 1)) * (1 if draws[3] < 0.5 else -1)
    if kind < 0.1:  # Tie with another slot, or just miss the tie.
        trial[there] = ticks[here] + (0 if draws[4] < 0.6 else 1 if draws[4] < 0.8 else -1)
    elif kind < 0.15:
        trial[here], trial[there] = ticks[there], ticks[here]
    elif kind < 0.2:
        trial[here] = 0
    elif kind < 0.27:  # Slots that tie move as one.
        for slot in range(slots):
            if ticks[slot] == ticks[here]:
                trial[slot] += change
    elif kind < 0.55:  # So does the top of a hill, or all of it.
        level = max(ticks[here] * (draws[4] < 0.8), 1.0)
        trial[here] += change
        for side in (-1, 1):
            slot = here + side
            while 0 <= slot < slots and ticks[slot] >= level:
                trial[slot] += change
                slot += side
    elif kind < 0.7:  # Bend a hillside, and carry along what lies beyond the bend.
        slot, rise = here, 0.0
        while 0 <= slot < slots and (ticks[slot] > 0 or slot == here):
            rise += change * (abs(slot - here) <= length)
            trial[slot] += rise
            slot += way
    else:
        for slot in range(here, there, way):
            trial[slot] += change

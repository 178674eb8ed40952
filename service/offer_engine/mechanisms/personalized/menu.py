"""The offers that a mechanism may make, before their discounts and fractions are chosen."""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Laws, share_and_density
from offer_engine.model.offers import Moves


class Menu(NamedTuple):
    """Candidates, each of which gets one discount and one fraction. A group's fractions add up to at most 1.

    Group g holds candidates `group_start[g]` up to `group_start[g + 1]`, and candidate c holds moves
    `move_start[c]` up to `move_start[c + 1]`, in order of origin.
    """

    group_start: Ints
    # By candidate:
    group: Ints
    segment: Ints
    to_slot: Ints
    wasted_mwh: Floats
    """Energy that earns the discount without moving."""
    move_start: Ints
    # By move:
    origin: Ints
    movable_mwh: Floats
    weight: Floats
    law: Ints
    rate: Floats
    """For the exponential law, 1 / (mean * weight). Otherwise 0."""


def build_menu(
    day: Day,
    *,
    segment: Ints,
    to_slot: Ints,
    group: Ints,
    moves: Moves,
    offered_share: Floats | float = 1.0,
    wasted_mwh: Floats | float = 0.0,
) -> Menu:
    """The candidates that can move any load. `group` must not fall, and `offered_share` is by move."""
    movable = offered_share * day.movable_mwh[segment[moves.offer], moves.origin]
    owner, origin, movable = moves.offer[movable > 0], moves.origin[movable > 0], movable[movable > 0]
    kept, move_start = np.unique(owner, return_index=True)
    _, group_start, dense_group = np.unique(group[kept], return_index=True, return_inverse=True)
    weight = day.weight(segment[owner], origin, np.abs(to_slot[owner] - origin))
    law = day.law_index[segment[owner], origin]
    mean = day.packed_laws.mean[law]
    return Menu(
        group_start=np.append(group_start, len(kept)),
        group=dense_group,
        segment=segment[kept],
        to_slot=to_slot[kept],
        wasted_mwh=np.broadcast_to(wasted_mwh, len(segment))[kept],
        move_start=np.append(move_start, len(owner)),
        origin=origin,
        movable_mwh=movable,
        weight=weight,
        law=law,
        rate=1 / (np.where(mean > 0, mean, np.inf) * weight),
    )


def segment_slots(day: Day) -> tuple[Ints, Ints]:
    """Every pair of a segment and a slot."""
    return np.divmod(np.arange(day.segments * day.slots), day.slots)


@lean_kernel
def acceptance(menu: Menu, laws: Laws, move: int, discount: float) -> tuple[float, float]:
    """The share that makes a move for `discount`, and its slope in the discount."""
    rate = menu.rate[move]
    if rate > 0:
        exponent = -rate * discount
        share = 1 - math.exp(exponent) if exponent < -0.01 else -math.expm1(exponent)
        return share, rate * (1 - share)
    share, density = share_and_density(laws, menu.law[move], discount / menu.weight[move])
    return share, density / menu.weight[move]


@kernel
def effects(menu: Menu, laws: Laws, candidates: Ints, discounts: Floats) -> tuple[Floats, Ints, Ints, Floats]:
    """What each candidate pays at a fraction of 1, and its change to the load as sparse columns.

    Returns the payments, and the columns' starts, slots and MWh. A column's last entry is its destination.
    """
    starts = np.zeros(len(candidates) + 1, np.int64)
    for column, candidate in enumerate(candidates):
        starts[column + 1] = starts[column] + menu.move_start[candidate + 1] - menu.move_start[candidate] + 1
    payments, slots, change = np.empty(len(candidates)), np.empty(starts[-1], np.int64), np.empty(starts[-1])
    for column, candidate in enumerate(candidates):
        entry, arriving = starts[column], 0.0
        for move in range(menu.move_start[candidate], menu.move_start[candidate + 1]):
            moved = menu.movable_mwh[move] * acceptance(menu, laws, move, discounts[column])[0]
            slots[entry], change[entry] = menu.origin[move], -moved
            entry, arriving = entry + 1, arriving + moved
        slots[entry], change[entry] = menu.to_slot[candidate], arriving
        payments[column] = discounts[column] * (arriving + menu.wasted_mwh[candidate])
    return payments, starts, slots, change

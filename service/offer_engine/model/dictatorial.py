"""The least cost of supply when movable load goes anywhere within its reach, unpaid.

Each parcel of movable load may go to a run of slots, so the loads that can be reached form a polymatroid.
The decomposition method is exact for a separable convex cost on one: level the marginal cost over all slots,
find the slots that got less than the parcels confined to them, and solve those and the others apart.
"""

import numpy as np

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.model.compiled import kernel
from offer_engine.model.day import Day
from offer_engine.model.slot_supply import Stacks, cheapest_load


def dictatorial_cost(day: Day) -> float:
    """A cost that no mechanism can beat. It equals the baseline exactly where nothing can be saved."""
    cost = float(day.supply.cost(dictatorial_load(day)).sum())
    return cost if cost < day.baseline_cost - day.cost_resolution else day.baseline_cost


def dictatorial_load(day: Day) -> Floats:
    """The load of each slot at the dictatorial cost, in MWh."""
    stacks, slot = Stacks.of(day.supply), np.arange(day.slots)
    load = np.maximum(day.load_mwh - day.movable_mwh.sum(axis=0), 0)
    first, last = ((slot + sign * day.reach[:, None]).ravel() for sign in (-1, 1))
    parts = [(slot, np.flatnonzero(day.movable_mwh))]
    while parts:
        slots, parcels = parts.pop()
        if not len(parcels):
            continue
        mass = day.movable_mwh.ravel()[parcels]
        start, end = np.searchsorted(slots, first[parcels]), np.searchsorted(slots, last[parcels], "right")
        levelled = _level(stacks, slots, load[slots], mass.sum())
        short = _underfilled(start, end, mass, levelled)
        if short.all() or not short.any():
            load[slots] += levelled
            continue
        open_before = np.concatenate([[0], np.cumsum(~short)])
        confined = open_before[end] == open_before[start]
        parts += [(slots[short], parcels[confined]), (slots[~short], parcels[~confined])]
    return load


@kernel
def _level(stacks: Stacks, slots: Ints, fixed_mwh: Floats, total_mwh: float) -> Floats:
    """The cheapest way to add `total_mwh` to the slots, by bisection on their common marginal cost."""
    cheap, dear = np.inf, -np.inf
    for slot in slots:
        cheap = min(cheap, stacks.first_price[slot])
        dear = max(dear, stacks.first_price[slot] + stacks.jumps[slot].sum())
    less, more, trial = np.zeros(len(slots)), np.full(len(slots), total_mwh), np.empty(len(slots))
    enough = 1e-15 * (abs(cheap) + abs(dear)) * total_mwh
    while (dear - cheap) * (more.sum() - less.sum()) > enough and cheap < (cheap + dear) / 2 < dear:
        price = (cheap + dear) / 2
        for index, slot in enumerate(slots):
            fixed = fixed_mwh[index]
            trial[index] = (
                cheapest_load(stacks, slot, price, fixed + less[index], fixed + more[index])[0] - fixed
            )
        if trial.sum() < total_mwh:
            cheap, less, trial = price, trial, less
        else:
            dear, more, trial = price, trial, more
    spread = more.sum() - less.sum()
    part = (total_mwh - less.sum()) / spread if spread > 0 else 0.0
    for index in range(len(slots)):
        less[index] += part * (more[index] - less[index])
    return less


@kernel
def _underfilled(start: Ints, end: Ints, mass: Floats, given: Floats) -> Bools:
    """The set of slots whose `given` energy falls furthest short of the parcels confined to them.

    Parcel k may go to slots `start[k]` up to but not including `end[k]`.
    """
    count = len(given)
    ending = np.zeros((count + 1, count))
    for parcel in range(len(mass)):
        ending[end[parcel], start[parcel]] += mass[parcel]
    starting, shortfall = np.zeros(count), np.zeros(count + 1)
    run_start, rounding = np.full(count + 1, -1), 1e-14 * mass.sum()
    for stop in range(1, count + 1):
        shortfall[stop], missing = shortfall[stop - 1], 0.0
        for first in range(stop - 1, -1, -1):
            starting[first] += ending[stop, first]
            missing += starting[first] - given[first]
            if shortfall[first] + missing > shortfall[stop] + rounding:
                shortfall[stop], run_start[stop] = shortfall[first] + missing, first
    short, stop = np.zeros(count, np.bool_), count
    while stop > 0:
        if run_start[stop] < 0:
            stop -= 1
        else:
            short[run_start[stop] : stop], stop = True, run_start[stop]
    return short

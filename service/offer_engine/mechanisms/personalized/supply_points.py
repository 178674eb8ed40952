"""Points on each slot's cost curve. Mixing them gives the curve exactly for sharp tiers, else from above."""

from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.problem import Problem
from offer_engine.model.compiled import kernel
from offer_engine.model.slot_supply import Stacks, cheapest_load, slot_cost

_SMOOTH_POINTS = 32


class SupplyPoints(NamedTuple):
    """In order of slot. Load and cost are changes from the baseline."""

    slot: Ints
    change_mwh: Floats
    cost: Floats

    def take(self, which: Ints) -> "SupplyPoints":
        return SupplyPoints(self.slot[which], self.change_mwh[which], self.cost[which])


def points_at(problem: Problem, slots: Ints, load_mwh: Floats) -> SupplyPoints:
    cost = _costs(problem.stacks, slots, load_mwh) - problem.slot_baseline[slots]
    return SupplyPoints(slots, load_mwh - problem.day.load_mwh[slots], cost)


def outline(problem: Problem) -> SupplyPoints:
    """Each slot's least and most load, and between them its corners, or evenly spaced marginal costs."""
    least, most = problem.load_limits
    smooth = problem.day.supply.error_mwh.any() and problem.day.supply.jumps.any()
    inner = _spread_over_prices(problem.stacks, least, most) if smooth else problem.day.supply.edges_mwh
    loads = np.column_stack([least, inner.clip(least[:, None], most[:, None]), most])
    distinct = np.diff(loads, prepend=-np.inf) > 0
    return points_at(problem, np.nonzero(distinct)[0].copy(), loads[distinct])


@kernel
def _costs(stacks: Stacks, slots: Ints, load_mwh: Floats) -> Floats:
    costs = np.empty(len(slots))
    for index, slot in enumerate(slots):
        costs[index] = slot_cost(stacks, slot, load_mwh[index])[0]
    return costs


@kernel
def _spread_over_prices(stacks: Stacks, least_mwh: Floats, most_mwh: Floats) -> Floats:
    loads = np.empty((len(least_mwh), _SMOOTH_POINTS))
    for slot in range(len(least_mwh)):
        load, most = least_mwh[slot], most_mwh[slot]
        cheap, dear = slot_cost(stacks, slot, load)[1], slot_cost(stacks, slot, most)[1]
        for point in range(_SMOOTH_POINTS):
            # Chebyshev spacing, since the curve flattens toward both ends.
            part = (1 - np.cos(np.pi * (point + 0.5) / _SMOOTH_POINTS)) / 2
            load = loads[slot, point] = cheapest_load(
                stacks, slot, cheap + part * (dear - cheap), load, most
            )[0]
    return loads

"""One slot's supply cost, for kernels."""

import math
from typing import NamedTuple

from offer_engine.core.arrays import Floats
from offer_engine.model.compiled import lean_kernel
from offer_engine.model.supply import SupplyCost

_TAIL = 8.5
"""Standard deviations beyond which the normal distribution is 0 or 1 in double precision."""


class Stacks(NamedTuple):
    """The arrays of a `SupplyCost`, in a form that kernels accept."""

    first_price: Floats
    edges_mwh: Floats
    jumps: Floats
    error_mwh: Floats

    @classmethod
    def of(cls, supply: SupplyCost) -> "Stacks":
        return cls(supply.first_price, supply.edges_mwh, supply.jumps, supply.error_mwh)


@lean_kernel
def slot_cost(stacks: Stacks, slot: int, load_mwh: float) -> tuple[float, float, float]:
    """The expected cost at `load_mwh`, and its first and second derivatives."""
    error = stacks.error_mwh[slot]
    cost, slope, curvature = stacks.first_price[slot] * load_mwh, stacks.first_price[slot], 0.0
    for edge in range(stacks.jumps.shape[1]):
        excess, jump = load_mwh - stacks.edges_mwh[slot, edge], stacks.jumps[slot, edge]
        if excess <= -_TAIL * error:
            break
        above = 1.0
        if excess < _TAIL * error:
            z = excess / error
            above, density = math.erfc(-z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            cost += jump * error * density
            curvature += jump * density / error
        cost += jump * excess * above
        slope += jump * above
    return cost, slope, curvature


@lean_kernel
def cheapest_load(stacks: Stacks, slot: int, price: float, low: float, high: float) -> tuple[float, float]:
    """The load in [low, high] that minimizes `cost - price * load`, and a limit on its error in cost."""
    if stacks.error_mwh[slot] == 0:
        load, slope = low, stacks.first_price[slot]
        for edge in range(stacks.jumps.shape[1]):
            if slope >= price:
                break
            load, slope = stacks.edges_mwh[slot, edge], slope + stacks.jumps[slot, edge]
        return (high if slope < price else min(max(load, low), high)), 0.0
    if slot_cost(stacks, slot, low)[1] >= price:
        return low, 0.0
    if slot_cost(stacks, slot, high)[1] <= price:
        return high, 0.0
    enough = 1e-15 * (abs(price) + abs(stacks.first_price[slot])) * high
    load, last_step = (low + high) / 2, high - low
    while True:
        _, slope, curvature = slot_cost(stacks, slot, load)
        low, high = (load, high) if slope < price else (low, load)
        doubt = abs(slope - price) * (high - low)
        step = (price - slope) / curvature
        if not (low < load + step < high and abs(step) < last_step / 2):
            step = (low + high) / 2 - load
        if doubt <= enough or not low < load + step < high:
            return load, doubt
        load, last_step = load + step, abs(step)

"""The Lagrangian lower bound.

Whatever marginal costs are put on the slots, no plan costs less than the least that each slot's supply can
cost at them plus the least that each group's candidates can be worth.
"""

from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.personalized.pricing import Quotes, price
from offer_engine.mechanisms.personalized.problem import Problem, Ranges
from offer_engine.model.compiled import kernel
from offer_engine.model.slot_supply import Stacks, cheapest_load, slot_cost


class Bound(NamedTuple):
    cost: float
    """No plan within the ranges costs less."""
    marginal: Floats
    load_mwh: Floats
    """The load that each slot's supply would choose at these marginal costs."""


def lower_bound(
    problem: Problem, marginal: Floats, ranges: Ranges, tolerance: float, quotes: Quotes
) -> Bound:
    """The bound at `marginal`, giving away at most `tolerance`. It leaves the best discounts in `quotes`."""
    day, menu = problem.day, problem.menu
    groups = len(menu.group_start) - 1
    price(menu, day.packed_laws, marginal, ranges, float(day.discount_step), tolerance / groups, quotes)
    offers = np.minimum.reduceat(quotes.floor, menu.group_start[:-1])
    if not problem.fixed_fractions:
        offers = np.minimum(offers, 0)
    supply, load = _supply_floor(problem.stacks, marginal, day.load_mwh, *problem.load_limits)
    return Bound(supply + float(offers.sum()), marginal, load)


@kernel
def _supply_floor(
    stacks: Stacks, marginal: Floats, baseline_mwh: Floats, least_mwh: Floats, most_mwh: Floats
) -> tuple[float, Floats]:
    floor, loads = 0.0, np.empty(len(marginal))
    for slot in range(len(marginal)):
        loads[slot], doubt = cheapest_load(stacks, slot, marginal[slot], least_mwh[slot], most_mwh[slot])
        change = slot_cost(stacks, slot, loads[slot])[0] - slot_cost(stacks, slot, baseline_mwh[slot])[0]
        floor += change - marginal[slot] * (loads[slot] - baseline_mwh[slot]) - doubt
    return floor, loads

"""What individual customers do: each draws a private discomfort and takes their best option.

Nothing here uses the shares and integrals that the solvers work with, so a simulation checks them.
Arrays have a row for each customer and a column for each slot.
"""

import numpy as np
from numpy.random import Generator

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Law


def choose_slots(
    day: Day, segment: int, to_slot: Ints, discount: Floats, rng: Generator, discomfort_scale: float = 1.0
) -> Ints:
    """The slot where each slot's load ends, for customers who hold at most one offer out of each slot.

    `to_slot` is -1 where they hold none.
    """
    origin = np.arange(day.slots)
    destination = np.where(to_slot < 0, origin, to_slot)
    weights = day.weight(segment, origin[:, None], np.abs(origin[:, None] - origin))
    beta = np.empty(to_slot.shape)
    for law in np.unique(day.law_index[segment]):
        columns = np.flatnonzero(day.law_index[segment] == law)
        beta[:, columns] = _draw_beta(day.laws[law], (len(beta), len(columns)), rng)
    with np.errstate(invalid="ignore"):  # Staying has weight 0, and some customers' beta is infinite.
        worthwhile = discount > beta * (discomfort_scale * weights)[origin, destination]
    return np.where(worthwhile & _can_move(day, segment, len(beta), rng), destination, origin)


def choose_broadcast_slots(
    day: Day, segment: int, discounts: Floats, customers: int, rng: Generator, discomfort_scale: float = 1.0
) -> Ints:
    """The slot where each slot's load ends, for customers who all see one discount for each slot."""
    slots = np.arange(day.slots)
    chosen = np.tile(slots, (customers, 1))
    can_move = _can_move(day, segment, customers, rng)
    best_option = _best_independent if day.independent[segment] else _best_shared
    for origin in range(day.slots):
        weight = discomfort_scale * day.weight(segment, origin, np.abs(slots - origin))
        gain = discounts - discounts[origin]
        if len(options := np.flatnonzero((gain > 0) & (weight < np.inf))):
            law = day.laws[day.law_index[segment, origin]]
            best, utility = best_option(law, gain[options], weight[options], customers, rng)
            chosen[:, origin] = np.where((utility > 0) & can_move[:, origin], options[best], origin)
    return chosen


def moved_load(load: Floats, chosen: Ints) -> Floats:
    """What the meters read once each slot's `load` has gone to its `chosen` slot."""
    cell = chosen + load.shape[1] * np.arange(len(load))[:, None]
    return np.bincount(cell.ravel(), load.ravel(), load.size).astype(float, copy=False).reshape(load.shape)


def _best_independent(
    law: Law, gain: Floats, weight: Floats, customers: int, rng: Generator
) -> tuple[Ints, Floats]:
    """Each customer's best option and its utility, with a `beta` for each option."""
    return _best(gain - _draw_beta(law, (customers, len(gain)), rng) * weight)


def _best_shared(
    law: Law, gain: Floats, weight: Floats, customers: int, rng: Generator
) -> tuple[Ints, Floats]:
    """The same with one `beta` for all options. Among equal options, a customer picks at random."""
    order = np.lexsort((-gain, weight))
    gain, weight = gain[order], weight[order]
    # Nobody takes an option when one that is no further pays more.
    leaders = np.flatnonzero(gain > np.maximum.accumulate(np.r_[0, gain[:-1]]))
    equals = ((gain[leaders, None] == gain) & (weight[leaders, None] == weight)).sum(axis=1)
    best, utility = _best(gain[leaders] - _draw_beta(law, (customers, 1), rng) * weight[leaders])
    return order[leaders[best] + (rng.random(customers) * equals[best]).astype(np.int64)], utility


def _best(utility: Floats) -> tuple[Ints, Floats]:
    best = utility.argmax(axis=1)
    return best, utility[np.arange(len(best)), best]


def _draw_beta(law: Law, shape: tuple[int, int], rng: Generator) -> Floats:
    """Infinite for the customers whom a table that never reaches 1 leaves out."""
    return rng.exponential(law.mean, shape) if law.mean else law.quantile(1 - rng.random(shape))


def _can_move(day: Day, segment: int, customers: int, rng: Generator) -> Bools:
    share = day.movable_share[segment]
    if (share == 1).all():
        return np.ones((customers, day.slots), dtype=bool)
    return rng.random((customers, day.slots)) < share

"""Discounts that are whole multiples of a step, as clean decimals."""

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.core.decimals import as_decimal


def most_ticks(cap: float, step: float) -> int:
    """How many whole steps fit under `cap`."""
    return int(as_decimal(cap) // as_decimal(step))


def on_ticks(discounts: Floats, step: float) -> Floats:
    """Each discount as its nearest tick, or as it is without a step."""
    return tick_discounts(np.round(discounts / step).astype(np.int64), step) if step else discounts


def tick_discounts(ticks: Ints, step: float) -> Floats:
    """`ticks * step` in decimal arithmetic: 3 ticks of 0.1 are 0.3, not 0.30000000000000004."""
    exact = as_decimal(step)
    distinct, position = np.unique(ticks, return_inverse=True)
    return np.array([float(count * exact) for count in distinct.tolist()])[position]

"""Discounts that are whole multiples of a step, as clean decimals."""

from decimal import Decimal

import numpy as np

from offer_engine.core.arrays import Floats, Ints


def most_ticks(cap: float, step: float) -> int:
    """How many whole steps fit under `cap`."""
    return int(Decimal(repr(float(cap))) // Decimal(repr(float(step))))


def tick_discounts(ticks: Ints, step: float) -> Floats:
    """`ticks * step` in decimal arithmetic: 3 ticks of 0.1 are 0.3, not 0.30000000000000004."""
    exact = Decimal(repr(float(step)))
    distinct, position = np.unique(ticks, return_inverse=True)
    return np.array([float(count * exact) for count in distinct.tolist()])[position]

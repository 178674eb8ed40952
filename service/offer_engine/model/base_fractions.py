"""The fractions that the base mechanism fixes in advance."""

import numpy as np

from offer_engine.core.arrays import Floats


def base_fractions(slots: int, slot_hours: float) -> Floats:
    """The paper's q[j, i]: in proportion to 1 / (hours moved + 1), over all slots, j itself included."""
    index = np.arange(slots)
    closeness = 1 / (np.abs(index[:, None] - index) * slot_hours + 1)
    return closeness / closeness.sum(axis=1, keepdims=True)

"""Customers who face the same choice under broadcast prices, as arrays for kernels."""

from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.day import Day

ENVELOPE, BLIND, INDEPENDENT = range(3)
"""Kinds of choice: one `beta` with rising weights, one with equal weights, and one for each destination."""


class Groups(NamedTuple):
    """Movable load by origin, law and weights, with alike segments merged.

    Groups of kind k are `starts[k]` up to `starts[k + 1]`, in order of reach and then of origin.
    Group g's weight at a distance d is `weights[weights_at[g] + d]`.
    """

    starts: Ints
    reach: Ints
    origin: Ints
    law: Ints
    weights_at: Ints
    weights: Floats
    movable_mwh: Floats

    @classmethod
    def of(cls, day: Day) -> "Groups":
        segment, origin = np.nonzero((day.movable_mwh > 0) & (day.reach[:, None] > 0))
        exponent, reach = day.exponent[segment, origin], day.reach[segment]
        kind = np.where(np.array(day.independent)[segment], INDEPENDENT, np.where(exponent, ENVELOPE, BLIND))
        # A complex key sorts by both parts, many times faster than rows do.
        _, first, curve = np.unique(reach + 1j * exponent, return_index=True, return_inverse=True)
        lengths = reach[first] + 1
        curve_at = np.cumsum(lengths) - lengths
        owner = np.repeat(first, lengths)
        weights = day.weight(segment[owner], origin[owner], np.arange(len(owner)) - curve_at[curve[owner]])
        law = day.law_index[segment, origin]
        key = np.ravel_multi_index(
            (kind, reach, origin, law, curve), (3, day.slots, day.slots, len(day.laws), len(first) + 1)
        )
        _, kept, group = np.unique(key, return_index=True, return_inverse=True)
        movable_mwh = np.bincount(group, day.movable_mwh[segment, origin]).astype(float)
        starts = np.searchsorted(kind[kept], np.arange(4))
        return cls(starts, reach[kept], origin[kept], law[kept], curve_at[curve[kept]], weights, movable_mwh)


class Flows(NamedTuple):
    """Energy that moves into and out of each slot. Kernels add to it."""

    arrived_mwh: Floats
    left_mwh: Floats

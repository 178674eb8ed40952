"""Lays offers' fractions along [0, 1), and cuts customers into the cohorts that result."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.offers import ANY_SLOT, Offers

NO_OFFER = -1

Holdings = NDArray[np.int32]
"""(cohorts, slots) The offer that moves load out of each slot, or `NO_OFFER`. A robust offer stands at its
destination."""

_TICKS = 10**12
"""Positions are whole ticks, so that 0.1 + 0.2 and 0.3 make one cut."""


@dataclass(frozen=True)
class Layout:
    """Cohorts by segment and position. Offer k is held by cohorts `first[k]` to `stop[k] - 1`."""

    segment: Ints
    start: Floats
    """Where each cohort's part of [0, 1) starts."""
    first: Ints
    stop: Ints


def lay_out(offers: Offers, segments: int) -> Layout:
    """Each origin's moves to earlier slots go upward from 0, those to later slots downward from 1.

    Both go nearest first, which keeps cycles rare. A segment's robust offers go upward, as one origin.
    """
    later = (offers.from_slot != ANY_SLOT) & (offers.to_slot > offers.from_slot)
    order = np.lexsort((np.abs(offers.to_slot - offers.from_slot), later, offers.from_slot, offers.segment))
    origins = np.stack([offers.segment, offers.from_slot], axis=1)[order]
    breaks = np.flatnonzero(np.diff(origins, axis=0).any(axis=1)) + 1
    low, high = np.zeros((2, len(offers)), dtype=np.int64)
    for members in np.split(order, breaks):
        upward, downward = members[~later[members]], members[later[members]]
        rising = _edges(offers.fraction[upward], _TICKS)
        falling = _TICKS - _edges(offers.fraction[downward], _TICKS - rising[-1])
        low[upward], high[upward] = rising[:-1], rising[1:]
        low[downward], high[downward] = falling[1:], falling[:-1]

    low, high = low + offers.segment * _TICKS, high + offers.segment * _TICKS
    cuts = np.unique(np.concatenate([low, high, np.arange(segments + 1) * _TICKS]))
    segment, start = np.divmod(cuts[:-1], _TICKS)
    return Layout(segment, start / _TICKS, np.searchsorted(cuts, low), np.searchsorted(cuts, high))


def _edges(fractions: Floats, room: int) -> Ints:
    return np.minimum(np.rint(np.cumulative_sum(fractions, include_initial=True) * _TICKS), room).astype(int)


def cut(layout: Layout, segment: int, weights: Floats) -> Ints:
    """The cohort of each of a segment's customers, taken in the given order. Weights add up to above 0.

    A customer goes where the middle of their weight falls, so no cut is off by over half a customer.
    """
    first, stop = np.searchsorted(layout.segment, [segment, segment + 1])
    middles = (np.cumsum(weights) - weights / 2) / weights.sum()
    return first + np.searchsorted(layout.start[first + 1 : stop], middles, side="right")


def holdings(offers: Offers, first: Ints, stop: Ints, cohorts: int, slots: int) -> Holdings:
    """What each cohort holds, where offer k is held by cohorts `first[k]` to `stop[k] - 1`."""
    column = np.where(offers.from_slot == ANY_SLOT, offers.to_slot, offers.from_slot)
    number = np.arange(1, len(offers) + 1, dtype=np.int32)
    changes = np.zeros((cohorts + 1, slots), dtype=np.int32)
    changes[0] = NO_OFFER
    np.add.at(changes, (first, column), number)
    np.subtract.at(changes, (stop, column), number)
    return np.cumsum(changes, axis=0, out=changes)[:-1]


def reached_fractions(first: Ints, stop: Ints, energy_share: Floats) -> Floats:
    """The share of its segment that each offer reaches, given each cohort's."""
    below = np.cumulative_sum(energy_share, include_initial=True)
    return (below[stop] - below[first]).clip(0, 1)

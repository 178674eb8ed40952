"""Random changes that carry a plan into another basin.

Good plans are a few hills of discounts on a plain of zeros. A descent shapes the hills well, but it can't
move one, widen one or raise a new one, since a slot that nobody chooses has no gradient but its own waste.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from offer_engine.core.arrays import Floats


def log_uniform(random: Generator, low: float, high: float) -> float:
    return low * (high / low) ** random.random()


def hop(random: Generator, discounts: Floats, other: Floats, promise: Floats) -> Floats:
    """A changed copy of `discounts`, which are not all 0. It may borrow from an `other` good plan."""
    changed, draw = discounts.copy(), random.random()
    if draw < 0.15:
        centre = random.choice(len(promise), p=promise / promise.sum())
        height = discounts[centre] + discounts.max() * log_uniform(random, 0.05, 1.5)
        return np.maximum(discounts, height * arch(random, len(discounts), centre))
    if draw < 0.25:
        run = _hill(random, np.maximum(discounts, other))
        changed[run] = other[run]
    else:
        _CHANGES[random.integers(len(_CHANGES))](random, changed, _hill(random, discounts))
    return changed


def arch(random: Generator, slots: int, centre: int) -> Floats:
    """A parabola of random width that is 1 at `centre`, and never negative."""
    return (1 - ((np.arange(slots) - centre) / log_uniform(random, 0.7, 1 + slots / 4)) ** 2).clip(min=0)


def _hill(random: Generator, discounts: Floats) -> slice:
    """A random run of slots with discounts, or its upper part."""
    offered = np.flatnonzero(discounts)
    inside = offered[random.integers(len(offered))]
    low = np.flatnonzero(discounts <= discounts[inside] * max(0, random.uniform(-1, 0.99)))
    return slice(low[low < inside].max(initial=-1) + 1, low[low > inside].min(initial=len(discounts)))


def _some_slots(random: Generator, slots: int) -> int:
    """A small signed count of slots, never 0."""
    return int(log_uniform(random, 1, 2 + slots / 8)) * (1 if random.random() < 0.5 else -1)


def _redraw(discounts: Floats, hill: slice, start: int, stop: int) -> None:
    """Fits the hill's outline into the slots from `start` up to `stop`."""
    outline, slots = discounts[hill].copy(), np.arange(max(start, 0), min(stop, len(discounts)))
    discounts[hill] = 0
    position = (slots - start) * (len(outline) - 1) / max(stop - start - 1, 1)
    discounts[slots] = np.maximum(discounts[slots], np.interp(position, np.arange(len(outline)), outline))


def _stretch(random: Generator, discounts: Floats, hill: slice) -> None:
    change = _some_slots(random, len(discounts))
    before = change if random.random() < 0.5 else 0
    _redraw(discounts, hill, hill.start - before, hill.stop + change - before)


def _shift(random: Generator, discounts: Floats, hill: slice) -> None:
    change = _some_slots(random, len(discounts))
    _redraw(discounts, hill, hill.start + change, hill.stop + change)


def _trim(random: Generator, discounts: Floats, hill: slice) -> None:
    """Takes away one side of the hill, or all of it."""
    side = discounts[hill][:: 1 if random.random() < 0.5 else -1]
    side[: int(log_uniform(random, 1, 1.5 * len(side)))] = 0


def _round_off(random: Generator, discounts: Floats, hill: slice) -> None:
    """Replaces the hill, and perhaps its neighbours, with one parabola."""
    before, after = (max(0, 2 * _some_slots(random, len(discounts))) for _ in range(2))
    run = discounts[max(hill.start - before, 0) : hill.stop + after]
    powers = np.vander(np.linspace(-1, 1, len(run)), 3)
    run[:] = powers @ np.linalg.lstsq(powers, run)[0] * log_uniform(random, 1, 1.5)


def _lift(random: Generator, discounts: Floats, hill: slice) -> None:
    discounts[hill] += discounts.max() * log_uniform(random, 0.02, 0.5) * random.uniform(-1, 1)


def _rescale(random: Generator, discounts: Floats, hill: slice) -> None:
    discounts[hill if random.random() < 0.5 else slice(None)] *= log_uniform(random, 0.5, 2)


def _shake(random: Generator, discounts: Floats, hill: slice) -> None:
    discounts[hill] *= 1 + log_uniform(random, 1e-3, 0.3) * random.normal(size=hill.stop - hill.start)


_CHANGES: tuple[Callable[[Generator, Floats, slice], None], ...] = (
    _stretch, _stretch, _shift, _trim, _round_off, _lift, _rescale, _shake,
)  # fmt: skip

"""The random parts of a simulated day: the forecast's miss, and each customer's load."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
from numpy.random import Generator

from offer_engine.core.arrays import Floats, Ints

CHUNK_CELLS = 100_000
"""Customers times slots that are simulated at once. It bounds memory, and fits a processor's cache."""


class Stream(IntEnum):
    """Each source of chance has its own numbers, so changing one option leaves the others' draws alone."""

    FORECAST, SIZE, SHAPE, CHOICE, BASELINE = range(5)


def generator(seed: int, run: int, stream: Stream, segment: int = 0) -> Generator:
    return np.random.default_rng([seed, run, stream, segment])


def forecast_factors(slots: int, error_share: float, correlation: float, rng: Generator) -> Floats:
    """Realized load over forecast load: normal around 1, never negative, and autoregressive of order 1."""
    error = rng.standard_normal(slots)
    fresh = np.sqrt(1 - correlation**2)
    for slot in range(1, slots):
        error[slot] = correlation * error[slot - 1] + fresh * error[slot]
    return np.maximum(1 + error_share * error, 0)


def spread_factors(spread: float, shape: int | tuple[int, ...], rng: Generator) -> Floats:
    """Lognormal factors with a mean of 1 and a coefficient of variation of `spread`."""
    if not spread:
        return np.ones(shape)
    variance = np.log1p(spread**2)
    return np.exp(np.sqrt(variance) * rng.standard_normal(shape) - variance / 2)


def customers_by_segment(customers: int, energy: Floats) -> Ints:
    """One customer for each segment, and the rest in proportion to its energy."""
    running = np.cumsum(energy if energy.any() else np.ones(len(energy)))
    return 1 + np.diff(np.rint(running / running[-1] * (customers - len(energy))), prepend=0).astype(np.int64)


def customer_loads(
    segment_mwh: Floats, sizes: Floats, shape_spread: float, rng: Generator
) -> Iterator[tuple[slice, Floats]]:
    """Chunks of customers with their loads. In each slot, all the loads add up to the segment's."""
    step = max(1, CHUNK_CELLS // len(segment_mwh))
    chunks = [slice(first, first + step) for first in range(0, len(sizes), step)]

    def unscaled(chunk: slice) -> Floats:
        return sizes[chunk, None] * spread_factors(shape_spread, (len(sizes[chunk]), len(segment_mwh)), rng)

    # The shapes are drawn twice, once for their sum, since keeping them would take customers x slots.
    state = rng.bit_generator.state
    total = sum(unscaled(chunk).sum(axis=0) for chunk in chunks) if shape_spread else sizes.sum()
    rng.bit_generator.state = state
    for chunk in chunks:
        yield chunk, unscaled(chunk) * (segment_mwh / total)

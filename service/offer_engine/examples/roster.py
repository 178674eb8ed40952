"""A roster of made-up customers for a plan's segments."""

from collections.abc import Iterable
from hashlib import sha256

import numpy as np
import polars as pl
from numpy.random import Generator

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.day import Day

SMALLEST_KWH, LARGEST_KWH = 6_000, 12_000
OPTED_OUT_SHARE = 0.02
EVEN_SHARE = 0.5
"""This part of the customers is spread evenly, so that a small segment too has enough controls."""


def annual_kwh(customer_ids: Iterable[str]) -> Floats:
    """A size that follows from the id alone, so that readings can match the roster without reading it."""
    draws = np.array([int.from_bytes(sha256(name.encode()).digest()[:4]) for name in customer_ids])
    return np.round(SMALLEST_KWH + (LARGEST_KWH - SMALLEST_KWH) * draws / 2**32)


def make_roster(day: Day, names: list[str], customers: int, rng: Generator) -> pl.DataFrame:
    ids = [f"sample-{number:06}" for number in range(1, customers + 1)]
    return pl.DataFrame(
        {
            "customer_id": ids,
            "segment": [names[segment] for segment in _segments(day, customers)],
            "annual_kwh": annual_kwh(ids).astype(np.int64),
            "opted_out": rng.random(customers) < OPTED_OUT_SHARE,
        }
    )


def _segments(day: Day, customers: int) -> Ints:
    energy = day.enrolled_mwh.sum(axis=1)
    by_energy = energy / energy.sum() if energy.any() else np.full(day.segments, 1 / day.segments)
    shares = EVEN_SHARE / day.segments + (1 - EVEN_SHARE) * by_energy
    return np.searchsorted(shares.cumsum(), (np.arange(customers) + 0.5) / customers)

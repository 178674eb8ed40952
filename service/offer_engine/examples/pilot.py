"""The counts of a made-up pilot among customers who are as flexible as a plan says."""

from itertools import product

import numpy as np
import polars as pl
from numpy.random import Generator

from offer_engine.model.day import Day
from offer_engine.planning.tariff import MAX_MONEY

OFFERED = 2_000
LONGEST_HOURS = 4.0
DISTANCES = (0.25, 0.5, 1.0)
"""As shares of the longest move."""
DISCOUNTS = (0.25, 0.75, 1.5, 5.0)
"""As multiples of a typical discomfort. The largest moves nearly all who can: the movable share."""


def make_pilot(day: Day, names: list[str], rng: Generator) -> pl.DataFrame:
    """Each segment is asked to move out of its largest slot."""
    rows = []
    for segment, name in enumerate(names):
        origin = int(day.movable_mwh[segment].argmax())
        law = day.laws[day.law_index[segment, origin]]
        reach_hours = day.reach[segment] * day.slot_hours
        movable = day.movable_share[segment, origin] if reach_hours else 0.0
        for distance, multiple in product(DISTANCES, DISCOUNTS):
            hours = max(round(distance * min(reach_hours or np.inf, LONGEST_HOURS), 2), 0.01)
            weight = hours ** day.exponent[segment, origin]
            typical = (law.mean or law.discomforts[-1] / 2) * weight
            discount = min(float(f"{multiple * typical:.3g}"), MAX_MONEY)
            accepted = rng.binomial(OFFERED, movable * law.cdf(np.array(discount / weight)))
            rows.append((name, float(hours), discount, OFFERED, int(accepted)))
    return pl.DataFrame(rows, ["segment", "shift_hours", "discount", "offered", "accepted"], orient="row")

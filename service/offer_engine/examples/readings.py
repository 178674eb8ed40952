"""Meter readings of made-up customers who answer the offers that they were assigned."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator

from offer_engine.analysis.choices import choose_broadcast_slots, choose_slots, moved_load
from offer_engine.core.arrays import Floats, Ints
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.customers.cohorts import NO_OFFER
from offer_engine.customers.holders import Holders, holders_of
from offer_engine.examples.roster import annual_kwh
from offer_engine.model.day import Day
from offer_engine.planning.arrays import build_day
from offer_engine.planning.saved import SavedPlan

HOURS_A_YEAR = 8760
NOISE_SHARE = 0.1
"""How far a customer's slot may lie from their segment's shape."""
KWH_DECIMALS = 4
BATCH_CUSTOMERS = 2_000


class Batch(NamedTuple):
    """Tables of `customer_id`, `start` and `kwh` for some of the customers."""

    baselines: pl.DataFrame
    readings: pl.DataFrame


def make_readings(
    plan: SavedPlan, assignment: AssignmentResult, table: pl.DataFrame, rng: Generator
) -> Iterator[Batch]:
    """`table` is the assignment's. Each baseline is exactly what its customer would have used."""
    day, holders = build_day(plan.request), holders_of(plan, assignment)
    cohort_rows = {cohort.id: row for row, cohort in enumerate(assignment.cohorts)}
    starts = pl.Series([slot.start.isoformat() for slot in plan.result.slots])
    for segment, members in enumerate(plan.request.population.segments):
        own = table.filter(pl.col("segment") == members.name).sort("customer_id")
        for batch in own.iter_slices(BATCH_CUSTOMERS):
            ids, offered = batch["customer_id"], (batch["group"] == "offer").to_numpy()
            cohorts = np.array([cohort_rows[name] for name in batch["cohort_id"].filter(offered)], dtype=int)
            baseline = _usual_kwh(day, segment, annual_kwh(ids), rng)
            metered = baseline.copy()
            metered[offered] = moved_load(
                baseline[offered], _choose(plan, day, segment, holders, cohorts, rng)
            )
            yield Batch(_rows(ids, starts, baseline), _rows(ids, starts, metered))


def _usual_kwh(day: Day, segment: int, sizes_kwh: Floats, rng: Generator) -> Floats:
    load = day.enrolled_mwh[segment]
    shape = load / (load.mean() or 1) * day.slot_hours / HOURS_A_YEAR
    noise = rng.uniform(1 - NOISE_SHARE, 1 + NOISE_SHARE, (len(sizes_kwh), day.slots))
    return np.round(sizes_kwh[:, None] * shape * noise, KWH_DECIMALS)


def _choose(plan: SavedPlan, day: Day, segment: int, holders: Holders, cohorts: Ints, rng: Generator) -> Ints:
    if plan.result.mechanism == "broadcast":
        discounts = np.array([price.discount for price in plan.result.prices])
        return choose_broadcast_slots(day, segment, discounts, len(cohorts), rng)
    held = holders.held[cohorts]
    if not plan.result.billing.needs_customer_baseline:
        # A customer's one offer takes load from every slot.
        held = np.broadcast_to(held.max(axis=1, keepdims=True), held.shape)
    # NO_OFFER indexes the appended entry.
    to_slot, discount = np.append(holders.offers.to_slot, NO_OFFER), np.append(holders.offers.discount, 0)
    return choose_slots(day, segment, to_slot[held], discount[held], rng)


def _rows(ids: pl.Series, starts: pl.Series, kwh: Floats) -> pl.DataFrame:
    customer, slot = np.divmod(np.arange(kwh.size), len(starts))
    return pl.DataFrame(
        {"customer_id": ids[customer], "start": starts[slot], "kwh": np.round(kwh.ravel(), KWH_DECIMALS)}
    )

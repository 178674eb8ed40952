"""Streams a table of meter readings or baselines as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Floats, Ints
from offer_engine.core.progress import Progress
from offer_engine.formats.cells import ROW
from offer_engine.formats.output import escaped
from offer_engine.formats.readings_columns import (
    Source,
    customer_column,
    open_source,
    value_column,
)
from offer_engine.formats.readings_schema import ReadingOptions
from offer_engine.formats.readings_stamps import OtherEdges, Period, Stamps, read_column, read_other_edges
from offer_engine.formats.readings_times import time_columns
from offer_engine.formats.units import Stated

KWH_DECIMALS = 9
"""Energy is a whole number of these parts of a kWh, so that its sums are exact."""
MAX_KWH = 10_000_000
"""The most in one reading or slot. A day of 600 such slots still fits in 64 bits."""
MAX_ENERGY = MAX_KWH * 10**KWH_DECIMALS
NOT_A_NUMBER, UNKNOWN_TURN = 2 * MAX_ENERGY, 3 * MAX_ENERGY
"""Marks in place of a reading's energy."""

_BATCH_ROWS = 2**18


class Convention(NamedTuple):
    """What a file's stamps and values mean."""

    ending: bool
    power: bool
    interval_seconds: int
    """0 where it is to be found from the stamps."""


class Readings(NamedTuple):
    """Some rows, in the file's order."""

    customer: Ints
    second: Ints
    """The stamp, in seconds since 1970."""
    repeat_minutes: Ints
    """Where the clock shows a stamp twice, how far its other turn is from `second`. Otherwise 0."""
    energy: Ints
    """For mean power, the energy of an hour at that power."""
    minutes: Ints | int
    """The length that a row states by naming both its ends. Otherwise 0."""


class Customers:
    """Finds customers by their ids, also as a spreadsheet-safe file writes them."""

    def __init__(self, ids: pl.Series) -> None:
        written = escaped(ids)
        aliases = (written != ids).arg_true()
        aliases = aliases.filter(~written.gather(aliases).is_in(ids.implode())) if len(aliases) else aliases
        self.spellings = pl.Enum(pl.concat([ids, written.gather(aliases)]))
        self.position = np.concatenate([np.arange(len(ids)), aliases.to_numpy().astype(np.int64)])


@dataclass
class FileReport:
    convention: Convention
    notes: list[str]
    assumed_clock: bool
    span: tuple[int, int]
    """The first and the last stamp of the file."""
    wanted_rows: int = 0
    unknown_ids: list[pl.Series] = field(default_factory=list)
    stray_rows: int = 0
    """Rows that have no id, or no stamp that names an instant."""
    first_stray_row: int = 0


def read_readings(
    source: Source,
    options: ReadingOptions,
    customers: Customers,
    period: Period,
    keep: Callable[[Readings], None],
    progress: Progress,
) -> FileReport:
    """Hands the known customers' readings within `period` to `keep`, batch by batch."""
    expected = [
        options.customer_column or "customer_id",
        options.time_column or "start",
        options.value_column,
    ]
    with open_source(source, options, expected) as table:
        progress(0.1, f"Reading {source.path.name}")
        ids, times = customer_column(table, options.customer_column), time_columns(table, options.time_column)
        values, unit = value_column(table, options, [ids, *times])
        stamps = read_column(table, times, options, period)
        edges = read_other_edges(table, times, stamps, options, period)
        convention = Convention(
            stamps.ending, not unit.unit.endswith("h"), 60 * (options.interval_minutes or 0)
        )
        report = FileReport(convention, table.notes, stamps.assumed_clock, stamps.span)
        spelling = ids.text.cast(customers.spellings, strict=False).to_physical()
        cells = {"id": ids.text, "spelling": spelling, "stamp": stamps.code, "value": table.numbers(values)}
        rows = table.rows.select(ROW, **cells, **({"edge": edges.code} if edges else {}))
        for batch in rows.collect_batches(chunk_size=_BATCH_ROWS, engine="streaming"):
            keep(_take(batch, stamps, edges, customers, unit, report))
            progress(0.2 + 0.8 * min(batch[ROW][-1] / table.height, 1), f"Reading {source.path.name}")
    return report


def _take(
    batch: pl.DataFrame,
    stamps: Stamps,
    edges: OtherEdges | None,
    customers: Customers,
    unit: Stated,
    report: FileReport,
) -> Readings:
    stamp, value = batch["stamp"].to_numpy(), batch["value"].to_numpy()
    wanted = stamps.wanted[stamp]
    stray = ~stamps.placed[stamp] | (wanted & batch["id"].is_null().to_numpy())
    if batch["value"].null_count():
        # Meters log events between their readings, without a value.
        stray |= wanted & np.isnan(value) & (stamps.second[stamp] % 60 != 0)
    if stray.any():
        report.first_stray_row = report.first_stray_row or batch[ROW][int(stray.argmax())]
        report.stray_rows += int(stray.sum())
        wanted &= ~stray
    report.wanted_rows += int(np.count_nonzero(wanted))
    kept = wanted | stamps.nearby[stamp] if stamps.nearby.any() else wanted
    if batch["spelling"].null_count():
        known = batch["spelling"].is_not_null().to_numpy()
        report.unknown_ids.append(batch["id"].filter(wanted & ~known).unique())
        kept &= known
    spelling = batch["spelling"].fill_null(0).to_numpy()
    if not kept.all():
        spelling, stamp, value = spelling[kept], stamp[kept], value[kept]
    return Readings(
        customers.position[spelling],
        stamps.second[stamp],
        stamps.repeat_minutes[stamp],
        _energy(value, unit),
        edges.minutes(stamp, batch["edge"].to_numpy()[kept]) if edges else 0,
    )


def _energy(values: Floats, unit: Stated) -> Ints:
    with np.errstate(over="ignore"):
        units = values * round(unit.scale * 10 ** (KWH_DECIMALS + 3 * "kMG".index(unit.unit[0])))
    odd = np.flatnonzero(~(np.abs(units) < 1e15))
    # A float holds 15 digits for certain, so the last three of a larger number are noise.
    thousands = np.rint(units[odd].clip(-1.5 * MAX_ENERGY, 1.5 * MAX_ENERGY) / 1000)
    units[odd] = 0
    energy = np.rint(units, out=units).astype(np.int64)
    energy[odd] = np.nan_to_num(thousands, nan=NOT_A_NUMBER // 1000).astype(np.int64) * 1000
    return energy

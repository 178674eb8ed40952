"""Streams a table of meter readings or baselines as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, tzinfo
from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import InputError
from offer_engine.core.progress import Progress
from offer_engine.formats.cells import ROW
from offer_engine.formats.instants import read_instants
from offer_engine.formats.output import escaped
from offer_engine.formats.readings_columns import (
    Source,
    customer_column,
    open_source,
    says_ending,
    time_columns,
    value_column,
)
from offer_engine.formats.readings_schema import ReadingOptions, ReadingUnit
from offer_engine.formats.table import Column, Table
from offer_engine.formats.wording import quote
from offer_engine.formats.zones import foreign_clock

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


class Customers:
    """Finds customers by their ids, also as a spreadsheet-safe file writes them."""

    def __init__(self, ids: pl.Series) -> None:
        written = escaped(ids)
        aliases = (written != ids).arg_true()
        aliases = aliases.filter(~written.gather(aliases).is_in(ids.implode())) if len(aliases) else aliases
        self.spellings = pl.Enum(pl.concat([ids, written.gather(aliases)]))
        self.position = np.concatenate([np.arange(len(ids)), aliases.to_numpy().astype(np.int64)])


class Period(NamedTuple):
    """The readings that are wanted, and what helps to read their stamps."""

    begin: Ints
    end: Ints
    """Spans of seconds since 1970. They may overlap."""
    day: date
    clock: tzinfo
    rival_clock: tzinfo | None
    """Another clock that bare stamps could as well be in."""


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
        ending = options.stamps == "ending" if options.stamps else says_ending(times[-1])
        convention = Convention(ending, not unit.endswith("h"), 60 * (options.interval_minutes or 0))
        stamps = _Stamps(table, times, options, period, ending)
        report = FileReport(convention, table.notes, stamps.assumed_clock, stamps.span)
        spelling = ids.text.cast(customers.spellings, strict=False).to_physical()
        rows = table.rows.select(
            ROW, id=ids.text, spelling=spelling, stamp=stamps.code, value=table.numbers(values)
        )
        for batch in rows.collect_batches(chunk_size=_BATCH_ROWS, engine="streaming"):
            keep(_take(batch, stamps, customers, unit, report))
            progress(0.2 + 0.8 * min(batch[ROW][-1] / table.height, 1), f"Reading {source.path.name}")
    return report


class _Stamps:
    """A file's distinct stamps, each read once. The arrays' last entry stands for an empty cell."""

    def __init__(
        self, table: Table, columns: list[Column], options: ReadingOptions, period: Period, ending: bool
    ) -> None:
        column = columns[-1]
        is_typed = len(columns) == 1 and column.dtype == pl.Datetime
        text = pl.concat_str([each.text for each in columns], separator=" ") if columns[1:] else column.text
        cells = column.cells if is_typed else text
        distinct = (
            table.rows.select(cells.unique()).collect(engine="streaming").to_series().drop_nulls().sort()
        )
        clock = parse_zone(options.timezone) if options.timezone else period.clock
        # An interval of a second lets both spellings of a clock change through, whatever the true length.
        found = read_instants(
            distinct,
            clock,
            header=column.name,
            ending_seconds=int(ending),
            date_order=options.date_order,
            near=period.day,
        )
        if not found.frame["start"].count():
            example = f", such as {quote(str(distinct[0]))}," if len(distinct) else ""
            raise InputError("time_column", f"no cell of {column}{example} is a date with a time")
        self.assumed_clock = found.bare and not options.timezone
        if self.assumed_clock:
            _refuse_doubtful_clock(column, period)
        table.notes += found.notes + [f"The stamps of {column} end their intervals."] * ending

        if is_typed:
            code = pl.lit(distinct).search_sorted(cells).cast(pl.Int64)
            self.code = pl.when(cells.is_not_null()).then(code).otherwise(len(distinct))
        else:
            self.code = cells.cast(pl.Enum(distinct)).to_physical().cast(pl.Int64).fill_null(len(distinct))
        start, rank = pl.col("start"), pl.col("rank")
        turns = found.frame.select(
            start=pl.coalesce(pl.when(rank == 1).then("first").when(rank > 1).then("second"), start),
            repeat=pl.when(rank == 0).then((pl.col("first") + pl.col("second") - 2 * start) // 60),
        )
        start_second, self.repeat_minutes = (np.append(c.fill_null(0).to_numpy(), 0) for c in turns)
        self.second = start_second + ending
        self.placed: Bools = np.append(turns["start"].is_not_null().to_numpy(), False)
        either_turn = _within(start_second, period) | _within(start_second + 60 * self.repeat_minutes, period)
        self.wanted = self.placed & either_turn
        self.span = int(self.second[self.placed].min()), int(self.second[self.placed].max())


def _refuse_doubtful_clock(column: Column, period: Period) -> None:
    if rival := foreign_clock(column.name, period.clock) or period.rival_clock:
        raise InputError(
            "timezone",
            f"the stamps of {column} have no UTC offset, and could be in {period.clock} or in {rival}; "
            "say which with `timezone`",
        )


def _within(seconds: Ints, period: Period) -> Bools:
    begun, ended = (np.searchsorted(np.sort(edge), seconds, "right") for edge in (period.begin, period.end))
    return begun > ended


def _take(
    batch: pl.DataFrame, stamps: _Stamps, customers: Customers, unit: ReadingUnit, report: FileReport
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
    if batch["spelling"].null_count():
        known = batch["spelling"].is_not_null().to_numpy()
        report.unknown_ids.append(batch["id"].filter(wanted & ~known).unique())
        wanted &= known
    spelling = batch["spelling"].fill_null(0).to_numpy()
    if not wanted.all():
        spelling, stamp, value = spelling[wanted], stamp[wanted], value[wanted]
    return Readings(
        customers.position[spelling], stamps.second[stamp], stamps.repeat_minutes[stamp], _energy(value, unit)
    )


def _energy(values: Floats, unit: ReadingUnit) -> Ints:
    with np.errstate(over="ignore"):
        units = values * 10.0 ** (KWH_DECIMALS + {"W": -3, "k": 0, "M": 3}[unit[0]])
    odd = np.flatnonzero(~(np.abs(units) < 1e15))
    # A float holds 15 digits for certain, so the last three of a larger number are noise.
    thousands = np.rint(units[odd].clip(-1.5 * MAX_ENERGY, 1.5 * MAX_ENERGY) / 1000)
    units[odd] = 0
    energy = np.rint(units, out=units).astype(np.int64)
    energy[odd] = np.nan_to_num(thousands, nan=NOT_A_NUMBER // 1000).astype(np.int64) * 1000
    return energy

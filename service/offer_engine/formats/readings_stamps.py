"""Reads each distinct stamp of a table of readings once, and finds those that are wanted."""

from dataclasses import dataclass, replace
from datetime import date, tzinfo
from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Ints
from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import InputError
from offer_engine.formats.instants import Instants, read_instants
from offer_engine.formats.readings_schema import ReadingOptions
from offer_engine.formats.readings_times import other_edge, says_beginning, says_ending, stamp_text
from offer_engine.formats.stamp_side import midnight_closes_days
from offer_engine.formats.stamps import read_stamps
from offer_engine.formats.stated_clock import stated_offset, zone_offsets
from offer_engine.formats.table import Column, Table
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.wording import quote
from offer_engine.formats.zones import foreign_clock

_LONGEST_STATED_MINUTES = 255
"""A row's length is kept in a byte."""
_APART = "\x1f"
"""Stands between a stamp and the offset that another column gives it."""


class Period(NamedTuple):
    """The readings that are wanted, and what helps to read their stamps."""

    begin: Ints
    end: Ints
    """Spans of seconds since 1970. They may overlap."""
    margin_seconds: int
    """Readings this near a span are kept too, as evidence of their meter's interval."""
    day: date
    clock: tzinfo
    rival_clock: tzinfo | None
    """Another clock that bare stamps could as well be in."""


@dataclass(frozen=True)
class Stamps:
    """The arrays have an entry for each distinct stamp, and a last one for an empty cell."""

    code: pl.Expr
    """Each row's entry."""
    second: Ints
    repeat_minutes: Ints
    placed: Bools
    """Whether the stamp names an instant."""
    wanted: Bools
    nearby: Bools
    """Not wanted, but on a whole minute within the period's margin."""
    ending: bool
    assumed_clock: bool

    @property
    def span(self) -> tuple[int, int]:
        return int(self.second[self.placed].min()), int(self.second[self.placed].max())


@dataclass(frozen=True)
class OtherEdges:
    """The far ends of the intervals that `stamps` name, in arrays like theirs."""

    stamps: Stamps
    code: pl.Expr
    second: Ints
    certain: Bools

    def minutes(self, stamp: Ints, edge: Ints) -> Ints:
        """The lengths of the rows with these entries, rounded up. 0 where they leave a doubt."""
        seconds = self.second[edge] - self.stamps.second[stamp]
        minutes = ((-seconds if self.stamps.ending else seconds) + 59) // 60
        certain = self.certain[edge] & (self.stamps.repeat_minutes[stamp] == 0)
        return np.where(certain & (minutes > 0) & (minutes <= _LONGEST_STATED_MINUTES), minutes, 0)


class _Written(NamedTuple):
    """A table's distinct stamps."""

    stamps: pl.Series
    offsets: pl.Series
    """Seconds ahead of UTC, where the table states them outside the stamp."""
    code: pl.Expr
    """Each row's entry. An empty cell has the one after the last."""


def read_column(table: Table, columns: list[Column], options: ReadingOptions, period: Period) -> Stamps:
    """The stamps in one column, or in one of dates and one of times."""
    column = columns[-1]
    may_end = options.stamps == "ending" if options.stamps else not says_beginning(column)
    written = _written(table, columns, _zone(options, period), in_order=may_end)
    distinct, code = written.stamps, written.code
    closing = may_end and midnight_closes_days(_parts(distinct, options, period))
    ending = may_end and (closing or bool(options.stamps) or _seem_ending(column, distinct, options, period))
    found = _instants(written, ending, options, period, closing_midnights=closing)
    if not found.frame["start"].count():
        example = f", such as {quote(str(distinct[0]))}," if len(distinct) else ""
        raise InputError("time_column", f"no cell of {column}{example} is a date with a time")
    if assumed_clock := found.bare and not options.timezone:
        _refuse_doubtful_clock(column, period)
    table.notes += found.notes + [f"The stamps of {column} end their intervals."] * ending
    table.notes += ["00:00 is read as the end of its date, since it follows that evening."] * closing

    rank = pl.col("rank")
    turns = found.frame.select(
        start=pl.coalesce(pl.when(rank == 1).then("first").when(rank > 1).then("second"), "start"),
        repeat=pl.when(rank == 0).then((pl.col("first") + pl.col("second") - 2 * pl.col("start")) // 60),
    )
    start, repeat_minutes = (np.append(each.fill_null(0).to_numpy(), 0) for each in turns)
    placed = np.append(turns["start"].is_not_null().to_numpy(), False)
    wanted, kept = (
        placed & (_within(start, period, margin) | _within(start + 60 * repeat_minutes, period, margin))
        for margin in (0, period.margin_seconds)
    )
    second = start + ending
    nearby = kept & ~wanted & (second % 60 == 0)
    return Stamps(code, second, repeat_minutes, placed, wanted, nearby, ending, assumed_clock)


def read_other_edges(
    table: Table, times: list[Column], stamps: Stamps, options: ReadingOptions, period: Period
) -> OtherEdges | None:
    """None unless the table has both ends of its intervals."""
    if not (columns := other_edge(table, times, stamps.ending)):
        return None
    written = _written(replace(table, notes=[]), columns, _zone(options, period), in_order=False)
    found = _instants(written, not stamps.ending, options, period).frame
    second = np.append(found["start"].fill_null(0).to_numpy(), 0) + (not stamps.ending)
    certain = np.append((found["start"].is_not_null() & found["first"].is_null()).to_numpy(), False)
    return OtherEdges(stamps, written.code, second, certain)


def _zone(options: ReadingOptions, period: Period) -> tzinfo:
    return parse_zone(options.timezone) if options.timezone else period.clock


def _instants(
    written: _Written,
    ending: bool,
    options: ReadingOptions,
    period: Period,
    *,
    closing_midnights: bool = False,
) -> Instants:
    # An interval of a second lets both spellings of a clock change through, whatever the true length.
    return read_instants(
        written.stamps,
        _zone(options, period),
        offsets=written.offsets,
        closing_midnights=closing_midnights,
        ending_seconds=int(ending),
        date_order=options.date_order,
        near=period.day,
    )


def _parts(distinct: pl.Series, options: ReadingOptions, period: Period) -> pl.DataFrame:
    parts, _ = read_stamps(distinct, _zone(options, period), options.date_order, period.day)
    return parts.drop_nulls("day")


def _seem_ending(column: Column, distinct: pl.Series, options: ReadingOptions, period: Period) -> bool:
    """The header decides. Where it is silent, 24:00 does, if the whole file closes its days that way."""
    if says_ending(column):
        return True
    parts = _parts(distinct, options, period)
    seconds = parts["seconds"].fill_null(0)
    closes = seconds == DAY_SECONDS
    if not closes.any():
        return False
    closed, begun = set(parts["day"].filter(closes)), set(parts["day"].filter(~closes))
    if (seconds == 0).any() or not closed & begun:
        raise InputError(
            "stamps",
            f"{column} has a stamp of 24:00, which suggests that stamps end their intervals, but its other "
            "stamps do not (such as one of 00:00); give `stamps` as beginning or ending",
        )
    return True


def _written(table: Table, columns: list[Column], zone: tzinfo, *, in_order: bool) -> _Written:
    """It takes a pass of its own, since only the whole file can settle the order of its dates."""
    is_typed = [column.dtype for column in columns] == [pl.Datetime]
    cells = columns[0].cells if is_typed else stamp_text(columns)
    sample = read_stamps(table.sample.select(cells).to_series(), zone, "day-first")[0]
    bare = sample["offset"].count() < max(sample["seconds"].count(), 1)
    stated = stated_offset(table, columns[::-1], zone) if bare else None
    if (by_row := zone_offsets(table, columns, zone) if bare else None) is not None:
        cells = pl.concat_str(stamp_text(columns), by_row.cast(pl.String).fill_null(""), separator=_APART)
    rows = table.rows.select(cells).unique(maintain_order=in_order).collect(engine="streaming")
    distinct = rows.to_series().drop_nulls()
    distinct = distinct if in_order else distinct.sort()
    if distinct.dtype == pl.String:
        code = cells.cast(pl.Enum(distinct)).to_physical()
    else:
        code = cells.replace_strict(distinct, pl.int_range(len(distinct), eager=True), default=None)
    offsets = pl.repeat(stated, len(distinct), dtype=pl.Int64, eager=True)
    if by_row is not None:
        offsets = distinct.str.extract(f"{_APART}(-?[0-9]+)$").cast(pl.Int64).fill_null(offsets)
        distinct = distinct.str.replace(f"{_APART}[-0-9]*$", "")
    return _Written(distinct, offsets, code.cast(pl.Int64).fill_null(len(distinct)))


def _refuse_doubtful_clock(column: Column, period: Period) -> None:
    if rival := foreign_clock(column.name, period.clock) or period.rival_clock:
        raise InputError(
            "timezone",
            f"the stamps of {column} have no UTC offset, and could be in {period.clock} or in {rival}; "
            "say which with `timezone`",
        )


def _within(seconds: Ints, period: Period, margin_seconds: int) -> Bools:
    edges = (period.begin - margin_seconds, period.end + margin_seconds)
    begun, ended = (np.searchsorted(np.sort(edge), seconds, "right") for edge in edges)
    return begun > ended

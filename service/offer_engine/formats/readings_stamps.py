"""Reads each distinct stamp of a table of readings once, and finds those that are wanted."""

from dataclasses import dataclass
from datetime import date, tzinfo
from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Ints
from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import InputError
from offer_engine.formats.instants import read_instants
from offer_engine.formats.readings_columns import (
    says_ending,
)
from offer_engine.formats.readings_schema import ReadingOptions
from offer_engine.formats.table import Column, Table
from offer_engine.formats.wording import quote
from offer_engine.formats.zones import foreign_clock


class Period(NamedTuple):
    """The readings that are wanted, and what helps to read their stamps."""

    begin: Ints
    end: Ints
    """Spans of seconds since 1970. They may overlap."""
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
    ending: bool
    assumed_clock: bool

    @property
    def span(self) -> tuple[int, int]:
        return int(self.second[self.placed].min()), int(self.second[self.placed].max())


def read_column(table: Table, columns: list[Column], options: ReadingOptions, period: Period) -> Stamps:
    """The stamps in one column, or in one of dates and one of times."""
    column = columns[-1]
    distinct, code = _distinct(table, columns)
    closes_at_24 = distinct.dtype == pl.String and distinct.str.contains("[ T]24:00").any()
    ending = options.stamps == "ending" if options.stamps else says_ending(column) or closes_at_24
    # An interval of a second lets both spellings of a clock change through, whatever the true length.
    found = read_instants(
        distinct,
        parse_zone(options.timezone) if options.timezone else period.clock,
        header=column.name,
        ending_seconds=int(ending),
        date_order=options.date_order,
        near=period.day,
    )
    if not found.frame["start"].count():
        example = f", such as {quote(str(distinct[0]))}," if len(distinct) else ""
        raise InputError("time_column", f"no cell of {column}{example} is a date with a time")
    if assumed_clock := found.bare and not options.timezone:
        _refuse_doubtful_clock(column, period)
    table.notes += found.notes + [f"The stamps of {column} end their intervals."] * ending

    rank = pl.col("rank")
    turns = found.frame.select(
        start=pl.coalesce(pl.when(rank == 1).then("first").when(rank > 1).then("second"), "start"),
        repeat=pl.when(rank == 0).then((pl.col("first") + pl.col("second") - 2 * pl.col("start")) // 60),
    )
    start, repeat_minutes = (np.append(each.fill_null(0).to_numpy(), 0) for each in turns)
    placed = np.append(turns["start"].is_not_null().to_numpy(), False)
    wanted = placed & (_within(start, period) | _within(start + 60 * repeat_minutes, period))
    return Stamps(code, start + ending, repeat_minutes, placed, wanted, ending, assumed_clock)


def _distinct(table: Table, columns: list[Column]) -> tuple[pl.Series, pl.Expr]:
    """It takes a pass of its own, since only the whole file can settle the order of its dates."""
    is_typed = [column.dtype for column in columns] == [pl.Datetime]
    cells = columns[0].cells if is_typed else columns[0].text
    if len(columns) > 1:
        cells = pl.concat_str([column.text for column in columns], separator=" ")
    distinct = table.rows.select(cells.unique()).collect(engine="streaming").to_series().drop_nulls().sort()
    if is_typed:
        code = cells.replace_strict(distinct, pl.int_range(len(distinct), eager=True), default=None)
    else:
        code = cells.cast(pl.Enum(distinct)).to_physical()
    return distinct, code.cast(pl.Int64).fill_null(len(distinct))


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

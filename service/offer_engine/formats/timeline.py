"""Gives each row of a forecast's table its day, and the instant at which its slot starts."""

import re
from datetime import datetime, tzinfo

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import ROW
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.instants import day_edges
from offer_engine.formats.slot_starts import slot_starts
from offer_engine.formats.stamp_side import move_closing_midnights, stamp_side
from offer_engine.formats.stamps import EPOCH, day_of, read_stamps
from offer_engine.formats.stated_clock import stated_offset, zone_offsets
from offer_engine.formats.table import Column, Table
from offer_engine.formats.time_columns import Layout
from offer_engine.formats.time_roles import TimeColumn, repeat_ranks, slot_numbers
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.undated import refuse_other_days
from offer_engine.formats.wording import listing, words
from offer_engine.formats.zones import (
    foreign_clock,
    header_offset,
    own_offsets,
    seconds_ahead,
)

_SLOTS_A_DAY = (24, 48, 96, 144, 288, 1440)
_NOTHING = pl.lit(None, pl.Int64)
_SECONDS, _OFFSET = pl.col("seconds"), pl.col("offset")


class Timeline:
    """Reads the time columns.

    `rows` has the columns of `slot_starts`; `label`, the time as written; and `flag`, what the row says of
    summer time.
    """

    def __init__(
        self, table: Table, layout: Layout, load: Column, options: ForecastOptions, zone: tzinfo
    ) -> None:
        self._table, self._layout, self._options, self._zone = table, layout, options, zone
        self._load, self._cells = load, table.rows.collect()
        self._ending = self._numbered = False
        clock = layout.clock
        if clock is None:
            parts = self._in_order()
        elif clock.role == "number":
            parts = self._from_numbers(clock)
        else:
            parts = self._from_stamps(clock)
        self.bare = parts["offset"].count() < parts["day"].count()
        shown = [each.cells.cast(pl.String) for each in (layout.date, clock, layout.within_hour) if each]
        flags = [
            column.text
            for column in table.columns
            if column not in layout.columns
            and (vocabulary.REPEAT_FLAG.within(column.name) or vocabulary.ZONE.within(column.name))
        ]
        self.rows = slot_starts(parts, zone, ending=self._ending, numbered=self._numbered).hstack(
            self._cells.select(
                label=pl.concat_str(shown or [pl.lit("")], separator=" ", ignore_nulls=True),
                flag=pl.concat_str([pl.col(ROW).cast(pl.String).str.head(0), *flags], ignore_nulls=True),
            )
        )

    def _note(self, text: str) -> None:
        self._table.notes.append(text)

    def _series(self, cells: pl.Expr) -> pl.Series:
        return self._cells.select(cells).to_series()

    def _read(self, cells: pl.Expr) -> pl.DataFrame:
        parts, notes = read_stamps(
            self._series(cells), self._zone, self._options.date_order, self._options.date
        )
        self._table.notes += notes
        return parts.with_columns(self._cells[ROW], position=_NOTHING, step=_NOTHING)

    def _days(self) -> pl.Series:
        """For rows whose clock gives no date."""
        if dates := self._layout.date:
            cells = dates.cells
            if self._series(cells).null_count() > self._cells.height / 2:
                self._note("A date holds for the rows below it.")
                cells = cells.forward_fill()
            return self._read(cells)["day"]
        if (day := self._options.date) is None:
            raise InputError("date", "the file has no full dates that can be read; give `date`")
        refuse_other_days(self._table, self._load, self._layout.columns, day, self._options.date_order)
        self._note(f"The table holds no dates, so its rows are taken to be {day}.")
        return pl.repeat((day - EPOCH).days, self._cells.height, dtype=pl.Int64, eager=True)

    def _in_order(self) -> pl.DataFrame:
        self._note("The table holds no times, so its values are taken to fill the day in order.")
        self._numbered = True
        parts = pl.DataFrame({ROW: self._cells[ROW], "day": self._days()})
        self._refuse_other_clocks(parts.with_columns(offset=self._offsets(self._layout.date)))
        nothing = dict.fromkeys(["seconds", "offset", "end_seconds", "step"], _NOTHING)
        return parts.with_columns(position=pl.int_range(pl.len()).over("day"), rank=0, **nothing)

    def _refuse_other_clocks(self, parts: pl.DataFrame) -> None:
        """Rows without times fill a day of `timezone`, so they must be written in it."""
        for day, offset in parts.select("day", "offset").drop_nulls().unique(maintain_order=True).iter_rows():
            edges = (datetime.fromtimestamp(each, self._zone) for each in day_edges(day_of(day), self._zone))
            if offset not in map(seconds_ahead, edges):
                raise InputError(
                    "timezone",
                    f"the file's clock is UTC{offset / 3600:+g} on {day_of(day)}, which {self._zone} is not; "
                    "give that clock as `timezone`, or add a column of times",
                )

    def _from_numbers(self, clock: TimeColumn) -> pl.DataFrame:
        texts = self._series(clock.cells)
        parts = pl.DataFrame(
            {
                ROW: self._cells[ROW],
                "day": self._days(),
                "number": slot_numbers(texts),
                "rank": repeat_ranks(texts),
            }
        ).with_columns(offset=self._offsets(clock), end_seconds=_NOTHING)
        # Where the zone's own clock changes, numbers may count straight through, which offsets would shift.
        changes = (_OFFSET.min() < _OFFSET.max()) & _OFFSET.is_in(own_offsets(self._zone)).all()
        parts = parts.with_columns(offset=pl.when(~changes.over("day")).then(_OFFSET))
        number = pl.col("number")
        count = self._slots_a_day(parts, clock)
        step = DAY_SECONDS // count
        parts = move_closing_midnights(parts.with_columns(seconds=number * step))
        parts = parts.with_columns(number=_SECONDS // step)
        from_zero = parts.select((number == 0).sum() > (number == count).sum()).item()
        position = number - (0 if from_zero else 1)
        if within := self._layout.within_hour:
            inner = slot_numbers(self._series(within.cells))
            if vocabulary.MINUTE.within(within.column.name):
                timed = parts.with_columns(
                    seconds=position * 3600 + inner * 60, position=_NOTHING, step=_NOTHING
                )
                # Where hours count from 1, "ending" in their header says nothing of the minutes.
                return self._sided(timed, clock if from_zero else within)
            intervals = within.moments.drop_nulls().n_unique()
            position, step = position * intervals + inner - 1, step // intervals
        elif from_zero and (self._options.stamps or ("ending" if clock.ends else None)) == "ending":
            return self._sided(
                parts.with_columns(seconds=number * step, position=_NOTHING, step=_NOTHING), clock
            )
        self._ending, self._numbered = not from_zero, True
        first = f"{int(not from_zero)} starts at midnight"
        self._note(
            f"Time comes from {self._names()}: slots of {step // 60} minutes, of which number {first}."
        )
        return parts.with_columns(position=position, step=step, seconds=(position + int(self._ending)) * step)

    def _slots_a_day(self, parts: pl.DataFrame, clock: TimeColumn) -> int:
        top = parts.group_by("day").agg(pl.col("number").max())["number"].quantile(0.75, "higher") or 0
        name = words(clock.column.name)
        fewest = 48 if re.search("settlement period|half|quarter|viertel", name) else 24
        count = next(count for count in _SLOTS_A_DAY if count >= fewest and top <= count * 25 / 24)
        minutes = DAY_SECONDS // 60 // count
        if count > fewest == 24 and vocabulary.HOUR.within(name) and self._options.slot_minutes != minutes:
            raise InputError(
                "slot_minutes",
                f"{clock.column} runs to {top:g}, past the hours of a day; "
                f"if it counts slots of {minutes} minutes, give that as `slot_minutes`",
            )
        return count

    def _from_stamps(self, clock: TimeColumn) -> pl.DataFrame:
        parts = self._read(clock.cells)
        if clock.role == "time":
            parts = parts.with_columns(day=self._days())
        else:  # Spreadsheets write midnight as the date alone.
            parts = parts.with_columns(_SECONDS.fill_null(0), pl.col("rank").fill_null(0))
        parts = parts.with_columns(_OFFSET.fill_null(self._offsets(clock)))
        if end := self._layout.end:
            ends = read_stamps(self._series(end.cells), self._zone, "day-first")[0]
            parts = parts.with_columns(end_seconds=ends["seconds"])
        if end or clock.spans:
            self._note(f"Time comes from {self._names()}, which give each slot's start and end.")
            return parts
        return self._sided(parts, clock)

    def _sided(self, parts: pl.DataFrame, clock: TimeColumn) -> pl.DataFrame:
        parts = move_closing_midnights(parts)
        side, reason = stamp_side(
            parts, clock, self._layout.unused, self._options.stamps, " ".join(self._table.titles), self._zone
        )
        self._ending = side == "ending"
        self._note(f"Time comes from {self._names()}. Stamps mark the {side} of their slots, {reason}.")
        return parts

    def _names(self) -> str:
        return listing(self._layout.columns)

    def _offsets(self, clock: TimeColumn | None) -> pl.Series:
        """Seconds ahead of UTC, from a column of zones or else the header."""
        stated = self._header_offset(clock) if clock else None
        by_row = zone_offsets(self._table, [self._load, *self._layout.columns], self._zone)
        offsets = self._cells.with_columns(offset=_NOTHING if by_row is None else by_row)["offset"]
        return offsets if stated is None else offsets.fill_null(stated)

    def _header_offset(self, clock: TimeColumn) -> int | None:
        if not clock.absolute and (other := foreign_clock(clock.column.name, self._zone)):
            raise InputError(
                "timezone",
                f"{clock.column} is in {other}, which {self._options.timezone} is not; "
                "give the file's own clock as `timezone`",
            )
        if clock.absolute:
            return header_offset(clock.column.name)
        return stated_offset(
            self._table, [each.column for each in (clock, self._layout.date) if each], self._zone
        )

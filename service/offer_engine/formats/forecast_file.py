"""A table understood as load over time, from which single days are read."""

import re
from dataclasses import fields
from datetime import date, timedelta

import polars as pl

from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import InputError
from offer_engine.formats.cells import ROW
from offer_engine.formats.clock_change import ignores_change, settle_starts
from offer_engine.formats.day_values import spread_evenly, to_forecast
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.load_column import choose_load, is_other_quantity
from offer_engine.formats.reshape import move_units_to_headers, unfold
from offer_engine.formats.slots import CalendarDay, Entry, RepeatedSlotError, place
from offer_engine.formats.stamps import day_of
from offer_engine.formats.table import Table
from offer_engine.formats.time_columns import choose_layout
from offer_engine.formats.time_roles import classify, refuse_unread_times
from offer_engine.formats.timeline import Timeline
from offer_engine.formats.units import find_unit
from offer_engine.formats.where import keep_where, suggest_where
from offer_engine.formats.wording import quote, rows_named
from offer_engine.planning.forecast import Forecast

_MOST_ROWS_A_DAY = 3000


class ForecastFile:
    """Faults of the whole file are raised on opening it, and those of a day on reading that day."""

    def __init__(self, table: Table, options: ForecastOptions) -> None:
        self._options, self._zone = options, parse_zone(options.timezone)
        table = keep_where(table, options.where)
        table, load = unfold(table) or (table, None)
        if load is None:
            table = move_units_to_headers(table)
        if options.column:
            load = table.find(options.column, "column")
        named = table.find(options.time_column, "time_column") if options.time_column else None
        times = classify(table, self._zone, load, named)
        self._layout = choose_layout(times, named, self._zone)
        self._load = load or choose_load(table, [each.column for each in times])
        self._table, self._cells, self.notes = table, table.rows.collect(), table.notes
        if self._layout.clock is None:
            refuse_unread_times(table, [self._load, *self._layout.columns])
        self._timeline = Timeline(table, self._layout, self._load, options, self._zone)
        self.notes.append(f"The load is {self._load}.")
        if is_other_quantity(self._load.name):
            self.notes.append(f"{self._load} does not sound like load. Check `column`.")
        self._unit = find_unit(table, self._load, options.unit)
        loads = self._cells.select(value=table.numbers(self._load), text=self._load.text)
        rows = self._timeline.rows.hstack(loads).with_row_index("index")
        self._undated = rows.filter(pl.col("day").is_null())
        self._rows = rows.drop_nulls("day").sort("day", maintain_order=True)
        runs = self._rows.with_row_index("at").group_by("day", maintain_order=True)
        self._runs = {
            day_of(day): (at, count)
            for day, at, count in runs.agg(pl.col("at").first(), pl.len()).iter_rows()
        }
        if not self._runs:
            raise InputError("file", f"has no row with a readable time{self._unread_hint()}")
        self._note_clock()

    def span(self) -> list[date]:
        first, last = min(self._runs), max(self._runs)
        return [first + timedelta(days) for days in range((last - first).days + 1)]

    def only_day(self) -> date:
        days = [day for day, (_, count) in self._runs.items() if count > 1] or list(self._runs)
        if len(days) > 1:
            raise InputError("date", f"the file covers {self._coverage()}; choose one day with `date`")
        return days[0]

    def read_day(self, when: date) -> tuple[Forecast, list[str]]:
        """The day's forecast, and notes on that day."""
        if when not in self._runs:
            cause = f"the file has no rows for {when}; it covers {self._coverage()}"
            raise InputError("date", cause + self._unread_hint())
        day, rows, notes = CalendarDay(when, self._zone), self._rows.slice(*self._runs[when]), list[str]()
        try:
            if rows.height > _MOST_ROWS_A_DAY:
                raise RepeatedSlotError("file", f"{when} has {rows.height:,} rows, over one for each minute")
            entries = self._entries(rows)
            self._refuse_ragged(entries)
            if self._layout.clock:
                step = self._step(rows, entries, day, notes)
                slots = place(settle_starts(entries, day, step, notes), day, step)
            else:
                slots = spread_evenly(entries, day, self._options.slot_minutes)
        except RepeatedSlotError as error:
            raise self._told_apart(rows, error.errors[0].message) from None
        except InputError as error:
            field, message = error.errors[0]
            raise InputError(field, message + self._unread_hint(rows[ROW])) from None
        return to_forecast(slots, day, self._load, self._unit, self._options, notes), notes

    def _entries(self, rows: pl.DataFrame) -> list[Entry]:
        return [Entry(*row) for row in rows.select(each.name for each in fields(Entry)).iter_rows()]

    def _coverage(self) -> str:
        first, last = min(self._runs), max(self._runs)
        return str(first) if first == last else f"{first} to {last}"

    def _step(self, rows: pl.DataFrame, entries: list[Entry], day: CalendarDay, notes: list[str]) -> int:
        step = rows["step"][0]
        if step is None and rows.height > 1:
            raise RepeatedSlotError("file", f"{rows_named(rows[ROW].to_list())} all have the same time")
        if step is None:
            raise InputError("file", f"has only {entries[0]} for {day.date}; a day needs all its slots")
        if step % 60:
            raise InputError(
                "file", f"has rows {step} s apart from {entries[0]}; slots must be whole minutes"
            )
        self._compare_with_neighbours(step, entries[0], day, notes)
        return step

    def _compare_with_neighbours(self, step: int, first: Entry, day: CalendarDay, notes: list[str]) -> None:
        """A day that lacks every other row looks whole, at twice the step."""
        beside = [self._runs.get(day.date + timedelta(days)) for days in (-1, 1)]
        others = list(filter(None, (self._rows["step"][run[0]] for run in beside if run and run[1] > 2)))
        if not others or step in others:
            return
        cause = f"rows are {step // 60} minutes apart on {day.date}, but {others[0] / 60:g} a day away"
        if step > max(others) and first.length is None:
            raise InputError("file", f"has mixed step lengths from {first}: {cause}; add the missing rows")
        notes.append(f"The step changes: {cause}.")

    def _refuse_ragged(self, entries: list[Entry]) -> None:
        long, short = self._table.long_rows, self._table.short_rows
        for entry in entries if long or short else ():
            # A run of short rows lacks a last column that is not known yet, such as the actual load.
            alone = entry.row - 1 not in short and entry.row + 1 not in short and entry.value is not None
            if fault := long.get(entry.row) or (alone and short.get(entry.row)):
                raise InputError("file", fault)

    def _unread_hint(self, near: pl.Series | None = None) -> str:
        rows = self._undated
        if near is not None:
            rows = rows.filter(pl.col(ROW).is_between(near.sort()[0] - 3, near.sort()[-1] + 3))
        if rows.is_empty():
            return ""
        return f". Row {rows[ROW][0]} was skipped, since {quote(rows['label'][0])} is not a date and time"

    def _told_apart(self, rows: pl.DataFrame, cause: str) -> InputError:
        used = [self._load, *self._layout.columns]
        others = [column for column in self._table.columns if column not in used]
        return suggest_where(self._cells[rows["index"]], rows["label"], others, self._options.where, cause)

    def _note_clock(self) -> None:
        if self._undated.height:
            self.notes.append(f"Skipped {rows_named(self._undated[ROW].to_list())}, without a readable time.")
        if not self._timeline.bare:
            self.notes.append(
                f"Stamps state their offset from UTC. Days are those of {self._options.timezone}."
            )
            return
        self.notes.append(f"Times without an offset are read in {self._options.timezone}.")
        titled = re.search(r"\b(UTC|GMT)\b", " ".join(self._table.titles))
        if titled and self._options.timezone not in ("UTC", "GMT", "+00:00"):
            self.notes.append(
                f"The title mentions {titled[0]}. If that is the file's clock, change `timezone`."
            )
        for when, run in self._runs.items():
            if (day := CalendarDay(when, self._zone)).gain < 0 and run[1] <= _MOST_ROWS_A_DAY:
                rows = self._rows.slice(*run)
                filled = [entry for entry in self._entries(rows) if entry.value]
                if rows["step"][0] and ignores_change(filled, day, rows["step"][0]):
                    self.notes.append(
                        f"The file has 24 hours on {when}, when the clock skips one. If it keeps standard "
                        f"time, summer days are an hour off: give `timezone` as {day.standard_offset}."
                    )
                    return

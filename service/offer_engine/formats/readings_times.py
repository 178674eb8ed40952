"""Finds the columns of a table of readings that say when each interval begins or ends."""

import re

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.dates import DATE
from offer_engine.formats.readings_columns import first_cells, only, usual_kind
from offer_engine.formats.table import Column, Table
from offer_engine.formats.time_roles import names_time, slot_numbers
from offer_engine.formats.wording import listing, words

_MIDNIGHT = r"(?i)[ T](0?0:00(:00([.,]0+)?)?|12:00(:00)? ?AM)$"
_CLOCK_TIME = r"[0-9]:[0-9]{2}"
_NUMBERING = (vocabulary.HOUR, vocabulary.PERIOD, vocabulary.MINUTE)
_MOST_HOURS = 25


def time_columns(table: Table, wanted: str | None) -> list[Column]:
    """One column of stamps, or one of dates and one of times or hours."""
    found = table.find(wanted, "time_column") if wanted else table.get("start")
    dated = [column for column in table.columns if _has_dates(table, column)]
    timed = [each for each in table.columns if each not in dated and usual_kind(table, each) == "time"]
    numbered = [each for each in table.columns if each not in dated + timed and _numbers_slots(table, each)]
    days = []
    if timed or numbered or found not in dated:
        days = [each for each in dated if _holds_days(table, each)]
    if found and found not in days:
        clock = found
    else:
        stamped = (
            []
            if found
            else [each for each in dated if each not in days and usual_kind(table, each) == "time"]
        )
        clocks = (
            stamped + timed or (_varying(table, numbered) if days else []) or ([found] if found else days)
        )
        clocks = [each for each in clocks if says_beginning(each)] or clocks
        clock = found if found and clocks == [found] else only(table, clocks, "start", "time_column")
    if clock in dated or not days:
        return [clock]
    if usual_kind(table, clock) != "time":
        _refuse_unless_hours(table, clock, numbered)
    return [found if found and found in days else _day_of(clock, days), clock]


def stamp_text(columns: list[Column]) -> pl.Expr:
    """Each row's stamp. Spreadsheets give a date the time 00:00."""
    if len(columns) == 1:
        return columns[0].text
    return pl.concat_str(columns[0].text.str.replace(_MIDNIGHT, ""), columns[1].text, separator=" ")


def says_beginning(column: Column) -> bool:
    return vocabulary.BEGINNING.within(column.name)


def says_ending(column: Column) -> bool:
    return vocabulary.ENDING.within(column.name) and not says_beginning(column)


def other_edge(table: Table, times: list[Column], ending: bool) -> list[Column]:
    """The columns that state the end of each interval that `times` begin, or the reverse. Often none."""
    named = [
        column
        for column in table.columns
        if column not in times and (says_beginning(column) if ending else says_ending(column))
    ]
    found = [column for column in named if usual_kind(table, column) == "time"]
    if len(found) != 1:
        return []
    return found if _has_dates(table, found[0]) else [*times[:-1], *found]


def _has_dates(table: Table, column: Column) -> bool:
    """An id such as 20240612 is no date."""
    may = usual_kind(table, column) == "time" or vocabulary.DATE.within(column.name)
    return may and any(re.search(DATE, cell.lower()) for cell in first_cells(table, column))


def _holds_days(table: Table, column: Column) -> bool:
    """All rows count, since a file in time order may start with a million stamps at midnight."""
    timed = column.text.str.replace(_MIDNIGHT, "").str.contains(_CLOCK_TIME).any()
    return not (
        table.sample.select(timed).item() or table.rows.select(timed).collect(engine="streaming").item()
    )


def _numbers_slots(table: Table, column: Column) -> bool:
    named = names_time(column.name) and any(terms.within(column.name) for terms in _NUMBERING)
    return named and any(re.fullmatch(r"(?i)[a-z ]*[0-9]{1,4}", cell) for cell in first_cells(table, column))


def _varying(table: Table, columns: list[Column]) -> list[Column]:
    """Leaves out the likes of an interval's length."""
    return [column for column in columns if len(table.distinct(column.text, 2)) > 1]


def _refuse_unless_hours(table: Table, clock: Column, numbered: list[Column]) -> None:
    """The number 7 is read as 07:00, so it must not stand for a period or be part of a time."""
    texts = table.distinct(clock.text, 2000)
    numbers = slot_numbers(texts).drop_nulls()
    if numbers.is_empty():
        return
    rivals = _varying(
        table, [each for each in numbered if each != clock and not vocabulary.HOUR.within(each.name)]
    )
    hours = vocabulary.HOUR.within(clock.name) and not re.search("half|quarter|viertel", words(clock.name))
    if rivals or not hours or (numbers > _MOST_HOURS).any():
        raise InputError(
            "time_column",
            f"the intervals are numbered in {listing([clock, *rivals])}, but only hours may be; "
            "write each one's time, like 13:30",
        )


def _day_of(clock: Column, days: list[Column]) -> Column:
    days = [each for each in days if not vocabulary.ISSUED.within(each.name)] or days
    days = [
        each
        for each in days
        if says_ending(each) == says_ending(clock) and says_beginning(each) == says_beginning(clock)
    ] or days
    days = [each for each in days if words(each.name) in ("date", "day")] or days
    if len(days) > 1:
        raise InputError(
            "time_column", f"{listing(days)} could each be the date of {clock}; name one with `time_column`"
        )
    return days[0]

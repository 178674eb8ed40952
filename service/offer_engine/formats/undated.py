"""Checks that a table without readable dates says nothing against the day that the user gives."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.dates import DATE, could_name, possible_days
from offer_engine.formats.table import Column, Table
from offer_engine.formats.table_schema import DateOrder
from offer_engine.formats.units import units_in
from offer_engine.formats.wording import quote

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th)?"
_YEARLESS = rf"\b(?:{_DAY}[-/ ]?{_MONTH}|{_MONTH}[-/ ]?{_DAY})\b"
_ANY_DATE = re.compile(rf"(?<![\d.])(?:(?P<whole>{DATE})(?![\d:])|{_YEARLESS})")
_TIME_OF_DAY = r"[ t,]*[0-9]{1,2}:[0-9]{2}.*"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FOR_DAY = re.compile(r"\b(for|für|pour|para|voor)\W+([a-z]+day\W+|the |den |le |el )?$")
_FEWEST_ROWS_A_DAY = 4


def refuse_other_days(
    table: Table, load: Column, times: list[Column], day: date, order: DateOrder | None
) -> None:
    for column in table.columns:
        if column != load and not vocabulary.MADE.within(column.name):
            for text in _calendar_cells(table, column, tells_time=column in times):
                if not _agrees(column.name, text, day, order):
                    raise InputError(
                        "date",
                        f"is {day}, but {column} holds {quote(text)}, which cannot be read as that day; "
                        "give the file's own day as `date`, or write its dates like 2024-06-01",
                    )
    named = [each for line in (*table.titles, load.name) for each in _days_named(line, day.year, order)]
    place = "the file is headed" if named else "the sheet is called"
    named = named or list(_days_named(table.sheet, day.year, order))
    if named and not any(day in days for _, days in named) and not _spans(named, day):
        raise InputError(
            "date",
            f"is {day}, but {place} {quote(named[0][0])}; give that day as `date`, "
            "or remove it there if the values are for another",
        )
    if len({text for text, _ in named}) > 1:
        table.notes.append(f"The heading names several days. Check that {load} is the load of {day}.")


def _calendar_cells(table: Table, column: Column, *, tells_time: bool) -> list[str]:
    """The distinct cells, without times of day, of a column that is named or looks like part of a date."""
    cells = column.text.str.to_lowercase().str.replace(_TIME_OF_DAY, "").replace("", None).drop_nulls()
    texts = table.rows.select(cells).collect().to_series()
    distinct = texts.unique(maintain_order=True)
    looks = texts.str.contains(rf"^(?:[a-z]+,? )?(?:{_YEARLESS}|{DATE})$").sum() > len(texts) / 2
    steady = len(distinct) <= table.height / _FEWEST_ROWS_A_DAY + 1
    other_figures = units_in(column.name) or vocabulary.ABOUT_A_DAY.within(column.name)
    terms = (vocabulary.DATE, vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    named = any(each.within(column.name) for each in terms) and steady and not tells_time
    return distinct.head(50).to_list() if (looks or named) and not other_figures else []


def _agrees(header: str, text: str, day: date, order: DateOrder | None) -> bool:
    if text.isdecimal() and len(text) <= 4:
        if vocabulary.YEAR.within(header):
            return int(text) in (day.year, day.year % 100)
        if vocabulary.MONTH.within(header):
            return int(text) in (day.month, 0)  # MM may be the minutes of whole hours.
    if not re.search(r"\d", text) and not vocabulary.MONTH.within(header):
        weekdays = [index for index, name in enumerate(_WEEKDAYS) if text in (name, name[:3])]
        return weekdays in ([], [day.weekday()])
    return could_name(text, day, order)


def _days_named(line: str, year: int, order: DateOrder | None) -> Iterator[tuple[str, set[date]]]:
    """Each date in a heading and the days it could be, but for those on which the file was made."""
    line = unicodedata.normalize("NFKC", line).lower().replace("_", " ")
    found = list(_ANY_DATE.finditer(line))
    for index, match in enumerate(found):
        before = line[found[index - 1].end() if index else 0 : match.start()]
        after = line[match.end() :] if len(found) == 1 else ""
        clocked = re.match(r"[ t,]+(?!0?0:00|24:00|23:59)\d{1,2}:\d\d", line[match.end() :])
        made = clocked or vocabulary.MADE.within(f"{before} {after}")
        days = possible_days(match["whole"] or f"{match[0]} {year}", order)
        if days and (_FOR_DAY.search(before) or not made):
            yield match[0], days


def _spans(named: list[tuple[str, set[date]]], day: date) -> bool:
    """Whether the heading gives a first and a last day, with `day` between them."""
    return len(named) == 2 and min(named[0][1]) <= day <= max(named[1][1])

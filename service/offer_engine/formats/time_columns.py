"""Finds which columns of a forecast's table say when a row applies."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Literal

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import kind_of
from offer_engine.formats.load_column import names_load
from offer_engine.formats.stamps import read_stamps
from offer_engine.formats.table import Column, Table
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.wording import quoted
from offer_engine.formats.zones import foreign_clock, header_offset

NUMBERED = r"(?i)^(?:[a-z]{1,8}[ _.]?){0,2}([0-9]{1,3})(?:[.,]0+)? ?(?:h|時|([abxr*]|dst))?$"
"""An hour's or period's number, and the mark of a repeated one."""

Role = Literal["stamp", "date", "time", "number"]

_CLOCK_WORDS = (vocabulary.DATE, vocabulary.HOUR, vocabulary.PERIOD, vocabulary.TIME, vocabulary.MINUTE)


@dataclass(frozen=True, eq=False)
class TimeColumn:
    column: Column
    role: Role
    cells: pl.Expr
    moments: pl.Series
    """What the first rows say, in seconds or as numbers."""
    absolute: bool = False
    """Whether it gives its offset from UTC."""
    spans: bool = False

    @property
    def begins(self) -> bool:
        return self.spans or (vocabulary.BEGINNING.within(self.column.name) and not self._says_end)

    @property
    def ends(self) -> bool:
        return self._says_end and not self.spans

    @property
    def _says_end(self) -> bool:
        return vocabulary.ENDING.within(self.column.name)


@dataclass(frozen=True, eq=False)
class Layout:
    """Without a `clock`, rows are in the order of the day. Without any date, the user gives it."""

    clock: TimeColumn | None
    date: TimeColumn | None = None
    end: TimeColumn | None = None
    within_hour: TimeColumn | None = None
    """Minutes, or the number of an interval, beside a `clock` that counts hours."""

    @property
    def columns(self) -> list[Column]:
        return [each.column for each in (self.date, self.clock, self.within_hour, self.end) if each]


def classify(table: Table, zone: tzinfo, load: Column | None, named: Column | None) -> list[TimeColumn]:
    """The columns that hold stamps, dates, times of day, or numbers of hours or periods."""
    found = [
        each
        for column in table.columns
        if column != load and (each := _classify(table.sample, column, zone, column == named))
    ]
    if not any(each.role in ("stamp", "date") for each in found):
        found += _date_in_three_columns(table, zone)
    return found


def _classify(sample: pl.DataFrame, column: Column, zone: tzinfo, named: bool) -> TimeColumn | None:
    texts = sample.select(column.text).to_series()
    filled = texts.drop_nulls().head(100)
    if filled.str.contains(r"\d").sum() <= len(filled) / 2:
        return None
    said = named or (any(terms.within(column.name) for terms in _CLOCK_WORDS) and not names_load(column.name))
    figures = sum(kind_of(text) == "number" for text in filled) > len(filled) / 2
    if figures and not said and names_load(column.name):
        return None
    numbers = texts.str.extract(NUMBERED).cast(pl.Int64)
    if said and texts.str.contains(r"^2[34][0-5][05]$").any() and not texts.str.contains(r"\D").any():
        return _read(sample, column, column.text.str.zfill(4), zone)  # 30 is 00:30 here.
    if numbers.count() > 0.8 * texts.count():
        calendar = any(
            terms.within(column.name) for terms in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
        )
        counts = (said or _counts_slots(numbers.drop_nulls())) and not calendar
        return TimeColumn(column, "number", column.text, numbers) if counts else None
    cells = column.cells if isinstance(column.dtype, pl.Datetime) else column.text
    found = _read(sample, column, cells, zone)
    return found if found and (said or not figures or _is_regular(found)) else None


def _read(sample: pl.DataFrame, column: Column, cells: pl.Expr, zone: tzinfo) -> TimeColumn | None:
    values = sample.select(cells).to_series()
    parts = read_stamps(values, zone, "day-first")[0]
    if parts["rank"].null_count() > values.null_count():
        parts = max(parts, read_stamps(values, zone, "month-first")[0], key=lambda each: each["day"].count())
    dated, seconds = parts["day"].count() > values.count() / 2, parts["seconds"].fill_null(0)
    if not dated and parts["seconds"].count() <= values.count() / 2:
        return None
    role: Role = (
        "time" if not dated else "stamp" if (seconds > 0).sum() > parts["day"].count() / 10 else "date"
    )
    moments = (parts["day"] * DAY_SECONDS if dated else 0) + seconds - parts["offset"].fill_null(0) * dated
    absolute = parts["offset"].count() > values.count() / 2 or header_offset(column.name) is not None
    return TimeColumn(column, role, cells, moments, absolute, parts["end_seconds"].count() > 0)


def _counts_slots(numbers: pl.Series) -> bool:
    """Whether a column without a telling header runs 0, 1, 2 or 1, 2, 3 through a day."""
    distinct = numbers.unique().sort()
    return len(distinct) >= 20 and distinct[0] <= 1 and distinct[-1] - distinct[0] < len(distinct) + 4


def _is_regular(found: TimeColumn) -> bool:
    """Whether figures without a telling header step like a clock, and so are not a load near 45,000."""
    moments = found.moments.drop_nulls()
    steps = moments.unique().sort().diff().drop_nulls()
    if found.role == "date":
        return len(moments) >= 20 * (len(steps) + 1) and len(steps) > 0 and steps.median() == DAY_SECONDS
    return len(steps) > 10 and steps.median() in (300, 600, 900, 1800, 3600) and (moments % 300 == 0).all()


def _date_in_three_columns(table: Table, zone: tzinfo) -> list[TimeColumn]:
    year, month, day = (
        next((column for column in table.columns if terms.within(column.name)), None)
        for terms in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    )
    if not (year and month and day):
        return []
    cells = pl.concat_str(year.text, month.text, day.text, separator="-")
    found = _read(table.sample, replace(day, name=f"{year.name}, {month.name}, {day.name}"), cells, zone)
    return [found] if found else []


def choose_layout(found: list[TimeColumn], named: Column | None, zone: tzinfo) -> Layout:
    """The columns to read the time from: those that tell the most rows apart, and of those the surest."""
    if named and not any(each.column == named for each in found):
        raise InputError("time_column", f"{named} holds no dates, times or period numbers")
    applying = [
        each for each in found if each.column == named or not vocabulary.ISSUED.within(each.column.name)
    ]
    dates = [each for each in applying if each.role == "date"]
    dates = (
        [each for each in dates if each.column == named] or [each for each in dates if not each.ends] or dates
    )
    clocks = [each for each in applying if each.role != "date"]
    if any(each.column == named for each in dates):
        clocks = [each for each in clocks if each.role != "stamp"]
    date = max(dates, key=lambda each: each.moments.n_unique(), default=None)
    layouts = [
        Layout(each, None if each.role == "stamp" else date, None, _within_hour(each, clocks))
        for each in [each for each in clocks if each.column == named] or clocks
    ]
    layout = _best(layouts, clocks, zone) if layouts else Layout(None, date)
    if layout.date and any(not each.moments.equals(layout.date.moments) for each in dates):
        raise _undecided(dates)
    return layout


def _within_hour(hours: TimeColumn, clocks: list[TimeColumn]) -> TimeColumn | None:
    if hours.role != "number" or not vocabulary.HOUR.within(hours.column.name):
        return None
    for each in clocks:
        if each.role == "number" and each is not hours:
            values = set(each.moments.drop_nulls())
            intervals = values in [set(range(1, count + 1)) for count in (2, 4, 6, 12)]
            if intervals or vocabulary.MINUTE.within(each.column.name):
                return each
    return None


def _best(layouts: list[Layout], clocks: list[TimeColumn], zone: tzinfo) -> Layout:
    def distinct(layout: Layout) -> int:
        parts = (each.moments for each in (layout.date, layout.clock, layout.within_hour) if each)
        return pl.DataFrame({str(index): part for index, part in enumerate(parts)}).n_unique()

    def sureness(clock: TimeColumn) -> tuple[bool, ...]:
        name = clock.column.name
        return (
            clock.absolute and clock.role == "stamp",
            not header_offset(name),  # "UTC+2" is often local time, with its summer.
            not foreign_clock(name, zone),
            clock.role == "stamp",
            clock.role == "time",
            clock.begins,
            clock.role == "number" and _is_named_clock(clock),
        )

    most = max(map(distinct, layouts))
    finest = {each.clock: each for each in layouts if distinct(each) >= 0.8 * most}
    rivals = [each for each in clocks if each in finest]
    rivals = [each for each in rivals if sureness(each) == max(map(sureness, rivals))]
    clock = min(rivals, key=lambda each: each.moments.head(5).sum())
    ends = [each for each in clocks if not clock.ends and _ends_slots_of(clock, each)]
    ends = [each for each in ends if each.ends or each in rivals or clock.begins]
    same = [each for each in rivals if each.moments.equals(clock.moments)]
    if len(same) + sum(each in ends for each in rivals) < len(rivals):
        raise _undecided(rivals)
    return replace(finest[clock], end=next(iter(ends), None))


def _is_named_clock(clock: TimeColumn) -> bool:
    return any(terms.within(clock.column.name) for terms in _CLOCK_WORDS)


def _ends_slots_of(start: TimeColumn, end: TimeColumn) -> bool:
    """Whether `end` is the "to" of a from-to pair: named so, or always one step later."""
    clocks = [(each.absolute, header_offset(each.column.name)) for each in (start, end)]
    if end is start or end.role != start.role or start.role == "number" or clocks[0] != clocks[1]:
        return False
    step = start.moments.unique().sort().diff().median()
    return end.ends or ((end.moments - start.moments) % DAY_SECONDS).median() == step


def _undecided(rivals: list[TimeColumn]) -> InputError:
    names = quoted(each.column.name for each in rivals)
    return InputError(
        "time_column", f"{names} could each say when a row applies; name one with `time_column`"
    )

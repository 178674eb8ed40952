"""Chooses the columns of a forecast's table that say when a row applies."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.table import Column
from offer_engine.formats.time_roles import TimeColumn, names_time
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.wording import quoted
from offer_engine.formats.zones import foreign_clock, header_offset

_FEWEST_STAMPS = 20
_WIDEST_OFFSET_SECONDS = 15 * 3600
"""UTC+14, and an hour between a slot's start and end."""


@dataclass(frozen=True)
class Layout:
    """Without a `clock`, rows are in the order of the day. Without any date, the user gives it."""

    clock: TimeColumn | None
    date: TimeColumn | None = None
    end: TimeColumn | None = None
    within_hour: TimeColumn | None = None
    """Minutes, or the number of an interval, beside a `clock` that counts hours."""
    unused: tuple[TimeColumn, ...] = ()
    """Other clocks, which may show that stamps end their slots."""

    @property
    def columns(self) -> list[Column]:
        return [each.column for each in (self.date, self.clock, self.within_hour, self.end) if each]


def choose_layout(found: list[TimeColumn], named: Column | None, zone: tzinfo) -> Layout:
    """The columns to read the time from: those that tell the most rows apart, and of those the surest."""
    if named and not any(each.column == named for each in found):
        raise InputError("time_column", f"{named} holds no dates, times or period numbers")
    applying = [
        each for each in found if each.column == named or not vocabulary.ISSUED.within(each.column.name)
    ]
    applying = applying or found
    dates = [each for each in applying if each.role == "date"]
    dates = (
        [each for each in dates if each.column == named] or [each for each in dates if not each.ends] or dates
    )
    clocks = _without_row_numbers([each for each in applying if each.role != "date"], named)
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
    unused = [each for each in applying if each.role != "date" and each.column not in layout.columns]
    return replace(layout, unused=tuple(unused))


def _without_row_numbers(clocks: list[TimeColumn], named: Column | None) -> list[TimeColumn]:
    """A running number tells all rows apart, and would turn two areas' hours into half-hours."""
    stamped = any(each.role != "number" and each.moments.n_unique() >= _FEWEST_STAMPS for each in clocks)
    return [
        each
        for each in clocks
        if each.role != "number" or each.column == named or (names_time(each.column.name) and not stamped)
    ] or clocks


def _within_hour(hours: TimeColumn, clocks: list[TimeColumn]) -> TimeColumn | None:
    if hours.role != "number" or not vocabulary.HOUR.within(hours.column.name):
        return None
    for each in clocks:
        if each.role == "number" and each is not hours:
            values = set(each.moments.drop_nulls())
            intervals = values in [set(range(1, count + 1)) for count in (2, 4, 6, 12)]
            if intervals or (vocabulary.MINUTE.within(each.column.name) and values != {0}):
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
    if far := [each for each in clocks if each in finest and _is_another_day(clock, each)]:
        raise _undecided([clock, *far])
    return replace(finest[clock], end=next(iter(ends), None))


def _is_another_day(clock: TimeColumn, other: TimeColumn) -> bool:
    """Whether two stamps of a row are further apart than any two clocks, as an issue and its target are."""
    apart = (clock.moments - other.moments).abs() > _WIDEST_OFFSET_SECONDS
    return clock.role == other.role == "stamp" and apart.sum() > apart.count() / 2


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

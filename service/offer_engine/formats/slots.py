"""Lays one day's rows on its slots, and refuses a day that they do not fill exactly once."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cached_property
from itertools import pairwise

from offer_engine.core.errors import InputError
from offer_engine.formats.instants import day_edges
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.wording import quote, rows_named
from offer_engine.formats.zones import seconds_ahead


@dataclass(slots=True)
class Entry:
    """A row, with the columns of a `Timeline`, and its load as a number and as written."""

    row: int
    start: int | None
    first: int | None
    second: int | None
    length: int | None
    position: int | None
    rank: int
    flag: str
    label: str
    value: float | None
    text: str | None

    def __str__(self) -> str:
        return f"row {self.row}" + (f" ({quote(self.label, 50)})" if self.label else "")


@dataclass(frozen=True)
class CalendarDay:
    date: date
    zone: tzinfo

    @cached_property
    def edges(self) -> tuple[int, int]:
        return day_edges(self.date, self.zone)

    @property
    def seconds(self) -> int:
        return self.edges[1] - self.edges[0]

    @property
    def gain(self) -> int:
        """The seconds that a clock change adds to the day, or takes from it."""
        return self.seconds - DAY_SECONDS

    def time_at(self, instant: int) -> str:
        moment = datetime.fromtimestamp(instant, self.zone).isoformat(timespec="minutes")
        return "24:00" if instant == self.edges[1] else moment[11 : None if self.gain else 16]

    @property
    def standard_offset(self) -> str:
        moments = (datetime.fromtimestamp(edge, self.zone) for edge in (self.edges[0] - 1, self.edges[1]))
        return min(moments, key=seconds_ahead).isoformat()[19:]


class RepeatedSlotError(InputError):
    """Several rows give one slot. The caller may know a column that tells them apart."""


def place(entries: list[Entry], day: CalendarDay, step: int) -> list[Entry]:
    """One entry for each slot, in order, each with its `start` and `length`."""
    _refuse_repeats(entries, day)
    ordered = sorted(entries, key=lambda entry: entry.start or 0)
    for entry in ordered:
        across_change = (step - day.gain) % DAY_SECONDS
        entry.length = step if entry.length in (None, across_change) else entry.length
    _refuse_mixed_steps(ordered, day, step)
    gaps, reached, before = [], day.edges[0], None
    for entry in [*ordered, None]:
        start = day.edges[1] if entry is None else entry.start or 0
        if start > reached:
            gaps.append((reached, start, before, entry))
        elif start < reached:
            end = f"{entry} starts at {day.time_at(start)}" if entry else "the day ends"
            cause = (
                f"{before} runs until {day.time_at(reached)}, but {end}" if before else f"{end}, too early"
            )
            raise InputError("file", f"has mixed step lengths on {day.date}: {cause}; mend that row")
        if entry:
            reached, before = start + (entry.length or 0), entry
    if gaps:
        raise _missing(gaps, ordered, day, step)
    return ordered


def _refuse_repeats(entries: list[Entry], day: CalendarDay) -> None:
    by_start = defaultdict(list)
    for entry in entries:
        by_start[entry.start or 0].append(entry)
    if repeated := [start for start, found in by_start.items() if len(found) > 1]:
        found = by_start[min(repeated)]
        others = f", and {len(repeated) - 1} more slots are repeated" if len(repeated) > 1 else ""
        raise RepeatedSlotError(
            "file",
            f"the slot at {day.time_at(min(repeated))} on {day.date} is duplicated, in "
            f"{rows_named([entry.row for entry in found])}{others}",
        )


def _refuse_mixed_steps(ordered: list[Entry], day: CalendarDay, step: int) -> None:
    """Rows that do not state their length are missing some if a gap stands alone, and longer if gaps run on."""
    gaps = [((after.start or 0) - (before.start or 0), before, after) for before, after in pairwise(ordered)]
    for index, (gap, before, after) in enumerate(gaps):
        if gap != before.length and (
            gap % step or [each[0] for each in gaps[index : index + 3]] == [gap] * 3
        ):
            raise InputError(
                "file",
                f"has mixed step lengths on {day.date}: most rows are {step / 60:g} minutes apart, but {after} "
                f"is {gap / 60:g} minutes after {before}; bring the day to one step",
            )


def _missing(
    gaps: list[tuple[int, int, Entry | None, Entry | None]], ordered: list[Entry], day: CalendarDay, step: int
) -> InputError:
    names = []
    for start, end, before, after in gaps:
        name = f"{day.time_at(start)} to {day.time_at(end)}"
        if end - start == step and not day.gain:
            number = (start - day.edges[0]) // step + 1
            name = f"{'hour' if step == 3600 else 'period'} {number}, {name}"
        names.append(f"{name}, after {before}" if before else f"{name}, before {after}")
    cure = "add the rows" if len(gaps) > 1 or gaps[0][1] - gaps[0][0] > step else "add the row"
    more = f"; and {len(names) - 3} more stretches" if len(names) > 3 else ""
    at_edge = gaps[0][2] is None or gaps[0][3] is None
    if len(gaps) == 1 and at_edge and ordered[0].position is None:
        cure += ", or check `timezone` and `stamps`"
    return InputError("file", f"is missing {'; and '.join(names[:3])}{more} on {day.date}; {cure}")

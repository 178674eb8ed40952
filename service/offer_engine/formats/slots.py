"""Lays one day's rows on its slots, and refuses a day that they do not fill exactly once."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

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


class Slot(NamedTuple):
    start: int
    seconds: int
    entry: Entry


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

    @property
    def standard_offset(self) -> str:
        moments = (datetime.fromtimestamp(edge, self.zone) for edge in (self.edges[0] - 1, self.edges[1]))
        return min(moments, key=seconds_ahead).isoformat()[19:]

    def holds(self, instant: int | None) -> bool:
        return instant is not None and self.edges[0] <= instant < self.edges[1]

    def time_at(self, instant: int) -> str:
        moment = datetime.fromtimestamp(instant, self.zone).isoformat(timespec="minutes")
        return "24:00" if instant == self.edges[1] else moment[11 : None if self.gain else 16]


class RepeatedSlotError(InputError):
    """Several rows give one slot. The caller may know a column that tells them apart."""


class _Gap(NamedTuple):
    start: int
    end: int
    place: str


def place(entries: list[Entry], day: CalendarDay, step: int) -> list[Slot]:
    """The day's slots, in order. Each entry starts within the day."""
    # A from-to label across a clock change looks longer or shorter than it is.
    usual = (None, (step - day.gain) % DAY_SECONDS)
    slots = [
        Slot(entry.start, step if entry.length in usual else entry.length or 0, entry)
        for entry in entries
        if entry.start is not None
    ]
    slots.sort(key=lambda slot: slot.start)
    _refuse_repeats(slots, day)
    _refuse_mixed_steps(slots, day, step)
    if gaps := _gaps(slots, day):
        raise _missing(gaps, day, step, stamped=slots[0].entry.position is None)
    return slots


def _refuse_repeats(slots: list[Slot], day: CalendarDay) -> None:
    rows = defaultdict(list)
    for slot in slots:
        rows[slot.start].append(slot.entry.row)
    if repeated := [start for start, found in rows.items() if len(found) > 1]:
        others = f", as are {len(repeated) - 1} more slots" if len(repeated) > 1 else ""
        slot_name = f"the slot at {day.time_at(repeated[0])} on {day.date}"
        raise RepeatedSlotError(
            "file", f"{slot_name} is duplicated, in {rows_named(rows[repeated[0]])}{others}"
        )


def _refuse_mixed_steps(slots: list[Slot], day: CalendarDay, step: int) -> None:
    """A wide gap that stands alone is missing rows, but a run of them is a longer step."""
    starts = [*(slot.start for slot in slots), day.edges[1]]
    gaps = [after - before for before, after in pairwise(starts)]
    for index, (slot, gap) in enumerate(zip(slots, gaps, strict=True)):
        if gap < slot.seconds or (
            gap > slot.seconds and (gap % step or gaps[index : index + 3] == [gap] * 3)
        ):
            following = slots[index + 1].entry if index + 1 < len(slots) else "the end of the day"
            raise InputError(
                "file",
                f"has mixed step lengths on {day.date}: {slot.entry} should last {slot.seconds / 60:g} "
                f"minutes, but {following} comes {gap / 60:g} minutes later; bring the day to one step",
            )


def _gaps(slots: list[Slot], day: CalendarDay) -> list[_Gap]:
    starts = [*(slot.start for slot in slots), day.edges[1]]
    gaps = [
        _Gap(slot.start + slot.seconds, following, f"after {slot.entry}")
        for slot, following in zip(slots, starts[1:], strict=True)
        if slot.start + slot.seconds < following
    ]
    if starts[0] > day.edges[0]:
        gaps.insert(0, _Gap(day.edges[0], starts[0], f"before {slots[0].entry}"))
    return gaps


def _missing(gaps: list[_Gap], day: CalendarDay, step: int, *, stamped: bool) -> InputError:
    names = []
    for gap in gaps[:3]:
        name = f"{day.time_at(gap.start)} to {day.time_at(gap.end)}, {gap.place}"
        if gap.end - gap.start == step and not day.gain:
            name = f"{'hour' if step == 3600 else 'period'} {(gap.end - day.edges[0]) // step}, {name}"
        names.append(name)
    if len(gaps) > 3:
        names.append(f"{len(gaps) - 3} more stretches")
    at_edge = len(gaps) == 1 and (gaps[0].start == day.edges[0] or gaps[0].end == day.edges[1])
    cure = "add what is missing" + (", or check `timezone` and `stamps`" if stamped and at_edge else "")
    return InputError("file", f"{day.date} is missing {'; and '.join(names)}; {cure}")

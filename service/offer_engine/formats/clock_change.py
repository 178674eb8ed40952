"""The ways in which files spell a day of 23 or 25 hours."""

from collections import Counter, defaultdict
from itertools import pairwise

from offer_engine.core.errors import InputError
from offer_engine.formats.slots import CalendarDay, Entry
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.wording import rows_named


def settle_starts(entries: list[Entry], day: CalendarDay, step: int, notes: list[str]) -> list[Entry]:
    """The entries that belong to the day, each with its final `start`."""
    if day.gain:
        notes.append(f"The clock changes on {day.date}, which has {day.seconds / 3600:g} hours.")
        if _counts_elapsed_time(entries, day, step):
            notes.append("Its slots are numbered straight through the change.")
            for entry in entries:
                entry.start = day.edges[0] + (entry.position or 0) * step
        elif day.gain > 0:
            _split_repeated_hour(entries, day, notes)
    entries = _without_placeholders(entries, day, notes)
    if ignores_change(entries, day, step):
        raise _wrong_clock(entries, day)
    if not entries:
        raise InputError("date", f"the file has no values for {day.date}")
    for entry in entries:
        if entry.start is None:
            raise InputError("timezone", f"{entry} is a time that the clock skips; {_standard_time(day)}")
        if not day.holds(entry.start):
            slots = f"{day.seconds // step} slots of {step / 60:g} minutes"
            raise InputError("file", f"{entry} lies outside {day.date}, which has {slots}; check `timezone`")
    return entries


def _counts_elapsed_time(entries: list[Entry], day: CalendarDay, step: int) -> bool:
    """Whether numbers run to 23 or 25, and are not the clock's hours with one left out or repeated."""
    positions = [entry.position for entry in entries if entry.value and entry.position is not None]
    if not positions or any(entry.rank and entry.value for entry in entries):
        return False
    usual = DAY_SECONDS // step
    if day.gain < 0:
        return max(positions) < day.seconds // step
    return max(positions) >= usual and not _move_extra_hour_to_its_place(entries, usual)


def _move_extra_hour_to_its_place(entries: list[Entry], usual: int) -> bool:
    """Some files call the repeated hour 25, and list it where it happens: 1, 2, 25, 3."""
    positions = [entry.position or 0 for entry in entries]
    if len(entries) != 25 or usual != 24 or [each for each in positions if each != 24] != list(range(24)):
        return False
    index = positions.index(24)
    before, extra = entries[index - 1], entries[index]
    if before.first is None:
        return False
    extra.start, extra.first, extra.second = before.start, before.first, before.second
    return True


def _split_repeated_hour(entries: list[Entry], day: CalendarDay, notes: list[str]) -> None:
    twins = defaultdict(list)
    for entry in entries:
        if entry.first is not None:
            twins[entry.first].append(entry)
    twinned = {first for first, rows in twins.items() if len(rows) > 1}
    plain = [entry for entry in entries if entry.first not in twinned and entry.start is not None]
    steps = {(after.start or 0) > (before.start or 0) for before, after in pairwise(plain)}
    # Only a row before the change shows which flag is the early one.
    early_flag = next((entry.flag for entry in plain if entry.start == day.edges[0]), None)
    for pair in twins.values():
        if len(pair) != 2:
            continue
        marks = [(entry.rank, entry.flag != early_flag) for entry in pair]
        if marks[0] != marks[1]:
            backwards, note = marks[0] > marks[1], "The file marks which rows repeat the hour."
        elif len(steps) == 1 and not _in_sequence(pair, entries, twinned, backwards=steps == {False}):
            raise InputError(
                "file",
                f"{pair[0]} and row {pair[1].row} fall in the hour that {day.date} repeats, but one is out "
                "of sequence and may be a duplicate; put the repeated hour in its place, or add UTC offsets",
            )
        elif len(steps) == 1 or pair[0].value == pair[1].value:
            backwards, note = steps == {False}, "The order of the rows tells the two repeated hours apart."
        else:
            raise InputError(
                "file",
                f"{pair[0]} and row {pair[1].row} fall in the hour that {day.date} repeats, and in an "
                "unsorted file nothing tells which is first; sort the rows by time, or add UTC offsets",
            )
        early, late = pair[::-1] if backwards else pair
        early.start, late.start = early.first, late.second
        if note not in notes:
            notes.append(note)


def _in_sequence(pair: list[Entry], entries: list[Entry], twinned: set[int], *, backwards: bool) -> bool:
    """Whether both rows stand after the day's earlier hours and before its later ones."""
    repeated, passed, placed = pair[0].first or 0, 0, []
    for entry in reversed(entries) if backwards else entries:
        if any(entry is twin for twin in pair):
            passed += 1
        elif entry.first not in twinned and entry.start is not None:
            placed.append(passed == (0 if entry.start < repeated else 2))
    return all(placed)


def _without_placeholders(entries: list[Entry], day: CalendarDay, notes: list[str]) -> list[Entry]:
    """Files with a fixed number of rows or columns a day leave the spare ones blank, or zero."""
    filled = Counter(entry.start for entry in entries if entry.value)
    kept, spare = list[Entry](), list[Entry]()
    for entry in entries:
        doubles = filled[entry.start] and (day.gain < 0 or (entry.rank and not day.gain))
        blank = entry.value == 0 or (entry.value is None and not any(map(str.isdigit, entry.text or "")))
        (spare if blank and (doubles or not day.holds(entry.start)) else kept).append(entry)
    if spare and day.gain:
        rows = rows_named([entry.row for entry in spare])
        notes.append(f"Skipped the blank or zero values of the hour that does not exist, in {rows}.")
    return kept


def ignores_change(entries: list[Entry], day: CalendarDay, step: int) -> bool:
    """Whether the rows make a plain day of 24 hours, although the clock changes."""
    labels = {entry.label for entry in entries}
    if not day.gain or len(labels) != DAY_SECONDS // step:
        return False
    if day.gain < 0:
        return len({entry.start for entry in entries} - {None}) == day.seconds // step
    return len(entries) == len(labels) and any(entry.first is not None for entry in entries)


def _wrong_clock(entries: list[Entry], day: CalendarDay) -> InputError:
    other = "leave the skipped hour blank" if day.gain < 0 else "add the rows of the repeated hour"
    rows = rows_named([entry.row for entry in entries])
    return InputError(
        "timezone",
        f"{day.date} has {day.seconds / 3600:g} hours in {day.zone}, but the file has {len(entries)} values "
        f"for 24 hours, in {rows}; {_standard_time(day)}; if not, {other}",
    )


def _standard_time(day: CalendarDay) -> str:
    return (
        f"if the file keeps standard time all year, give `timezone` as the fixed offset {day.standard_offset}"
    )

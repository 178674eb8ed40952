"""Turns a day's placed rows into a forecast: checks the loads, and resamples them."""

from collections import defaultdict
from datetime import datetime
from math import fsum

from offer_engine.core.errors import InputError
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.slots import CalendarDay, Entry
from offer_engine.formats.table import Column
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.units import Stated
from offer_engine.formats.wording import listing, quote, rows_named
from offer_engine.planning.forecast import MAX_SLOTS, MIN_SLOTS, Forecast

_USUAL_MINUTES = (60, 30, 15, 10, 5, 1)
_MOST_LOAD = 1e12


def bare_step(entries: list[Entry], day: CalendarDay, slot_minutes: int | None) -> int:
    """Spreads values without times evenly over the day, and gives their step in seconds."""
    count = len(entries)
    minutes = day.seconds / 60 / count
    if minutes not in (*_USUAL_MINUTES, slot_minutes):
        counts = listing(f"{day.seconds // 60 // each} of {each} minutes" for each in _USUAL_MINUTES[:3])
        cure = "add or remove values"
        if day.gain and DAY_SECONDS / 60 / count in _USUAL_MINUTES:
            cure = f"if they keep standard time, give `timezone` as the fixed offset {day.standard_offset}"
        elif minutes.is_integer():
            cure = f"if each is for {minutes:g} minutes, give that as `slot_minutes`"
        raise InputError(
            "file",
            f"has {count} values without times, in {rows_named([entry.row for entry in entries])}, but "
            f"{day.date} has {day.seconds / 3600:g} hours, which take {counts.replace(' and ', ' or ')}; {cure}",
        )
    step = day.seconds // count
    for index, entry in enumerate(entries):
        entry.start = day.edges[0] + index * step
    return step


def to_forecast(
    entries: list[Entry],
    day: CalendarDay,
    load: Column,
    unit: Stated,
    options: ForecastOptions,
    notes: list[str],
) -> Forecast:
    """`entries` fill the day, in order."""
    _check_loads(entries, day, load, unit.scale)
    if zeros := [entry.row for entry in entries if entry.value == 0]:
        notes.append(f"The load is zero in {rows_named(zeros)}. Check that this does not stand for no data.")
    seconds = _slot_seconds(entries, day, options.slot_minutes)
    values = _resample(entries, day, seconds, power=not unit.unit.endswith("h"))
    if len(values) < len(entries):
        how = "adding up energy" if unit.unit.endswith("h") else "averaging power"
        notes.append(f"Resampled {len(entries)} slots to {len(values)} of {seconds // 60} minutes, {how}.")
    start = datetime.fromtimestamp(day.edges[0], day.zone)
    if start.isoformat().count(":") > 3:
        raise InputError("timezone", f"its offset on {day.date} is not whole minutes; give a fixed offset")
    return Forecast(
        start=datetime.fromisoformat(start.isoformat()),
        timezone=options.timezone,
        slot_minutes=seconds // 60,
        unit=unit.unit,
        values=values if unit.scale == 1 else [float(f"{value * unit.scale:.15g}") for value in values],
    )


def _check_loads(entries: list[Entry], day: CalendarDay, load: Column, scale: float) -> None:
    if bad := [entry for entry in entries if entry.value is None]:
        shown = quote(bad[0].text) if bad[0].text else "empty"
        if len(bad) == len(entries):
            rows = rows_named([entry.row for entry in bad])
            cause = f"{load} has no numbers on {day.date}: it is {shown} in {rows}"
            raise InputError("column", f"{cause}; choose another `date` or `column`")
        more = f", and {len(bad) - 1} more slots of {day.date} have none" if len(bad) > 1 else ""
        cure = "mend that cell, or choose another `column`"
        if any(mark in (bad[0].text or "") for mark in ",."):
            cure = "mend that cell, or check `decimal_mark`"
        raise InputError("file", f"{bad[0]} has no number in {load}: the cell is {shown}{more}; {cure}")
    for entry in entries:
        if not 0 <= (entry.value or 0) * scale <= _MOST_LOAD:
            cause = "cannot be negative" if (entry.value or 0) < 0 else f"cannot pass {_MOST_LOAD:g}"
            raise InputError(
                "file",
                f"{entry} has {entry.value:g} in {load}, but load {cause}; choose a `column` of gross load",
            )


def _slot_seconds(entries: list[Entry], day: CalendarDay, slot_minutes: int | None) -> int:
    longest = max(entries, key=lambda entry: entry.length or 0)
    step = longest.length or 0
    if slot_minutes is None and (other := next((each for each in entries if each.length != step), None)):
        raise InputError(
            "slot_minutes",
            f"{day.date} has mixed step lengths: {longest} lasts {step / 60:g} minutes, and {other} "
            f"{(other.length or 0) / 60:g}; give `slot_minutes` as {step / 60:g} to resample the day",
        )
    seconds = 60 * slot_minutes if slot_minutes else step
    if seconds % step:
        cause = f"is {slot_minutes}, but must be a multiple of the file's step of {step / 60:g} minutes"
    elif day.seconds % seconds:
        cause = f"is {slot_minutes}, which does not divide the {day.seconds / 3600:g} hours of {day.date}"
    elif not MIN_SLOTS <= day.seconds // seconds <= MAX_SLOTS:
        cause = (
            f"{day.date} would have {day.seconds // seconds:,} slots, but a forecast has {MIN_SLOTS} to "
            f"{MAX_SLOTS}; shorter ones can be resampled with `slot_minutes`"
        )
    else:
        return seconds
    raise InputError("slot_minutes", cause)


def _resample(entries: list[Entry], day: CalendarDay, seconds: int, *, power: bool) -> list[float]:
    slots = defaultdict(list)
    for entry in entries:
        slot, into = divmod((entry.start or 0) - day.edges[0], seconds)
        if into + (entry.length or 0) > seconds:
            raise InputError("slot_minutes", f"{entry} lies across two slots of {seconds // 60} minutes")
        slots[slot].append((entry.value or 0.0) * ((entry.length or 0) / seconds if power else 1))
    return [fsum(parts) for parts in slots.values()]

"""Turns a day's slots into a forecast: checks the loads, and resamples them."""

from collections import defaultdict
from datetime import datetime
from math import fsum

from offer_engine.core.errors import InputError
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.slots import CalendarDay, Entry, Slot
from offer_engine.formats.table import Column
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.units import Stated
from offer_engine.formats.wording import quote, rows_named
from offer_engine.planning.forecast import MAX_SLOTS, MIN_SLOTS, Forecast

_USUAL_MINUTES = (60, 30, 15, 10, 5, 1)
_MOST_LOAD = 1e12


def spread_evenly(entries: list[Entry], day: CalendarDay, slot_minutes: int | None) -> list[Slot]:
    """The slots of values that have no times."""
    count = len(entries)
    minutes = day.seconds / 60 / count
    if minutes not in (*_USUAL_MINUTES, slot_minutes):
        counts = " or ".join(f"{day.seconds // 60 // each} of {each} minutes" for each in (60, 30, 15))
        cure = "give a value for each slot"
        if day.gain and DAY_SECONDS / 60 / count in _USUAL_MINUTES:
            cure = f"if they keep standard time, give `timezone` as the fixed offset {day.standard_offset}"
        elif minutes.is_integer() and count >= MIN_SLOTS:
            cure = f"if each is for {minutes:g} minutes, give that as `slot_minutes`"
        raise InputError(
            "file",
            f"has {count} values without times, in {rows_named([entry.row for entry in entries])}, but "
            f"{day.date} has {day.seconds / 3600:g} hours, which take {counts}; {cure}",
        )
    step = day.seconds // count
    return [Slot(day.edges[0] + index * step, step, entry) for index, entry in enumerate(entries)]


def to_forecast(
    slots: list[Slot],
    day: CalendarDay,
    load: Column,
    unit: Stated,
    options: ForecastOptions,
    notes: list[str],
) -> Forecast:
    power = not unit.unit.endswith("h")
    if power and any(slot.entry.text is None for slot in slots):
        slots = _at_the_columns_own_step(slots, load, options.slot_minutes, notes)
    _check_loads([slot.entry for slot in slots], day, load, unit.scale)
    if zeros := [slot.entry.row for slot in slots if slot.entry.value == 0]:
        notes.append(f"The load is zero in {rows_named(zeros)}. Check that this does not stand for no data.")
    seconds = _slot_seconds(slots, day, options.slot_minutes)
    values = _resample(slots, seconds, power=power)
    if len(values) < len(slots):
        how = "averaging power" if power else "adding up energy"
        notes.append(f"Resampled {len(slots)} slots to {len(values)} of {seconds // 60} minutes, {how}.")
    start = datetime.fromtimestamp(day.edges[0], day.zone)
    if day.edges[0] % 60:
        raise InputError("timezone", f"its offset on {day.date} is not whole minutes; give a fixed offset")
    return Forecast(
        start=datetime.fromisoformat(start.isoformat()),
        timezone=options.timezone,
        slot_minutes=seconds // 60,
        unit=unit.unit,
        values=values if unit.scale == 1 else [float(f"{value * unit.scale:.15g}") for value in values],
    )


def _at_the_columns_own_step(
    slots: list[Slot], load: Column, slot_minutes: int | None, notes: list[str]
) -> list[Slot]:
    """Among rows of quarter-hours, a column may have a value only every half hour or hour."""
    filled = [slot for slot in slots if slot.entry.text is not None]
    every = len(slots) // max(len(filled), 1)
    if every not in (2, 4) or filled != slots[::every] or len({slot.seconds for slot in slots}) > 1:
        return slots
    minutes = every * slots[0].seconds // 60
    cause = f"{load} has a value only every {minutes} minutes"
    if not slot_minutes or slot_minutes % minutes:
        raise InputError(
            "slot_minutes",
            f"{cause}, and is empty in {slots[1].entry}; to read it so, give `slot_minutes` as {minutes}",
        )
    notes.append(f"{cause}, and is read at that step.")
    return [slot._replace(seconds=60 * minutes) for slot in filled]


def _check_loads(entries: list[Entry], day: CalendarDay, load: Column, scale: float) -> None:
    if bad := [entry for entry in entries if entry.value is None]:
        shown = quote(bad[0].text) if bad[0].text else "empty"
        if len(bad) == len(entries):
            rows = rows_named([entry.row for entry in bad])
            cause = f"{load} has no numbers on {day.date}: it is {shown} in {rows}"
            raise InputError("column", f"{cause}; choose another `date` or `column`")
        more = f", and {len(bad) - 1} more slots of {day.date} have none" if len(bad) > 1 else ""
        marked = any(mark in (bad[0].text or "") for mark in ",.")
        cure = "mend that cell, or " + ("check `decimal_mark`" if marked else "choose another `column`")
        raise InputError("file", f"{bad[0]} has no number in {load}: the cell is {shown}{more}; {cure}")
    for entry in entries:
        if entry.value and not 0 < entry.value * scale <= _MOST_LOAD:
            cause = "cannot be negative" if entry.value < 0 else f"cannot pass {_MOST_LOAD:g}"
            raise InputError(
                "file",
                f"{entry} has {entry.value:g} in {load}, but load {cause}; choose a `column` of gross load",
            )


def _slot_seconds(slots: list[Slot], day: CalendarDay, slot_minutes: int | None) -> int:
    longest = max(slots, key=lambda slot: slot.seconds)
    step = longest.seconds
    if slot_minutes is None and (other := next((slot for slot in slots if slot.seconds != step), None)):
        raise InputError(
            "slot_minutes",
            f"{day.date} has mixed step lengths: {longest.entry} lasts {step / 60:g} minutes, "
            f"and {other.entry} {other.seconds / 60:g}; give `slot_minutes` as {step / 60:g} to resample it",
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


def _resample(slots: list[Slot], seconds: int, *, power: bool) -> list[float]:
    shares = defaultdict(list)
    for slot in slots:
        index, into = divmod(slot.start - slots[0].start, seconds)
        if into + slot.seconds > seconds:
            raise InputError("slot_minutes", f"{slot.entry} lies across two slots of {seconds // 60} minutes")
        shares[index].append((slot.entry.value or 0.0) * (slot.seconds / seconds if power else 1))
    return [fsum(parts) for parts in shares.values()]

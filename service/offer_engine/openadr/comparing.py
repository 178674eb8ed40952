"""Compares events by what they tell a device, since a VTN may write times and absent fields its own way."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from pydantic import AwareDatetime, TypeAdapter

_INSTANT, _DURATION = TypeAdapter[datetime](AwareDatetime), TypeAdapter(timedelta)


@dataclass(frozen=True)
class Schedule:
    targets: frozenset[str]
    units: frozenset[tuple[str, str]]
    periods: list[tuple[datetime, datetime]]
    prices: list[float]

    def overlaps(self, other: "Schedule") -> bool:
        return self.periods[0][0] < other.periods[-1][1] and other.periods[0][0] < self.periods[-1][1]


def schedule_of(event: dict[str, Any]) -> Schedule | None:
    """Null for anything but an event with one price in each interval."""
    try:
        periods, prices = [], []
        usual = event.get("intervalPeriod") or {}
        end = usual.get("start")
        for interval in event["intervals"]:
            own = interval.get("intervalPeriod") or {}
            start = _INSTANT.validate_python(own.get("start") or end)
            end = start + _DURATION.validate_python(own.get("duration") or usual["duration"])
            [[price]] = (payload["values"] for payload in interval["payloads"] if payload["type"] == "PRICE")
            periods.append((start, end))
            prices.append(float(price))
        targets = (t["values"] if isinstance(t, dict) else [t] for t in event.get("targets") or [])
        units = frozenset((each["currency"], each["units"]) for each in event["payloadDescriptors"])
        return Schedule(frozenset().union(*targets), units, periods, prices) if periods else None
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        return None


def difference(stored: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    """How the VTN's event differs from ours, in words. Null where it does not."""
    theirs, ours = schedule_of(stored), schedule_of(wanted)
    if theirs is None or ours is None:
        return "is not a series of prices"
    if theirs.targets != ours.targets:
        return "has other targets"
    if theirs.units != ours.units:
        return "has another currency or unit"
    if theirs.periods != ours.periods:
        return "has other intervals"
    for slot, (their, our) in enumerate(zip(theirs.prices, ours.prices, strict=True)):
        # Some JSON parsers miss a number's last bit.
        if not math.isclose(their, our, rel_tol=1e-14):
            return f"has the price {their} in slot {slot}, not {our}"
    return None

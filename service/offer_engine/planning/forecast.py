"""The load forecast of a request."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import InputError
from offer_engine.core.schema import Instant, Request, Share, ZoneName

MIN_SLOTS, MAX_SLOTS = 2, 600

Unit = Literal["kW", "MW", "GW", "kWh", "MWh", "GWh"]


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError(
            f"is {value:g}, but load cannot be negative; send the gross load, "
            "and put solar or other local generation in supply as a free first tier"
        )
    return value


Load = Annotated[float, Field(le=1e12, json_schema_extra={"minimum": 0}), AfterValidator(_not_negative)]


class Forecast(Request):
    """The load to plan for, in slots of equal length."""

    start: Instant
    """When the first slot starts, with its UTC offset."""
    timezone: ZoneName | None = None
    """The grid's clock: an IANA zone or a fixed offset such as -05:00. By default, the offset of `start`."""
    slot_minutes: int = Field(default=60, ge=1, le=1440)
    """Length of a slot, in minutes. Slots follow in elapsed time, so a day may have 23 or 25 hours."""
    unit: Unit
    """Unit of the values: mean power (kW, MW, GW) or energy per slot (kWh, MWh, GWh)."""
    values: list[Load] = Field(min_length=MIN_SLOTS, max_length=MAX_SLOTS)
    """Gross load of each slot, in `unit`."""
    error_share: Share = 0
    """Standard deviation of the forecast's error, as a share of each slot's load (0.03 is 3 %)."""

    @property
    def slot_hours(self) -> float:
        return self.slot_minutes / 60

    @property
    def mwh_per_unit(self) -> float:
        """The energy in one slot for a value of 1."""
        scale = {"k": 1e-3, "M": 1.0, "G": 1e3}[self.unit[0]]
        return scale if self.unit.endswith("h") else scale * self.slot_hours

    @property
    def clock(self) -> tzinfo:
        return parse_zone(self.timezone) if self.timezone else _fixed(self.start)

    def slot_edges(self, clock: tzinfo | None = None) -> list[datetime]:
        """The start of each slot and the end of the last, on `clock` (by default the grid's).

        Each carries a fixed offset, since Python compares and subtracts times of one zone by wall clock.
        """
        clock, first = clock or self.clock, self.start.astimezone(UTC)
        step = timedelta(minutes=self.slot_minutes)
        edges = ((first + slot * step).astimezone(clock) for slot in range(len(self.values) + 1))
        return [edge.astimezone(_fixed(edge)) for edge in edges]


def with_forecast(fields: Mapping[str, Any], forecast: Forecast) -> dict[str, Any]:
    """A request's fields with a file's `forecast`. Their `error_share` stays, since no file holds one.

    A segment's `load` is in the forecast's unit, so it must not meet a forecast in another.
    """
    match fields:
        case {"forecast": {"unit": str(unit)}, "population": {"segments": list(segments)}} if (
            unit != forecast.unit and any(isinstance(each, dict) and each.get("load") for each in segments)
        ):
            raise InputError(
                "forecast.unit",
                f"is {unit[:10]}, as are the segments' loads, but the file is in {forecast.unit}; "
                "convert those loads, or give each segment a load_share",
            )
    own = fields.get("forecast")
    kept = {"error_share": own["error_share"]} if isinstance(own, dict) and "error_share" in own else {}
    return {**fields, "forecast": dict(forecast) | kept}


def _fixed(instant: datetime) -> timezone:
    return timezone(instant.utcoffset() or timedelta())

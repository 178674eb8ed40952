"""The customers of a request: who is enrolled, and how flexible they are."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Name, Request, Share
from offer_engine.planning.forecast import MAX_SLOTS, Forecast, Load
from offer_engine.planning.tariff import MIN_MONEY, Amount, PositiveAmount

MAX_SEGMENTS, MAX_POINTS, MAX_EXPONENT = 50, 50, 10


class DiscomfortPoint(Request):
    """A point on the distribution function of discomfort."""

    discomfort: Amount
    """Discomfort of a one-hour move, in currency per MWh."""
    share: Share
    """Share of customers whose discomfort is at most that (0 to 1)."""


class Discomfort(Request):
    """What moving load costs a customer: a private `beta` times the hours moved to the `exponent`."""

    distribution: Literal["exponential", "uniform", "table"]
    """How `beta` is spread over customers."""
    mean: PositiveAmount | None = None
    """Mean discomfort of a one-hour move, in currency per MWh. For `exponential` and `uniform`."""
    exponent: float = Field(default=1, ge=0, le=MAX_EXPONENT)
    """How discomfort grows with the hours moved: 0 not at all, 1 in proportion."""
    points: list[DiscomfortPoint] | None = Field(default=None, min_length=1, max_length=MAX_POINTS)
    """For `table`: the distribution is linear through (0, 0) and these points, and flat after the last."""

    @model_validator(mode="after")
    def _fits_distribution(self) -> Self:
        needed, unused = ("points", "mean") if self.distribution == "table" else ("mean", "points")
        if getattr(self, needed) is None:
            raise InputError(needed, f"is required for the {self.distribution} distribution")
        if getattr(self, unused) is not None:
            raise InputError(unused, f"must be left out for the {self.distribution} distribution")
        discomfort = share = 0.0
        for index, point in enumerate(self.points or []):
            is_origin = index == 0 and point.discomfort == point.share == 0
            if point.discomfort < max(math.nextafter(discomfort, math.inf), MIN_MONEY) and not is_origin:
                raise InputError(
                    f"points[{index}].discomfort",
                    f"is {point.discomfort:g} after {discomfort:g}, but must rise from point to point, "
                    f"starting at {MIN_MONEY:f} or more",
                )
            if point.share < share:
                raise InputError(
                    f"points[{index}].share",
                    f"falls from {share:g} to {point.share:g}, but shares are cumulative and cannot fall",
                )
            discomfort, share = point.discomfort, point.share
        return self


class Segment(Request):
    """Enrolled customers who are alike in flexibility."""

    name: Name
    """A unique name. Rosters refer to it."""
    load_share: Share | None = None
    """The segment's share of the forecast (0 to 1). It is 1 if neither this nor `load` is given."""
    load: list[Load] | None = Field(default=None, max_length=MAX_SLOTS)
    """The segment's load in each slot, in the forecast's unit. In place of `load_share`."""
    movable_share: Share | None = None
    """Share of the segment's load that can move at all (0 to 1). By default 1."""
    movable_share_by_slot: list[Share] | None = Field(default=None, max_length=MAX_SLOTS)
    """The movable share of each slot. In place of `movable_share`."""
    discomfort: Discomfort | None = None
    """The discomfort of moving load. Give this or `discomfort_by_slot`."""
    discomfort_by_slot: list[Discomfort] | None = Field(default=None, max_length=MAX_SLOTS)
    """The discomfort of moving load out of each slot."""
    max_shift_hours: float | None = Field(default=None, ge=0, le=1e6)
    """The longest move, in hours. By default there is no limit."""
    correlation: Literal["shared", "independent"] = "shared"
    """Whether a customer has one `beta` for all destinations, or one for each. Matters for broadcast only."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for one, other in (
            ("load_share", "load"),
            ("movable_share", "movable_share_by_slot"),
            ("discomfort", "discomfort_by_slot"),
        ):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(other, f"cannot be given together with {one}; keep one of them")
        if self.discomfort is None and self.discomfort_by_slot is None:
            raise InputError("discomfort", "is required, unless discomfort_by_slot is given")
        return self

    def load_values(self, forecast: Forecast) -> list[float]:
        """The segment's load in each slot, in the forecast's unit."""
        share = 1.0 if self.load_share is None else self.load_share
        return self.load if self.load is not None else [share * value for value in forecast.values]

    def reach(self, forecast: Forecast) -> int:
        """The longest move, in slots."""
        longest = len(forecast.values) - 1
        if self.max_shift_hours is None:
            return longest
        return min(longest, math.floor(self.max_shift_hours / forecast.slot_hours + 1e-9))


class Population(Request):
    """The enrolled customers. Load outside every segment stays where it is and earns no discount."""

    segments: list[Segment] = Field(min_length=1, max_length=MAX_SEGMENTS)
    """The segments. Together they hold at most the forecast."""

    @model_validator(mode="after")
    def _unique_names(self) -> Self:
        names = [segment.name for segment in self.segments]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InputError(f"segments[{index}].name", f"repeats {name!r}, but names must be unique")
        return self

"""The money of a request: what customers pay, and what supply costs."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from offer_engine.core.currency import minor_digits
from offer_engine.core.decimals import as_decimal
from offer_engine.core.errors import InputError
from offer_engine.core.schema import Request, ZoneName
from offer_engine.planning.forecast import MAX_SLOTS

MAX_TIERS = 200
MIN_MONEY, MAX_MONEY = 1e-6, 1e9

Price = Annotated[float, Field(ge=-MAX_MONEY, le=MAX_MONEY)]
Amount = Annotated[float, Field(ge=0, le=MAX_MONEY)]
PositiveAmount = Annotated[float, Field(ge=MIN_MONEY, le=MAX_MONEY)]


class Tariff(Request):
    """What customers pay, and which discounts may be offered."""

    flat_rate: PositiveAmount
    """The rate without a discount, in currency per MWh (110 is 0.11 per kWh)."""
    currency: str = Field(json_schema_extra={"pattern": "^[A-Z]{3}$"})
    """ISO 4217 code of every amount of money."""
    timezone: ZoneName | None = None
    """The customers' clock, for rule texts and baseline day types. By default, the forecast's."""
    max_discount: Amount | None = None
    """The largest discount, in currency per MWh. At most the flat rate, which is the default."""
    discount_step: PositiveAmount | None = None
    """A tick that every discount is a multiple of, in currency per MWh."""

    @property
    def discount_cap(self) -> float:
        if self.max_discount is None:
            return self.flat_rate
        tick = self.tick_at(self.max_discount)
        return self.max_discount if tick is None or tick > self.flat_rate else tick

    def tick_at(self, amount: float) -> float | None:
        """The multiple of the step that `amount` is but for a float's error: 0.9 for `3 * 0.3`."""
        if not self.discount_step:
            return None
        tick = float(round(amount / self.discount_step) * as_decimal(self.discount_step))
        return tick if abs(amount - tick) <= 1e-12 * amount else None

    @field_validator("currency")
    @classmethod
    def _known_currency(cls, code: str) -> str:
        minor_digits(code)
        return code

    @model_validator(mode="after")
    def _discounts_fit(self) -> Self:
        if self.discount_cap > self.flat_rate:
            raise InputError(
                "max_discount",
                f"is {self.discount_cap:g}, but must be at most the flat rate of {self.flat_rate:g}",
            )
        if self.discount_step and self.discount_step > self.discount_cap:
            raise InputError(
                "discount_step",
                f"is {self.discount_step:g}, but must be at most the largest discount, {self.discount_cap:g}",
            )
        return self


class Tier(Request):
    """A band of supply at one marginal price."""

    up_to_mw: float | None = Field(default=None, ge=0, le=1e15)
    """The total load at which this tier ends, in MW whatever the forecast's unit. The last tier has none."""
    price: Price
    """Marginal cost within the tier, in currency per MWh. It may be negative."""


Tiers = Annotated[list[Tier], Field(min_length=1, max_length=MAX_TIERS)]


class Supply(Request):
    """The cost of supply, as exactly one of `tiers`, `tiers_by_slot` and `prices`."""

    tiers: Tiers | None = None
    """Tiers with rising prices, the same in every slot."""
    tiers_by_slot: list[Tiers] | None = Field(default=None, max_length=MAX_SLOTS)
    """A list of tiers for each slot."""
    prices: list[Price] | None = Field(default=None, max_length=MAX_SLOTS)
    """One price for each slot, in currency per MWh."""

    @model_validator(mode="after")
    def _one_convex_form(self) -> Self:
        given = [name for name in type(self).model_fields if getattr(self, name) is not None]
        if len(given) != 1:
            raise ValueError(
                "needs exactly one of tiers, tiers_by_slot and prices, "
                f"but has {' and '.join(given) or 'none'}"
            )
        if self.tiers:
            _check_tiers("tiers", self.tiers, may_be_empty=False)
        for slot, tiers in enumerate(self.tiers_by_slot or []):
            # A source such as solar has no capacity in some slots.
            _check_tiers(f"tiers_by_slot[{slot}]", tiers, may_be_empty=True)
        return self


def _check_tiers(field: str, tiers: list[Tier], *, may_be_empty: bool) -> None:
    if tiers[-1].up_to_mw is not None:
        raise InputError(
            f"{field}[{len(tiers) - 1}].up_to_mw", "must be left out: the last tier prices all further load"
        )
    for index, (below, tier) in enumerate(pairwise(tiers), start=1):
        if below.up_to_mw is None:
            raise InputError(f"{field}[{index - 1}].up_to_mw", "is required for every tier but the last")
        if tier.up_to_mw is not None and (
            tier.up_to_mw < below.up_to_mw or (tier.up_to_mw == below.up_to_mw and not may_be_empty)
        ):
            raise InputError(
                f"{field}[{index}].up_to_mw",
                f"is {tier.up_to_mw:g} after {below.up_to_mw:g}, but limits must rise: "
                "each is the total load at which its tier ends, not the tier's width",
            )
        if tier.price < below.price:
            raise InputError(
                f"{field}[{index}].price",
                f"falls from {below.price:g} to {tier.price:g}, but tier prices must rise with load",
            )

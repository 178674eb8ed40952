"""The request to evaluate a caller's own offers or discounts."""

from typing import Any, Self

from pydantic import ConfigDict, Field, model_validator

from offer_engine.core.schema import Name, Request, Share
from offer_engine.planning.forecast import MAX_SLOTS
from offer_engine.planning.offer_rules import check_discounts, check_offers
from offer_engine.planning.request import MAX_MOVES, PlanRequest, example_request
from offer_engine.planning.tariff import Amount


class OwnOffer(Request):
    """An offer that the caller has chosen."""

    segment: Name
    """Name of the segment that gets the offer."""
    from_slot: int | None = Field(default=None, ge=0, lt=MAX_SLOTS)
    """The slot that load leaves, counted from 0. Null for robust."""
    to_slot: int = Field(ge=0, lt=MAX_SLOTS)
    """The slot that load moves to, counted from 0."""
    fraction: Share
    """Share of the segment that gets the offer (0 to 1)."""
    discount: Amount
    """The discount, in currency per MWh."""


_EXAMPLE: dict[str, Any] = example_request() | {
    "mechanism": "robust",
    "offers": [{"segment": "all", "to_slot": 4, "fraction": 0.1, "discount": 2.5}],
}


class EvaluationRequest(PlanRequest):
    """A day, and the caller's own offers or broadcast discounts for it."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    offers: list[OwnOffer] | None = Field(default=None, max_length=MAX_MOVES)
    """The offers, for base, optimized and robust."""
    discounts: list[Amount] | None = Field(default=None, max_length=MAX_SLOTS)
    """For broadcast: the discount of each slot, in currency per MWh."""

    @model_validator(mode="after")
    def _keeps_the_rules(self) -> Self:
        if self.mechanism == "broadcast":
            check_discounts(self)
        else:
            check_offers(self)
        return self

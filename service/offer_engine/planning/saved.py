"""A plan together with its request: what assignment, settlement and simulation start from."""

from typing import Any

from pydantic import BaseModel, field_validator

from offer_engine.planning.request import PlanRequest
from offer_engine.planning.result import PlanResult


class SavedPlan(BaseModel):
    """It reads a finished plan or evaluation job as the API returns it, and `plan --save` writes it."""

    request: PlanRequest
    result: PlanResult

    @field_validator("request", mode="before")
    @classmethod
    def _without_own_offers(cls, request: Any) -> Any:
        """An evaluation's offers or discounts stand in its result too."""
        if isinstance(request, dict):
            return {name: value for name, value in request.items() if name not in ("offers", "discounts")}
        return request

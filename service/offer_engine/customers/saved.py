"""An assignment together with its plan: what settlement and publishing start from."""

import hashlib
import json
from datetime import UTC, date, datetime
from typing import Self

from pydantic import BaseModel, model_validator

from offer_engine.core.errors import InputError
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.planning.saved import SavedPlan


class SavedAssignment(BaseModel):
    """What `assign` writes. `result.file_id` is the path of its table, from the folder of this file."""

    plan: SavedPlan
    result: AssignmentResult

    @model_validator(mode="after")
    def _belong_together(self) -> Self:
        check_assignment(self.plan, self.result)
        return self


def plan_sha256(plan: SavedPlan) -> str:
    """A fingerprint of all that a bill depends on. It is stored, so its recipe must never change."""
    result = plan.result
    terms = [
        result.mechanism,
        result.currency,
        result.billing.flat_rate,
        [slot.start.timestamp() for slot in result.slots],
        [[o.id, o.segment, o.from_slot, o.to_slot, o.fraction, o.discount] for o in result.offers],
        [[rule.id, rule.segment, rule.slot, rule.discount] for rule in result.billing.rules],
    ]
    return hashlib.sha256(json.dumps(terms).encode()).hexdigest()


def check_assignment(plan: SavedPlan, assignment: AssignmentResult) -> None:
    """Raises `InputError` unless the assignment was made from this plan."""
    if assignment.plan_sha256 != plan_sha256(plan):
        raise InputError("assignment", "was made from another plan; give the plan that was assigned")


def plan_date(plan: SavedPlan) -> date:
    """The customers' date in the middle of the plan, which need not start at their midnight."""
    slots = plan.result.slots
    middle = (slots[0].start.timestamp() + slots[-1].end.timestamp()) / 2
    return datetime.fromtimestamp(middle, UTC).astimezone(plan.request.customer_clock).date()

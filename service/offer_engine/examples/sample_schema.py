"""The request for sample files of made-up customers, and its result."""

from typing import Self

from pydantic import ConfigDict, Field, model_validator

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Request, Result, Seed

DEFAULT_CUSTOMERS, MIN_CUSTOMERS, MAX_CUSTOMERS = 5_000, 100, 100_000
MAX_READINGS = 10_000_000


class SampleOptions(Request):
    """How many customers to make up, and from which seed."""

    customers: int = Field(default=DEFAULT_CUSTOMERS, ge=MIN_CUSTOMERS, le=MAX_CUSTOMERS)
    """Number of customers in a plan's roster. Customers x slots is at most 10,000,000."""
    seed: Seed = 0
    """The same request and seed give the same files."""


class SampleRequest(SampleOptions):
    """Files of made-up customers for trying a plan. Give exactly one of `plan_id` and `assignment_id`."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"plan_id": "the id of a plan or an evaluation"}]}
    )

    plan_id: str | None = Field(default=None, min_length=1, max_length=100)
    """A plan or an evaluation. Makes a roster of its segments, and the counts of a pilot among them."""
    assignment_id: str | None = Field(default=None, min_length=1, max_length=100)
    """An assignment. Makes the baselines of its customers, and their readings as they answer their offers."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.plan_id is None) == (self.assignment_id is None):
            raise InputError("plan_id", "give exactly one of plan_id and assignment_id")
        return self


class SampleResult(Result):
    """The files that were made. Every customer and reading in them is made up. On the command line, paths."""

    roster_file_id: str | None = None
    """For a plan: a roster to assign it to."""
    pilot_file_id: str | None = None
    """For a plan: a pilot's counts, to calibrate from."""
    readings_file_id: str | None = None
    """For an assignment: meter readings of the plan's day."""
    baselines_file_id: str | None = None
    """For an assignment: what each customer would have used without an offer."""

"""The request and result of assigning a plan's offers to customers."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from offer_engine.core.schema import Request, Result, Seed
from offer_engine.formats.readings_schema import OutputFormat, RosterOptions
from offer_engine.planning.result import BillingRule, Cost, Notice, Offer

MAX_LISTED_OFFER_IDS = 2_000_000

Id = Annotated[str, Field(min_length=1, max_length=100)]
Group = Literal["offer", "no_offer", "control", "opted_out"]


class AssignmentOptions(Request):
    """How to draw the groups, read the roster and write the result."""

    control_share: float = Field(default=0, ge=0, lt=1)
    """Share of each segment's customers, opted-out ones aside, drawn at random to get nothing (0 to 1)."""
    seed: Seed = 0
    """The same plan, roster and seed give the same assignment, whatever the order of the rows."""
    output_format: OutputFormat = "csv"
    """Format of the file with each customer's group and cohort."""
    roster_options: RosterOptions = Field(default_factory=RosterOptions)
    """How to read the roster."""


class AssignmentRequest(AssignmentOptions):
    """A plan, and the customers to give its offers to."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "plan_id": "the id of a plan or an evaluation",
                    "roster_file_id": "the id of an uploaded file",
                    "control_share": 0.05,
                }
            ]
        }
    )

    plan_id: Id
    """The id of a plan or an evaluation that has succeeded."""
    roster_file_id: Id
    """An uploaded table with `customer_id`, and optionally `segment`, `annual_kwh` and `opted_out`."""


class Cohort(Result):
    """Customers of one segment who hold the same offers."""

    id: str
    """The day, a tag of the plan and the draw, and a number, so that another day's cohorts have other ids."""
    segment: str
    """Name of the segment."""
    customers: int
    """Number of customers."""
    energy_share: float
    """Share of the segment's energy, without controls and opted-out customers (0 to 1)."""
    offer_ids: list[str] | None
    """The plan's offers that the cohort holds. Empty for broadcast, where it gets its segment's rules.
    Null where all cohorts together would list over 2,000,000: `offers` then says who holds what."""


class AssignedOffer(Result):
    """Who holds an offer: a run of neighbouring cohorts."""

    id: str
    """The offer's id in the plan."""
    fraction: float
    """Share of the segment's energy that the offer really reaches, as `energy_share` counts it (0 to 1)."""
    first_cohort: int
    """Position in `cohorts` of the first cohort that holds the offer, counted from 0."""
    last_cohort: int
    """Position in `cohorts` of the last cohort that holds the offer, counted from 0."""


class GroupSizes(Result):
    """Number of customers in each group."""

    offer: int
    """Customers who hold an offer, or who get the broadcast prices."""
    no_offer: int
    """Customers whom the plan's fractions leave without an offer today."""
    control: int
    """Customers drawn at random to get nothing, so that the shift can be measured."""
    opted_out: int
    """Customers who have opted out."""


class AssignmentResult(Result):
    """Who holds which offers."""

    file_id: str
    """The table of `customer_id`, `segment`, `group` and `cohort_id`. On the command line, its path."""
    plan_sha256: str
    """A fingerprint of the plan's day, tariff and discounts."""
    groups: GroupSizes
    """Number of customers in each group."""
    cohorts: list[Cohort]
    """The cohorts, segment by segment. Customers in the group `no_offer` are in a cohort without offers."""
    offers: list[AssignedOffer]
    """The offers that reach a customer, in the plan's order."""
    expected: Cost
    """The plan's cost, evaluated again for the energy and the fractions really reached."""
    notes: list[str]
    """What was detected in the roster."""
    warnings: list[Notice]
    """Things to check before sending the offers."""


class CustomerAssignment(Result):
    """What one customer gets."""

    customer_id: str
    """The customer's id in the roster."""
    segment: str
    """Name of the customer's segment."""
    group: Group
    """Only the group `offer` gets discounts."""
    cohort_id: str | None
    """The customer's cohort. Null for controls and opted-out customers."""
    offers: list[Offer]
    """The offers that the customer holds. Empty for broadcast."""
    rules: list[BillingRule]
    """The billing rules that apply to the customer."""

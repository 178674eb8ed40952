"""The request and result of settling an assignment from meter readings."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from offer_engine.core.errors import InputError
from offer_engine.core.schema import CalendarDate, Request, Result, Share
from offer_engine.customers.assignment_schema import Id
from offer_engine.customers.day_types import holiday_calendar
from offer_engine.formats.readings_schema import OutputFormat, ReadingOptions
from offer_engine.planning.result import Notice, PlanResult

MAX_METER_FILES, MAX_BASELINE_DAYS, MAX_LOOKBACK_DAYS = 1000, 60, 366

Money = Annotated[str, Field(pattern=r"^-?[0-9]+(\.[0-9]+)?$")]


class BaselineAdjustment(Request):
    """Scales a baseline to the customer's use just before the first slot that any offer touches."""

    hours: float = Field(default=3, gt=0, le=12)
    """Hours before that slot in which use is compared with the baseline, rounded up to whole slots."""
    cap: Share = 0.2
    """The most that the baseline may rise or fall, as a share of it (0.2 is 20 %)."""


class BaselineRule(Request):
    """A slot's baseline is its mean over X of the customer's Y latest complete days."""

    x: int = Field(default=5, ge=1, le=MAX_BASELINE_DAYS)
    """Days that are averaged. At most `y`."""
    y: int = Field(default=10, ge=1, le=MAX_BASELINE_DAYS)
    """Days to choose from. A customer with fewer is held."""
    select: Literal["highest", "middle"] = "highest"
    """Which X of the Y days, ranked by their energy."""
    lookback_days: int = Field(default=45, ge=1, le=MAX_LOOKBACK_DAYS)
    """How far back days are sought, in calendar days."""
    same_day_type: bool = True
    """Whether working days are compared only with working days, and days off only with days off."""
    holiday_country: str | None = Field(default=None, min_length=2, max_length=40)
    """Whose public holidays and weekend are days off: an ISO 3166 code such as DE, CA-ON or GB-ENG.
    By default only Saturdays and Sundays are."""
    excluded_dates: list[CalendarDate] = Field(default=[], max_length=10_000)
    """Days that never count, such as earlier event days, on the customers' clock."""
    adjustment: BaselineAdjustment | None = None
    """A capped same-day adjustment. By default there is none."""

    @field_validator("holiday_country")
    @classmethod
    def _known_country(cls, code: str | None) -> str | None:
        if code is not None:
            holiday_calendar(code)
        return code

    @model_validator(mode="after")
    def _enough_days(self) -> Self:
        if self.x > self.y:
            raise InputError("x", f"is {self.x}, but must be at most y, which is {self.y}")
        if self.y > self.lookback_days:
            raise InputError("lookback_days", f"is {self.lookback_days}, but must be at least y ({self.y})")
        return self


class BaselineSource(Request):
    """What customers would have used without offers: exactly one of `file_id` and `rule`."""

    file_id: str | None = Field(default=None, min_length=1, max_length=4096)
    """An uploaded table of `customer_id`, `start` and `kwh` for the plan's day."""
    file_options: ReadingOptions | None = None
    """How to read that table. By default only `timezone` is taken over from `meter_options`."""
    rule: BaselineRule | None = None
    """A rule over earlier readings in the meter files."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file_id is None) == (self.rule is None):
            raise ValueError("needs exactly one of file_id and rule")
        if self.rule and self.file_options:
            raise InputError("file_options", "must be left out with a rule, which reads the meter files")
        return self


class SettlementOptions(Request):
    """Where baselines come from, how to read the readings and how to write the result."""

    baseline: BaselineSource | None = None
    """Required for base and optimized plans, which pay on moved energy."""
    meter_options: ReadingOptions = Field(default_factory=ReadingOptions)
    """How to read the meter files."""
    output_format: OutputFormat = "csv"
    """Format of the settlement and its lines."""

    def check_baseline(self, plan: PlanResult) -> None:
        """Raises `InputError` if the plan needs a baseline and there is none."""
        if plan.billing.needs_customer_baseline and self.baseline is None:
            raise InputError(
                "baseline",
                f"is required, since the {plan.mechanism} mechanism pays on moved energy, which no meter "
                "shows; give a file of baselines, or a rule over earlier readings",
            )


class SettlementRequest(SettlementOptions):
    """An assignment, and the meter readings of its day."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "assignment_id": "the id of an assignment",
                    "meter_file_ids": ["the id of an uploaded file"],
                    "baseline": {"rule": {"x": 5, "y": 10, "holiday_country": "CA-ON"}},
                }
            ]
        }
    )

    assignment_id: Id
    """The id of an assignment that has succeeded."""
    meter_file_ids: list[Id] = Field(min_length=1, max_length=MAX_METER_FILES)
    """Uploaded tables of `customer_id`, `start` and `kwh`. They may overlap, and hold other days too."""


class SettlementTotals(Result):
    """Sums over the settlement's rows. Held customers add nothing."""

    settled: int
    """Number of customers settled."""
    held: int
    """Number of customers held, whose rows say why."""
    energy_kwh: float
    """Metered energy, net of exports, in kWh."""
    credited_kwh: float
    """Energy that earned a discount, in kWh."""
    charge: Money
    """The energy at the flat rate, in currency, as a decimal string."""
    credit: Money
    """The discounts, in currency, as a decimal string."""
    amount_due: Money
    """Charge less credit, in currency, as a decimal string."""


class MeasuredShift(Result):
    """The rise in one slot's use by the settled customers who are neither controls nor opted out."""

    slot: int
    """The slot, counted from 0."""
    planned_kwh: float
    """The change that the plan expects of customers who use this much in a day, in kWh."""
    credited_kwh: float
    """Credited energy moved in less moved out; for robust and broadcast, all discounted energy. In kWh."""
    measured_kwh: float
    """Their use less what the control group says it would have been, in kWh."""
    low_kwh: float
    """Lower end of the 95 % confidence interval of `measured_kwh`, in kWh."""
    high_kwh: float
    """Upper end of the 95 % confidence interval of `measured_kwh`, in kWh."""


class HeldCustomers(Result):
    """Customers held for one cause."""

    code: str
    """A stable name for the cause, with which each of these customers' `reason` starts."""
    customers: int
    """Number of customers."""
    example_customer_id: str
    """The first of them."""
    example_reason: str
    """That customer's `reason`."""


class SettlementResult(Result):
    """What customers owe for the day."""

    file_id: str
    """The table with a row for each customer. On the command line, its path."""
    lines_file_id: str
    """The table with a row for each credited rule or move. On the command line, its path."""
    currency: str
    """ISO 4217 code of every amount of money."""
    totals: SettlementTotals
    """Sums over the customers."""
    held: list[HeldCustomers]
    """Why customers were held."""
    measured: list[MeasuredShift]
    """The shift in each slot. Empty without a control group."""
    notes: list[str]
    """What was detected in the files."""
    warnings: list[Notice]
    """Things to check before billing."""

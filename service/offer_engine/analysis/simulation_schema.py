"""The request and result of simulating a plan on individual customers."""

from pydantic import ConfigDict, Field

from offer_engine.analysis.comparison_schema import DiscomfortScale
from offer_engine.core.errors import InputError
from offer_engine.core.schema import Request, Result, Seed, Share
from offer_engine.planning.request import Mechanism, PlanRequest
from offer_engine.planning.result import Notice

MAX_CUSTOMERS, MAX_RUNS, MAX_CHOICES = 2_000_000, 10_000, 5_000_000_000
MAX_SPREAD = 5

_DRAWS_PER_CHOICE = 20
"""Independent discomforts that take as long to draw as one choice takes to make and credit."""
_LEAST_COUNTED = 1000
"""A segment with fewer customers than this takes about as long."""


class SimulationOptions(Request):
    """How many customers to simulate, and which of the plan's assumptions to relax."""

    customers: int = Field(default=10_000, ge=1, le=MAX_CUSTOMERS)
    """Customers who share the enrolled load. Fewer than you really have overstate the noise, which costs
    savings. Customers x runs x slots is at most 5,000,000,000."""
    runs: int = Field(default=100, ge=1, le=MAX_RUNS)
    """Days to simulate, each with new customers and new errors."""
    seed: Seed = 0
    """The same plan, options and seed give the same result."""
    size_spread: float = Field(default=0, ge=0, le=MAX_SPREAD)
    """Coefficient of variation of customers' sizes (0.5 is 50 %)."""
    shape_spread: float = Field(default=0, ge=0, le=MAX_SPREAD)
    """Coefficient of variation of a customer's load in a slot, around their segment's daily shape."""
    forecast_error_share: Share | None = None
    """Standard deviation of the forecast's error, as a share of each slot's load.
    By default the plan's own `forecast.error_share`."""
    forecast_error_correlation: float = Field(default=0.8, ge=-1, le=1)
    """Correlation of the forecast's errors in neighbouring slots (-1 to 1)."""
    baseline_error_share: float = Field(default=0, ge=0, le=MAX_SPREAD)
    """Standard deviation of the error in a customer's baseline, as a share of their load in the slot.
    It affects base and optimized only."""
    discomfort_scale: DiscomfortScale = 1
    """Factor on every customer's discomfort: at 2, they need twice the discount that the plan assumes."""

    def choices(self, plan: PlanRequest) -> int:
        """The size of the work: one choice for each customer, run and slot, and more where that is slow."""
        slots, segments = len(plan.forecast.values), plan.population.segments
        reaches = [s.reach(plan.forecast) for s in segments if s.correlation == "independent"]
        draws = min(2 * max(reaches), slots) if reaches and plan.mechanism == "broadcast" else 0
        customers = max(self.customers, _LEAST_COUNTED * len(segments))
        return customers * self.runs * slots * max(1, draws // _DRAWS_PER_CHOICE)

    def check_size(self, plan: PlanRequest) -> None:
        """Raises `InputError` unless a simulation of this size suits the plan."""
        if (choices := self.choices(plan)) > MAX_CHOICES:
            plain = choices == self.customers * self.runs * len(plan.forecast.values)
            weighted = "" if plain else ", weighted for this plan's segments,"
            raise InputError(
                "runs",
                f"customers x runs x slots{weighted} is {choices:,}, but the limit is {MAX_CHOICES:,}; "
                f"ask for at most {MAX_CHOICES * self.runs // choices:,} runs, or for fewer customers",
            )
        if self.customers < (segments := len(plan.population.segments)):
            raise InputError(
                "customers", f"is {self.customers}, but each of the plan's {segments} segments needs one"
            )


class SimulationRequest(SimulationOptions):
    """A plan to try on simulated customers."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "plan_id": "the id of a plan or an evaluation",
                    "customers": 10_000,
                    "runs": 50,
                    "size_spread": 0.5,
                    "forecast_error_share": 0.02,
                    "baseline_error_share": 0.1,
                }
            ]
        }
    )

    plan_id: str = Field(min_length=1, max_length=100)
    """The id of a plan or an evaluation that has succeeded."""


class SimulatedSavings(Result):
    """Savings against the same simulated day without offers."""

    planned: float
    """What the plan promised, in currency."""
    mean: float
    """Mean over the runs, in currency."""
    standard_error: float | None
    """Standard error of `mean`, in currency. Null for a single run."""
    p05: float
    """5th percentile of the runs, in currency."""
    p50: float
    """Median of the runs, in currency."""
    p95: float
    """95th percentile of the runs, in currency."""
    probability_of_loss: float
    """Share of the runs that cost more than making no offer (0 to 1)."""
    by_run: list[float]
    """The savings of each run, in currency."""


class SimulatedPayments(Result):
    """What customers are credited, as means over the runs."""

    mean: float
    """All credits, in currency."""
    overpaid: float
    """Credit above what each customer was promised for what they did, summed over customers, in currency."""
    underpaid: float
    """Credit short of what each customer was promised, summed over customers, in currency."""


class SimulatedLoad(Result):
    """The whole grid's load after customers have moved, as percentiles of the runs."""

    p05_mwh: list[float]
    """5th percentile of each slot's energy, in MWh."""
    p50_mwh: list[float]
    """Median of each slot's energy, in MWh."""
    p95_mwh: list[float]
    """95th percentile of each slot's energy, in MWh."""


class SimulationResult(Result):
    """What a plan does when individual customers answer it."""

    mechanism: Mechanism
    """The plan's mechanism."""
    currency: str
    """ISO 4217 code of every amount of money."""
    forecast_error_share: float
    """The forecast error that was simulated, as a share of each slot's load."""
    savings: SimulatedSavings
    """The spread of savings."""
    payments: SimulatedPayments
    """What customers are credited."""
    load: SimulatedLoad
    """The spread of load."""
    warnings: list[Notice]
    """Things to know when reading the figures."""

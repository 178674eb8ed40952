"""The result of a plan or an evaluation."""

from datetime import datetime
from typing import Literal

from offer_engine.core.schema import Result
from offer_engine.planning.request import Mechanism


class Slot(Result):
    """One period of the day."""

    start: datetime
    """When the slot starts, on the grid's clock."""
    end: datetime
    """When the slot ends, on the grid's clock."""


class Offer(Result):
    """A discount for part of a segment."""

    id: str
    """Unique within the plan."""
    segment: str
    """Name of the segment that gets the offer."""
    from_slot: int | None
    """The slot that load leaves, counted from 0. Null for robust, where it may come from any slot."""
    to_slot: int
    """The slot that load moves to, counted from 0."""
    fraction: float
    """Share of the segment that gets the offer (0 to 1): the paper's q."""
    discount: float
    """The discount, in currency per MWh: the paper's R."""
    acceptance: float
    """Share of the offered movable energy that moves (0 to 1)."""
    shifted_mwh: float
    """Energy that the offer moves, in MWh."""
    rule_id: str
    """The billing rule that pays the offer."""


class SlotPrice(Result):
    """The broadcast price of one slot."""

    slot: int
    """The slot, counted from 0."""
    discount: float
    """The discount, in currency per MWh."""
    rate: float
    """The flat rate less the discount, in currency per MWh."""


class BillingRule(Result):
    """One discount for one segment in one slot."""

    id: str
    """Unique within the plan."""
    segment: str
    """Name of the segment that the rule is for."""
    slot: int
    """The discounted slot, counted from 0."""
    start: datetime
    """When the discounted slot starts, on the grid's clock."""
    end: datetime
    """When the discounted slot ends, on the grid's clock."""
    discount: float
    """The discount, in currency per MWh, unrounded."""
    rate: float
    """The flat rate less the discount, in currency per MWh."""
    text: str
    """The rule as a sentence for customers, on their clock and per kWh."""


class Billing(Result):
    """How the plan's discounts reach the bill."""

    basis: Literal["shifted_energy", "all_energy_in_slot"]
    """Which energy earns a discount: only what was moved, or all that is metered in the slot."""
    needs_customer_baseline: bool
    """Whether settling needs an estimate of what each customer would have used."""
    flat_rate: float
    """The rate without a discount, in currency per MWh."""
    rules: list[BillingRule]
    """One rule for each distinct segment, slot and discount above zero."""


class LoadCurves(Result):
    """The whole grid's load before and after."""

    baseline_mwh: list[float]
    """Energy of each slot without discounts, in MWh."""
    planned_mwh: list[float]
    """Energy of each slot under the plan, in MWh."""


class Cost(Result):
    """The day's cost to the utility. With a forecast error, each figure is an expectation."""

    baseline: float
    """Cost of supply without discounts, in currency."""
    production: float
    """Cost of supply under the plan, in currency."""
    discounts: float
    """All discounts paid, the wasted ones included, in currency."""
    wasted_discounts: float
    """Discounts paid on energy that was in its slot already and stayed, in currency."""
    total: float
    """Production plus discounts, in currency."""
    savings: float
    """Baseline less total, in currency."""
    savings_share: float | None
    """Savings over the baseline's absolute value. Null where the baseline is 0."""
    dictatorial: float
    """Least cost of supply if movable load went anywhere within its reach unpaid, in currency."""


class Optimality(Result):
    """What is proved about the plan."""

    status: Literal["optimal", "feasible"]
    """`optimal` only where the proved gap is within the requested one."""
    lower_bound: float
    """No plan of this mechanism has a lower total, in currency."""
    gap: float
    """(total - lower_bound) / (baseline - lower_bound), or 0 with nothing to save."""
    stopped_by: Literal["gap", "time_limit", "no_progress"]
    """Why the search ended."""
    solve_seconds: float
    """Time that the search took, in seconds."""


class Notice(Result):
    """Something to check before acting on a result."""

    code: str
    """A stable name for the kind of warning."""
    message: str
    """What was noticed, and what to do about it."""


class PlanResult(Result):
    """Offers or prices with their billing rules. Each figure is their exact evaluation."""

    mechanism: Mechanism
    """The mechanism of the request."""
    currency: str
    """ISO 4217 code of every amount of money."""
    slots: list[Slot]
    """The slots of the day."""
    offers: list[Offer]
    """The personalized offers. Empty for broadcast."""
    prices: list[SlotPrice]
    """For broadcast, the price of every slot. Otherwise empty."""
    billing: Billing
    """How the discounts reach the bill."""
    load: LoadCurves
    """The load before and after."""
    cost: Cost
    """The day's cost."""
    optimality: Optimality | None
    """What is proved about the plan. Null for an evaluation."""
    warnings: list[Notice]
    """Things to check before sending the plan."""

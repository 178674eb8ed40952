"""Turns plans and assignments into OpenADR price events."""

from collections.abc import Sequence
from datetime import UTC, datetime

from offer_engine.core.decimals import per_kwh
from offer_engine.core.errors import InputError
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.customers.saved import check_assignment
from offer_engine.openadr.schema import (
    OpenAdrDescriptor,
    OpenAdrEvent,
    OpenAdrEvents,
    OpenAdrGroup,
    OpenAdrInterval,
    OpenAdrPeriod,
    OpenAdrPrice,
    OpenAdrVersion,
)
from offer_engine.planning.result import PlanResult
from offer_engine.planning.saved import SavedPlan

NAME_PREFIX = "offer-engine "


def plan_events(plan: SavedPlan, program_id: str, version: OpenAdrVersion) -> OpenAdrEvents:
    """A broadcast plan as one event for everyone."""
    result = plan.result
    _check_is_a_price(result)
    if result.mechanism != "broadcast":
        raise InputError(
            "mechanism",
            f"is {result.mechanism}, whose discounts each go to only some customers, and an event for "
            "everyone would give them to all; assign the plan and export the assignment",
        )
    return OpenAdrEvents(events=[_event(result, _broadcast_rates(result), None, program_id, version)])


def assignment_events(
    plan: SavedPlan, assignment: AssignmentResult, program_id: str, version: OpenAdrVersion
) -> OpenAdrEvents:
    """One event for each cohort with a discount to see. Controls are in no cohort, so none reaches them."""
    result = plan.result
    _check_is_a_price(result)
    check_assignment(plan, assignment)
    if result.mechanism == "broadcast":
        rates = {cohort.id: _broadcast_rates(result) for cohort in assignment.cohorts}
    else:
        rates = {c.id: _robust_rates(result, c.offer_ids) for c in assignment.cohorts if c.offer_ids}
    return OpenAdrEvents(events=[_event(result, rates[id], id, program_id, version) for id in rates])


def day_name(start: datetime) -> str:
    """How the name of every event of the day that begins at `start` begins."""
    return f"{NAME_PREFIX}{start.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _check_is_a_price(result: PlanResult) -> None:
    if result.billing.basis == "shifted_energy":
        raise InputError(
            "mechanism",
            f"is {result.mechanism}, which pays only on moved energy. An OpenADR price applies to all "
            "energy in its interval and cannot express that; plan with robust or broadcast",
        )


def _broadcast_rates(result: PlanResult) -> list[float]:
    return [price.rate for price in result.prices]


def _robust_rates(result: PlanResult, offer_ids: Sequence[str]) -> list[float]:
    held = {offer.rule_id for offer in result.offers if offer.id in offer_ids}
    discounted = {rule.slot: rule.rate for rule in result.billing.rules if rule.id in held}
    return [discounted.get(slot, result.billing.flat_rate) for slot in range(len(result.slots))]


def _event(
    result: PlanResult, rates: list[float], cohort_id: str | None, program_id: str, version: OpenAdrVersion
) -> OpenAdrEvent:
    first = result.slots[0]
    name, targets = day_name(first.start), list[str | OpenAdrGroup]()
    if cohort_id is not None:
        name += f" {cohort_id}"
        targets.append(OpenAdrGroup(type="GROUP", values=[cohort_id]) if version == "3.0.1" else cohort_id)
    descriptor = OpenAdrDescriptor(
        objectType="EVENT_PAYLOAD_DESCRIPTOR", payloadType="PRICE", units="KWH", currency=result.currency
    )
    return OpenAdrEvent(
        programID=program_id,
        eventName=name,
        targets=targets,
        payloadDescriptors=[descriptor],
        intervalPeriod=OpenAdrPeriod(start=first.start, duration=first.end - first.start),
        intervals=[
            OpenAdrInterval(id=slot, payloads=[OpenAdrPrice(type="PRICE", values=[float(per_kwh(rate))])])
            for slot, rate in enumerate(rates)
        ],
    )

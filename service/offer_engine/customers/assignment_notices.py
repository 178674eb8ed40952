"""What to check about an assignment before its offers are sent."""

from collections.abc import Iterator

from offer_engine.customers.assignment_schema import MAX_LISTED_OFFER_IDS, AssignmentOptions, AssignmentResult
from offer_engine.customers.crediting import has_cycle
from offer_engine.customers.holders import Holders
from offer_engine.planning.result import Notice
from offer_engine.planning.saved import SavedPlan

_NOTABLE_LOSS = 0.05


def assignment_notices(
    plan: SavedPlan, options: AssignmentOptions, result: AssignmentResult, holders: Holders
) -> Iterator[Notice]:
    served = {cohort.segment for cohort in result.cohorts if cohort.customers}
    if empty := [segment.name for segment in plan.request.population.segments if segment.name not in served]:
        yield Notice(
            code="empty_segment",
            message=f"The roster has nobody who can get offers in {', '.join(map(repr, empty))}, "
            "so `expected` counts on no shift there.",
        )
    if plan.result.billing.needs_customer_baseline:
        cyclic = has_cycle(*holders).tolist()
        if customers := sum(c.customers for c, cycle in zip(result.cohorts, cyclic, strict=True) if cycle):
            yield Notice(
                code="offer_cycle",
                message=f"{customers:,} customers hold offers that form a cycle, first in cohort "
                f"{result.cohorts[cyclic.index(True)].id}. Whoever accepts all the offers of a cycle is not "
                "credited for the energy that goes around it, since no meter shows it.",
            )
    if options.control_share and result.groups.control < 2:
        yield Notice(
            code="control_too_small",
            message="The control group has fewer than 2 customers, so the shift cannot be measured. "
            "Raise control_share.",
        )
    planned, expected = plan.result.cost.savings, result.expected.savings
    if planned > 0 and expected < planned * (1 - options.control_share - _NOTABLE_LOSS):
        yield Notice(
            code="savings_reduced",
            message=f"As assigned, the offers save {expected:,.2f} {plan.result.currency}, not the plan's "
            f"{planned:,.2f}. Plan for the load that takes part, without controls and opted-out customers, "
            "and check that the roster is complete.",
        )
    if any(cohort.offer_ids is None for cohort in result.cohorts):
        yield Notice(
            code="offer_ids_omitted",
            message=f"The cohorts hold over {MAX_LISTED_OFFER_IDS:,} offers in all, so their offer_ids are "
            "null. `offers` gives the cohorts that hold each offer, and a customer can still be looked up.",
        )

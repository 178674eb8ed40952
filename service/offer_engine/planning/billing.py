"""Billing rules, each with a sentence for the customer."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache

from offer_engine.core.decimals import as_decimal, per_kwh
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.result import Billing, BillingRule

_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905

RuleKey = tuple[int, int, float]
"""A segment's index, a slot and a discount."""


def rate_after(flat_rate: float, discount: float) -> float:
    """In decimal arithmetic, so that 110 less 0.1 is 109.9 to the last digit."""
    return float(as_decimal(flat_rate) - as_decimal(discount))


def billing_for(request: PlanRequest, origins: dict[RuleKey, Sequence[int]]) -> Billing:
    """One rule for each key, in order. `origins` holds the slots that its offers take load from."""
    tariff, edges = request.tariff, request.forecast.slot_edges()
    on_moved_energy = request.mechanism in ("base", "optimized")
    customer_edges = request.forecast.slot_edges(request.customer_clock)
    period = cache(lambda slot: _period(customer_edges, slot))
    rules = []
    for number, ((segment, slot, discount), sources) in enumerate(origins.items(), start=1):
        rate = rate_after(tariff.flat_rate, discount)
        if not on_moved_energy:
            energy = f"All electricity that you use {period(slot)}"
        elif len(sources) == 1:
            energy = f"Electricity that you would use {period(sources[0])} but use {period(slot)} instead"
        else:
            energy = f"Electricity that you move from the times in your offer and use {period(slot)}"
        rules.append(
            BillingRule(
                id=f"rule-{number}",
                segment=request.population.segments[segment].name,
                slot=slot,
                start=edges[slot],
                end=edges[slot + 1],
                discount=discount,
                rate=rate,
                text=f"{energy} earns a discount of {per_kwh(discount)} {tariff.currency} per kWh "
                f"on the usual rate of {per_kwh(tariff.flat_rate)}.",
            )
        )
    return Billing(
        basis="shifted_energy" if on_moved_energy else "all_energy_in_slot",
        needs_customer_baseline=on_moved_energy,
        flat_rate=tariff.flat_rate,
        rules=rules,
    )


def _period(edges: list[datetime], slot: int) -> str:
    """A slot in words. Where the clocks change within the plan, each time carries its offset."""
    start, end = edges[slot], edges[slot + 1]
    clocks_change = len({edge.utcoffset() for edge in edges}) > 1
    since, until = (
        f"{time:%H:%M}" + (f" ({time.tzname()})" if clocks_change else "") for time in (start, end)
    )
    if end.date() == start.date() or (f"{end:%H:%M}" == "00:00" != f"{start:%H:%M}"):
        return f"between {since} and {until} on {_date(start)}"
    return f"between {since} on {_date(start)} and {until} on {_date(end)}"


def _date(time: datetime) -> str:
    return f"{time.day} {_MONTHS[time.month - 1]} {time.year}"

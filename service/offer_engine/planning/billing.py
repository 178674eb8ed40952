"""Billing rules, each with a sentence for the customer."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from offer_engine.core.decimals import as_decimal, per_kwh
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.result import Billing, BillingRule

_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905

RuleKey = tuple[int, int, float]
"""A segment's index, a slot and a discount."""


def rate_after(flat_rate: float, discount: float) -> float:
    """In decimal arithmetic, so that 110 less 0.1 is 109.9 to the last digit."""
    return float(as_decimal(flat_rate) - as_decimal(discount))


def billing_for(
    request: PlanRequest, edges: list[datetime], origins: dict[RuleKey, Sequence[int]]
) -> Billing:
    """One rule for each key, in order. `origins` holds the slots that its offers take load from."""
    tariff = request.tariff
    on_moved_energy = request.mechanism in ("base", "optimized")
    period = _periods(request.forecast.slot_edges(request.customer_clock) if tariff.timezone else edges)
    per_unit = f"{tariff.currency} per kWh on the usual rate of {per_kwh(tariff.flat_rate)}"
    rules = []
    for number, ((segment, slot, discount), sources) in enumerate(origins.items(), start=1):
        rate = rate_after(tariff.flat_rate, discount)
        if not on_moved_energy:
            energy = f"All electricity that you use {period[slot]}"
        elif len(sources) == 1:
            energy = f"Electricity that you would use {period[sources[0]]} but use {period[slot]} instead"
        else:
            energy = f"Electricity that you move from the times in your offer and use {period[slot]}"
        rules.append(
            BillingRule(
                id=f"rule-{number}",
                segment=request.population.segments[segment].name,
                slot=slot,
                start=edges[slot],
                end=edges[slot + 1],
                discount=discount,
                rate=rate,
                text=f"{energy} earns a discount of {per_kwh(discount)} {per_unit}.",
            )
        )
    return Billing(
        basis="shifted_energy" if on_moved_energy else "all_energy_in_slot",
        needs_customer_baseline=on_moved_energy,
        flat_rate=tariff.flat_rate,
        rules=rules,
    )


def _periods(edges: list[datetime]) -> list[str]:
    """Each slot in words. Where the clocks change within the plan, each time carries its offset."""
    clocks_change = len({edge.utcoffset() for edge in edges}) > 1
    times = [f"{e.hour:02}:{e.minute:02}" + (f" ({e.tzname()})" if clocks_change else "") for e in edges]
    dates = [f"{edge.day} {_MONTHS[edge.month - 1]} {edge.year}" for edge in edges]
    return [
        f"between {since} and {until} on {first}"
        if first == last or (until.startswith("00:00") and not since.startswith("00:00"))
        else f"between {since} on {first} and {until} on {last}"
        for (since, first), (until, last) in pairwise(zip(times, dates, strict=True))
    ]

"""What `plan` and `evaluate` show and save."""

from pathlib import Path
from typing import Annotated

import typer

from offer_engine.cli.terminal import print_json, print_table
from offer_engine.formats.output_file import whole_file
from offer_engine.planning.result import Optimality, PlanResult
from offer_engine.planning.saved import SavedPlan

SaveOption = Annotated[
    Path | None,
    typer.Option(
        metavar="PLAN.json", help="Also write the request and result, for assign, simulate and publish."
    ),
]

_MOST_OFFERS = 12


def deliver(plan: SavedPlan, *, save: Path | None, json: bool) -> None:
    if save:
        with whole_file(save) as partial:
            partial.write_bytes(plan.model_dump_json().encode() + b"\n")
    (print_json if json else print_summary)(plan.result)


def print_summary(result: PlanResult) -> None:
    cost, load, first = result.cost, result.load, result.slots[0]
    hours = (first.end - first.start).total_seconds() / 3600
    share = "" if cost.savings_share is None else f" ({abs(cost.savings_share):.2%} of the baseline)"
    print(
        f"{result.mechanism.capitalize()} plan for {len(result.slots)} slots from {first.start.isoformat()}"
    )
    print(f"{'Loses' if cost.savings < 0 else 'Saves'} {abs(cost.savings):,.2f} {result.currency}{share}")
    if result.optimality:
        print(_proof(result.optimality, cost.total, result.currency))
    before, after = (max(energies) / hours for energies in (load.baseline_mwh, load.planned_mwh))
    print(f"Peak load goes from {before:,.6g} MW to {after:,.6g} MW")
    costs = {
        "Without discounts": cost.baseline,
        "Supply": cost.production,
        "Discounts": cost.discounts,
        "  of which wasted": cost.wasted_discounts,
        "Total": cost.total,
        "If load moved unpaid": cost.dictatorial,
    }
    print_table(["cost", result.currency], [(name, f"{value:,.2f}") for name, value in costs.items()])
    (_print_prices if result.prices else _print_offers)(result)
    for warning in result.warnings:
        print(f"warning: {warning.message}")


def _proof(optimality: Optimality, total: float, currency: str) -> str:
    margin = f"no plan of this mechanism can save over {total - optimality.lower_bound:,.2f} {currency} more"
    verdict = {
        "gap": "Proved optimal",
        "time_limit": "Stopped by the time limit, not proved optimal",
        "no_progress": "The best found, not proved optimal",
    }[optimality.stopped_by]
    return f"{verdict}: {margin} (gap {optimality.gap:.2g}, {optimality.solve_seconds:.2f} s)"


def _time(result: PlanResult, slot: int | None) -> str:
    return "any" if slot is None else f"{result.slots[slot].start:%H:%M} (slot {slot})"


def _print_prices(result: PlanResult) -> None:
    unit = f"{result.currency}/MWh"
    rows = [(_time(result, price.slot), repr(price.discount), repr(price.rate)) for price in result.prices]
    print_table(["from", f"discount, {unit}", f"rate, {unit}"], rows)


def _print_offers(result: PlanResult) -> None:
    largest = sorted(result.offers, key=lambda offer: -offer.shifted_mwh)[:_MOST_OFFERS]
    if not largest:
        print("No offers.")
        return
    if len(largest) < len(result.offers):
        print(f"The {len(largest)} largest of {len(result.offers):,} offers; --json lists all:")
    headers = [
        "segment",
        "from",
        "to",
        "fraction",
        f"discount, {result.currency}/MWh",
        "accept",
        "moved, MWh",
    ]
    rows = [
        (
            offer.segment,
            _time(result, offer.from_slot),
            _time(result, offer.to_slot),
            f"{offer.fraction:.2%}",
            repr(offer.discount),
            f"{offer.acceptance:.1%}",
            f"{offer.shifted_mwh:,.3f}",
        )
        for offer in largest
    ]
    print_table(headers, rows, text_columns=3)

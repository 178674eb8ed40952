"""Warnings: what a careful colleague would query before the plan goes out."""

from collections.abc import Iterator

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.day import Day
from offer_engine.model.offers import ANY_SLOT, Offers
from offer_engine.planning.request import DayRequest
from offer_engine.planning.result import Cost, Notice, Optimality

_LEAST_LIKELY_RATE = 2.0
_SLIP = 100
"""Two figures that should be alike and differ by this factor suggest a unit slip of 1,000."""
_ROUNDING_LOSS = 0.05


def request_notices(request: DayRequest, day: Day) -> Iterator[Notice]:
    """Likely slips in the request itself."""
    flat_rate, supply = request.tariff.flat_rate, day.supply
    top_prices = supply.first_price + supply.jumps.sum(axis=1)
    dearest = float(max(np.abs(supply.first_price).max(), np.abs(top_prices).max()))
    typical = float(np.sort(supply.marginal(day.load_mwh))[day.slots // 2])
    if flat_rate < _LEAST_LIKELY_RATE or flat_rate * _SLIP < typical:
        yield Notice(
            code="flat_rate_unit",
            message=f"tariff.flat_rate is {flat_rate:g} per MWh, which looks like a rate per kWh. "
            f"If so, send {flat_rate * 1000:g}.",
        )
    if dearest == 0:
        yield Notice(code="zero_prices", message="Every supply price is 0, so moving load saves nothing.")
    elif dearest * _SLIP < flat_rate:
        yield Notice(
            code="supply_price_unit",
            message=f"No supply price is above {dearest:g} per MWh, against a flat rate of {flat_rate:g}. "
            "If the prices are per kWh, multiply them by 1,000.",
        )
    yield from _tier_notices(day)
    yield from _per_kwh_notices(request)
    for segment, reach in zip(request.population.segments, day.reach, strict=True):
        if reach == 0:
            yield Notice(
                code="shift_shorter_than_slot",
                message=f"Segment {segment.name!r} cannot move: its max_shift_hours is less than one slot "
                f"of {request.forecast.slot_minutes} minutes.",
            )


def _per_kwh_notices(request: DayRequest) -> Iterator[Notice]:
    """Customers are told rates per kWh, so their discomfort and a cap may have been given that way."""
    flat_rate = request.tariff.flat_rate
    advice = f"per MWh, against a flat rate of {flat_rate:g}. If that is per kWh, multiply it by 1,000."
    if 0 < (cap := request.tariff.discount_cap) <= flat_rate / 1000:
        yield Notice(code="max_discount_unit", message=f"tariff.max_discount is {cap:g} {advice}")
    for segment in request.population.segments:
        laws = [segment.discomfort] if segment.discomfort else segment.discomfort_by_slot or []
        level = max(law.points[-1].discomfort if law.points else law.mean or 0 for law in laws)
        if 0 < level < flat_rate / 1000:
            yield Notice(
                code="discomfort_unit",
                message=f"The discomfort of segment {segment.name!r} is only {level:g} {advice}",
            )


def _tier_notices(day: Day) -> Iterator[Notice]:
    limits_mw = day.supply.edges_mwh[day.supply.edges_mwh > 0] / day.slot_hours
    peak_mw = day.load_mwh.max() / day.slot_hours
    if limits_mw.size and peak_mw and not limits_mw.min() / _SLIP <= peak_mw <= limits_mw.max() * _SLIP:
        yield Notice(
            code="tier_unit",
            message=f"The tier limits run from {limits_mw.min():g} to {limits_mw.max():g} MW, but the load "
            f"peaks at {peak_mw:g} MW. Check forecast.unit, and that up_to_mw is in MW.",
        )


def savings_notices(cost: Cost, optimality: Optimality | None) -> Iterator[Notice]:
    if cost.savings < 0:
        yield Notice(
            code="loss",
            message=f"These discounts cost {-cost.savings:,.2f} more than no offer.",
        )
    if cost.dictatorial == cost.baseline:
        yield Notice(
            code="nothing_to_save",
            message="There is nothing to save: no move of load that the customers can make lowers the cost.",
        )
    elif optimality and optimality.lower_bound >= cost.baseline:
        yield Notice(
            code="nothing_to_save",
            message="There is nothing to save with this mechanism: every discount costs more than it saves.",
        )
    elif optimality and cost.savings == 0:
        hint = "A longer time limit" if optimality.stopped_by == "time_limit" else "Another mechanism"
        yield Notice(
            code="no_savings_found",
            message=f"No savings were found, but none were ruled out. {hint} may find some.",
        )


def price_notices(day: Day, discounts: Floats, cost: Cost) -> Iterator[Notice]:
    """Broadcast's savings can hang on tiny differences between discounts, which a billing system may drop."""
    rounded = discounts.round(2)
    if cost.savings <= 0 or np.array_equal(rounded, discounts):
        return
    kept = cost.baseline - evaluate_prices(day, rounded).total
    if kept < (1 - _ROUNDING_LOSS) * cost.savings:
        yield Notice(
            code="rounding_sensitive",
            message=f"Rounded to 0.01 per MWh, these discounts would save {kept:,.2f} instead of "
            f"{cost.savings:,.2f}. Publish them unrounded, or plan again with tariff.discount_step.",
        )


def offer_notices(day: Day, offers: Offers) -> Iterator[Notice]:
    too_far = np.abs(offers.to_slot - offers.from_slot) > day.reach[offers.segment]
    if count := int((too_far & (offers.from_slot != ANY_SLOT)).sum()):
        yield Notice(
            code="offer_out_of_reach",
            message=f"{count:,} of the offers reach past max_shift_hours, so they move nothing.",
        )

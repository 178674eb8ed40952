"""Checks a caller's own offers or discounts against their mechanism's rules."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from offer_engine.core.errors import Fault, InputError
from offer_engine.core.validation import MOST_FAULTS
from offer_engine.model.base_fractions import base_fractions
from offer_engine.planning.tariff import Tariff

if TYPE_CHECKING:
    from offer_engine.planning.evaluation_request import EvaluationRequest, OwnOffer

_SUM_ROUNDING = 1e-9
_BASE_ROUNDING = 1e-6


def check_discounts(request: "EvaluationRequest") -> None:
    """Broadcast has one allowed discount for each slot."""
    slots = len(request.forecast.values)
    if request.offers:
        raise InputError("offers", "must be left out for broadcast, which takes `discounts`")
    if request.discounts is None:
        raise InputError("discounts", "is required for broadcast: one discount for each slot")
    if len(request.discounts) != slots:
        raise InputError(
            "discounts", f"discounts has {len(request.discounts)} values but the forecast has {slots} slots"
        )
    _refuse(
        fault
        for slot, discount in enumerate(request.discounts)
        for fault in _discount_faults(f"discounts[{slot}]", discount, request.tariff)
    )


def check_offers(request: "EvaluationRequest") -> None:
    """Each offer is sound by itself and made once, and the fractions are those that the mechanism allows."""
    if request.discounts:
        raise InputError("discounts", f"must be left out for {request.mechanism}, which takes `offers`")
    if request.offers is None:
        raise InputError("offers", f"is required for {request.mechanism}; an empty list makes no offer")
    _refuse(_offer_faults(request, request.offers))
    if request.mechanism == "base":
        _refuse(_base_faults(request, request.offers))
    else:
        _refuse(_sum_faults(request.offers))


def _refuse(faults: Iterator[Fault]) -> None:
    if found := list(islice(faults, MOST_FAULTS)):
        raise InputError.of(found)


def _discount_faults(field: str, discount: float, tariff: Tariff) -> Iterator[Fault]:
    tick = tariff.tick_at(discount)
    if (tick or discount) > tariff.discount_cap:
        limit = "flat_rate" if tariff.max_discount is None else "max_discount"
        yield Fault(field, f"is {discount!r}, but must be at most tariff.{limit}, {tariff.discount_cap!r}")
    elif tariff.discount_step and tick is None:
        yield Fault(
            field,
            f"is {discount!r}, but must be a multiple of tariff.discount_step, {tariff.discount_step!r}",
        )


def _offer_faults(request: "EvaluationRequest", offers: list["OwnOffer"]) -> Iterator[Fault]:
    slots, names = len(request.forecast.values), [segment.name for segment in request.population.segments]
    seen: dict[tuple[str, int | None, int], int] = {}
    for index, offer in enumerate(offers):
        field = f"offers[{index}]"
        if offer.segment not in names:
            yield Fault(f"{field}.segment", f"is {offer.segment!r}, but the segments are {names}")
        for name, slot in (("from_slot", offer.from_slot), ("to_slot", offer.to_slot)):
            if slot is not None and slot >= slots:
                yield Fault(f"{field}.{name}", f"is {slot}, but the forecast has slots 0 to {slots - 1}")
        if request.mechanism == "robust" and offer.from_slot is not None:
            yield Fault(f"{field}.from_slot", "must be null: a robust offer takes load from every slot")
        elif request.mechanism != "robust" and offer.from_slot is None:
            yield Fault(f"{field}.from_slot", f"is required for {request.mechanism}, which pays for one move")
        elif offer.from_slot == offer.to_slot:
            yield Fault(f"{field}.to_slot", "equals from_slot, but an offer must move load to another slot")
        yield from _discount_faults(f"{field}.discount", offer.discount, request.tariff)
        first = seen.setdefault((offer.segment, offer.from_slot, offer.to_slot), index)
        if first != index:
            yield Fault(
                field, f"repeats the segment and slots of offers[{first}]; each may have one discount"
            )


def _sum_faults(offers: list["OwnOffer"]) -> Iterator[Fault]:
    sums: dict[tuple[str, int | None], float] = defaultdict(float)
    for offer in offers:
        sums[offer.segment, offer.from_slot] += offer.fraction
    for (segment, origin), total in sums.items():
        if total > 1 + _SUM_ROUNDING:
            leaving = "" if origin is None else f" from slot {origin}"
            yield Fault(
                "offers",
                f"give segment {segment!r} fractions{leaving} that add up to {total:.10g}, "
                f"but the sum must be at most 1: nobody holds two offers{leaving}",
            )


def _base_faults(request: "EvaluationRequest", offers: list["OwnOffer"]) -> Iterator[Fault]:
    forecast = request.forecast
    fixed = base_fractions(len(forecast.values), forecast.slot_hours)
    arriving: dict[tuple[str, int], list[int]] = defaultdict(list)
    for index, offer in enumerate(offers):
        siblings = arriving[offer.segment, offer.to_slot]
        siblings.append(index)
        fraction = float(fixed[offer.from_slot, offer.to_slot])
        if abs(offer.fraction - fraction) > _BASE_ROUNDING:
            yield Fault(
                f"offers[{index}].fraction",
                f"is {offer.fraction!r}, but base fixes this move's fraction at {fraction!r}; "
                "use optimized to choose fractions",
            )
        if offer.discount != offers[siblings[0]].discount:
            yield Fault(
                f"offers[{index}].discount",
                f"is {offer.discount!r}, but offers[{siblings[0]}] has {offers[siblings[0]].discount!r} "
                "and base has one discount for each segment and destination; use optimized to vary them",
            )
    reach = {segment.name: segment.reach(forecast) for segment in request.population.segments}
    for (segment, slot), indices in arriving.items():
        origins = range(max(slot - reach[segment], 0), min(slot + reach[segment] + 1, len(forecast.values)))
        missing = sorted(set(origins) - {slot} - {offers[index].from_slot for index in indices})
        if missing and offers[indices[0]].discount:
            yield Fault(
                "offers",
                f"lack the move of segment {segment!r} from slot {missing[0]} to slot {slot}, but base "
                "offers a discounted slot from every origin within reach; use optimized to leave moves out",
            )

"""From a request to the model's arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from offer_engine.core.arrays import Floats
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Law
from offer_engine.model.offers import ANY_SLOT, Offers
from offer_engine.model.supply import SupplyCost
from offer_engine.planning.evaluation_request import OwnOffer
from offer_engine.planning.forecast import Forecast
from offer_engine.planning.population import Discomfort
from offer_engine.planning.request import DayRequest
from offer_engine.planning.result import Offer


def build_day(request: DayRequest) -> Day:
    """The request's day in MWh. Segments keep their order."""
    forecast, segments = request.forecast, request.population.segments
    shape = (len(segments), len(forecast.values))
    movable_share, exponent, law_index = np.ones(shape), np.empty(shape), np.empty(shape, dtype=np.int64)
    laws: dict[Law, int] = {}
    for row, segment in enumerate(segments):
        if (share := segment.movable_share_by_slot or segment.movable_share) is not None:
            movable_share[row] = share
        discomforts = [segment.discomfort] if segment.discomfort else segment.discomfort_by_slot or []
        exponent[row] = [discomfort.exponent for discomfort in discomforts]
        law_index[row] = [laws.setdefault(_law(discomfort), len(laws)) for discomfort in discomforts]
    return Day(
        slot_hours=forecast.slot_hours,
        load_mwh=_mwh(forecast.values, forecast),
        supply=_supply_cost(request),
        max_discount=request.tariff.discount_cap,
        discount_step=request.tariff.discount_step or 0.0,
        enrolled_mwh=_mwh([segment.load_values(forecast) for segment in segments], forecast),
        movable_share=movable_share,
        laws=tuple(laws),
        law_index=law_index,
        exponent=exponent,
        reach=np.array([segment.reach(forecast) for segment in segments], dtype=np.int64),
        independent=tuple(segment.correlation == "independent" for segment in segments),
    )


def offers_of(request: DayRequest, offers: Sequence[Offer] | Sequence[OwnOffer]) -> Offers:
    """The offers as arrays, in their order."""
    index = {segment.name: row for row, segment in enumerate(request.population.segments)}
    return Offers(
        segment=np.array([index[offer.segment] for offer in offers], dtype=np.int64),
        from_slot=np.array(
            [ANY_SLOT if o.from_slot is None else o.from_slot for o in offers], dtype=np.int64
        ),
        to_slot=np.array([offer.to_slot for offer in offers], dtype=np.int64),
        fraction=np.array([offer.fraction for offer in offers], dtype=float),
        discount=np.array([offer.discount for offer in offers], dtype=float),
    )


def _mwh(values: ArrayLike, forecast: Forecast) -> Floats:
    """An energy so small that products of it would underflow counts as 0."""
    energy = np.asarray(values) * forecast.mwh_per_unit
    return np.where(energy < 1e-100, 0.0, energy)


def _law(discomfort: Discomfort) -> Law:
    if discomfort.mean is None:
        return Law.table([(point.discomfort, point.share) for point in discomfort.points or []])
    return Law.uniform(discomfort.mean) if discomfort.distribution == "uniform" else Law(mean=discomfort.mean)


def _supply_cost(request: DayRequest) -> SupplyCost:
    forecast, supply = request.forecast, request.supply
    slots = len(forecast.values)
    error_mwh = _mwh(forecast.values, forecast) * forecast.error_share
    if supply.prices is not None:
        return SupplyCost(np.array(supply.prices), np.zeros((slots, 0)), np.zeros((slots, 0)), error_mwh)
    stacks = supply.tiers_by_slot or [supply.tiers or []]
    most = max(map(len, stacks))
    prices, edges_mw = np.empty((len(stacks), most)), np.empty((len(stacks), most - 1))
    for row, tiers in enumerate(stacks):
        limits = [tier.up_to_mw for tier in tiers[:-1]]
        prices[row] = [tier.price for tier in tiers] + [tiers[-1].price] * (most - len(tiers))
        edges_mw[row] = limits + (limits[-1:] or [0.0]) * (most - len(tiers))
    prices, edges_mw = (np.repeat(table, slots // len(stacks), axis=0) for table in (prices, edges_mw))
    return SupplyCost(prices[:, 0].copy(), edges_mw * forecast.slot_hours, np.diff(prices), error_mwh)

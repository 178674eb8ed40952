"""A plan as its customers meet it: who holds which offer, what they do, and what they are credited."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from offer_engine.analysis.choices import choose_broadcast_slots, choose_slots, moved_load
from offer_engine.analysis.draws import spread_factors
from offer_engine.analysis.simulation_schema import SimulationOptions
from offer_engine.core.arrays import Floats, Ints
from offer_engine.customers.cohorts import NO_OFFER, cut, holdings, lay_out
from offer_engine.customers.crediting import credit_moves, credit_slots
from offer_engine.model.day import Day
from offer_engine.model.offers import Offers
from offer_engine.planning.arrays import offers_of
from offer_engine.planning.saved import SavedPlan


class Group(NamedTuple):
    """Some customers of one segment on one simulated day."""

    segment: int
    cohort: Ints
    load_mwh: Floats
    """(customers, slots) What they would use without offers."""
    choice_rng: Generator
    baseline_rng: Generator


class Answer(NamedTuple):
    """What each customer's meter reads, and their credit as paid and as promised for what they did."""

    metered_mwh: Floats
    paid: Floats
    promised: Floats


class Programme(Protocol):
    def assign(self, segment: int, sizes: Floats) -> Ints:
        """The cohort of each of a segment's customers."""

    def answer(self, group: Group) -> Answer: ...


def programme_of(plan: SavedPlan, day: Day, options: SimulationOptions) -> Programme:
    if plan.result.mechanism == "broadcast":
        return _Broadcast(day, options, np.array([price.discount for price in plan.result.prices]))
    kind = _PaidOnMoves if plan.result.billing.needs_customer_baseline else _PaidOnSlot
    return kind(day, options, offers_of(plan.request, plan.result.offers))


@dataclass(frozen=True)
class _Broadcast:
    day: Day
    options: SimulationOptions
    discounts: Floats

    def assign(self, segment: int, sizes: Floats) -> Ints:
        return np.full(len(sizes), segment)

    def answer(self, group: Group) -> Answer:
        customers, scale = len(group.cohort), self.options.discomfort_scale
        chosen = choose_broadcast_slots(
            self.day, group.segment, self.discounts, customers, group.choice_rng, scale
        )
        metered = moved_load(group.load_mwh, chosen)
        paid = np.einsum("cs,s->c", credit_slots(self.discounts > 0, metered), self.discounts)
        return Answer(metered, paid, promised=paid)


class _Personalized:
    def __init__(self, day: Day, options: SimulationOptions, offers: Offers) -> None:
        self.day, self.options, self.offers = day, options, offers
        self.layout = layout = lay_out(offers, day.segments)
        self.held = holdings(offers, layout.first, layout.stop, len(layout.start), day.slots)
        # NO_OFFER indexes the last entry.
        self.to_slot, self.discount = np.append(offers.to_slot, NO_OFFER), np.append(offers.discount, 0)

    def assign(self, segment: int, sizes: Floats) -> Ints:
        return cut(self.layout, segment, sizes)

    def choose(self, group: Group, to_slot: Ints, discount: Floats) -> Ints:
        scale = self.options.discomfort_scale
        return choose_slots(self.day, group.segment, to_slot, discount, group.choice_rng, scale)


class _PaidOnSlot(_Personalized):
    """Robust: one offer for each customer, paid on all that is metered in its slot."""

    def answer(self, group: Group) -> Answer:
        held = self.held[group.cohort]
        offer = held.max(axis=1)
        to_slot, discount = self.to_slot[offer], self.discount[offer]
        chosen = self.choose(
            group, np.broadcast_to(to_slot[:, None], group.load_mwh.shape), discount[:, None]
        )
        metered = moved_load(group.load_mwh, chosen)
        paid = discount * credit_slots(held != NO_OFFER, metered).sum(axis=1)
        return Answer(metered, paid, promised=paid)


class _PaidOnMoves(_Personalized):
    """Base and optimized: paid on the moves that the meter and an estimated baseline suggest."""

    def answer(self, group: Group) -> Answer:
        offer, load = self.held[group.cohort].astype(np.int64), group.load_mwh
        discount = self.discount[offer]
        chosen = self.choose(group, self.to_slot[offer], discount)
        metered = moved_load(load, chosen)
        baseline = load * spread_factors(self.options.baseline_error_share, load.shape, group.baseline_rng)
        credited = credit_moves(self.offers, self.held, group.cohort, baseline, metered)
        moved = load * (chosen != np.arange(self.day.slots))
        paid, promised = (np.einsum("cs,cs->c", energy, discount) for energy in (credited, moved))
        return Answer(metered, paid, promised)

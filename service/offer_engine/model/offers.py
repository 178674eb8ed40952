"""Personalized offers, and their exact cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.day import Day
from offer_engine.model.discomfort import shares_below
from offer_engine.model.outcome import Outcome

ANY_SLOT = -1
"""The origin of a robust offer, which takes load from every slot and pays on all energy in its own."""


@dataclass(frozen=True)
class Offers:
    """One entry for each offer: the paper's q is `fraction`, and its R is `discount`."""

    segment: Ints
    from_slot: Ints
    to_slot: Ints
    fraction: Floats
    discount: Floats

    def __len__(self) -> int:
        return len(self.segment)


class Moves(NamedTuple):
    """Every way in which offers can move load, in the offers' order."""

    offer: Ints
    origin: Ints


class Response(NamedTuple):
    """How customers answer each offer."""

    offered_mwh: Floats
    shifted_mwh: Floats
    load_mwh: Floats
    """The load of each slot afterwards."""


def origins_within_reach(day: Day, segment: Ints, to_slot: Ints) -> Moves:
    """For each pair of a segment and a destination, every other slot that load can come from."""
    distance = np.abs(to_slot[:, None] - np.arange(day.slots))
    offer, origin = np.nonzero((distance > 0) & (distance <= day.reach[segment, None]))
    return Moves(offer, origin)


def respond(day: Day, offers: Offers) -> Response:
    """A share `F(discount / w)` of the offered movable energy moves."""
    anywhere, directed = np.flatnonzero(offers.from_slot < 0), np.flatnonzero(offers.from_slot >= 0)
    spread = origins_within_reach(day, offers.segment[anywhere], offers.to_slot[anywhere])
    offer = np.concatenate([directed, anywhere[spread.offer]])
    origin = np.concatenate([offers.from_slot[directed], spread.origin])
    segment, destination = offers.segment[offer], offers.to_slot[offer]
    beta = offers.discount[offer] / day.weight(segment, origin, np.abs(destination - origin))
    moved = offers.fraction[offer] * day.movable_mwh[segment, origin]
    moved *= shares_below(day.packed_laws, day.law_index[segment, origin], beta)

    movable = day.movable_mwh[offers.segment, offers.from_slot]
    elsewhere = day.movable_mwh.sum(axis=1, keepdims=True) - day.movable_mwh
    movable[anywhere] = elsewhere[offers.segment[anywhere], offers.to_slot[anywhere]]
    change = np.bincount(destination, moved, day.slots) - np.bincount(origin, moved, day.slots)
    return Response(
        offered_mwh=offers.fraction * movable,
        shifted_mwh=np.bincount(offer, moved, len(offers)).astype(float),
        load_mwh=np.maximum(day.load_mwh + change, 0),  # Rounding can leave an emptied slot at -1e-13.
    )


def evaluate_offers(day: Day, offers: Offers) -> Outcome:
    """The load and cost under offers that keep their mechanism's rules."""
    response = respond(day, offers)
    already_there = offers.fraction * day.enrolled_mwh[offers.segment, offers.to_slot]
    wasted = float((offers.discount * already_there)[offers.from_slot == ANY_SLOT].sum())
    return Outcome(
        load_mwh=response.load_mwh,
        production=float(day.supply.cost(response.load_mwh).sum()),
        discounts=float((offers.discount * response.shifted_mwh).sum()) + wasted,
        wasted_discounts=wasted,
    )

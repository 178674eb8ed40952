"""The exact outcome of one vector of discounts, broadcast to every enrolled customer."""

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.model.choice import Flows, Groups
from offer_engine.model.choice_independent import move_independently
from offer_engine.model.choice_shared import Envelopes, move_blindly, move_by_envelope
from offer_engine.model.day import Day
from offer_engine.model.outcome import Outcome


def evaluate_prices(day: Day, discounts: Floats) -> Outcome:
    """Each customer takes their best option, and earns `discounts[i]` on all energy that ends in slot i."""
    discounts = np.array(discounts, dtype=float)
    if discounts.shape != (day.slots,) or not np.isfinite(discounts).all():
        raise ValueError(f"needs one finite discount for each of {day.slots} slots")
    arrived_mwh, left_mwh = _flows(day, discounts)
    # Rounding can take a hair more than everything out of a slot.
    stayed_mwh = (day.enrolled_mwh.sum(axis=0) - left_mwh).clip(min=0)
    load_mwh = (day.load_mwh - left_mwh).clip(min=0) + arrived_mwh
    return Outcome(
        load_mwh=load_mwh,
        production=float(day.supply.cost(load_mwh).sum()),
        discounts=float(discounts @ (stayed_mwh + arrived_mwh)),
        wasted_discounts=float(discounts @ stayed_mwh),
    )


def _flows(day: Day, discounts: Floats) -> Flows:
    groups, laws = Groups.of(day), day.packed_laws
    flows = Flows(*np.zeros((2, day.slots)))
    no_costs, no_gradient = np.zeros((2, day.slots))
    move_by_envelope(groups, laws, discounts, 0.0, flows, Envelopes.room_for(groups))
    move_blindly(groups, laws, discounts, 0.0, flows, no_costs, no_gradient)
    move_independently(groups, laws, discounts, flows, no_costs, no_gradient)
    return flows

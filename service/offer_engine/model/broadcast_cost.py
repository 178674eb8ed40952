"""The cost of broadcast prices as one kernel, exact or softened, for searches that try very many."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.model.choice import BLIND, INDEPENDENT, Flows, Groups
from offer_engine.model.choice_independent import move_independently
from offer_engine.model.choice_shared import Envelopes, add_envelope_gradient, move_blindly, move_by_envelope
from offer_engine.model.compiled import kernel
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Laws

_TAIL = 7.0
"""Standard deviations beyond which a tier's edge is as good as sharp."""


class Landscape(NamedTuple):
    """A day, and the room that `extra_cost` works in. After a call, `flows` holds that call's moves.

    Supply is measured from the forecast, so that a small saving is not lost beside a large baseline:
    `headroom_mwh` leads up to each edge, and `unmoved_cost` is what the jumps cost with no move.
    """

    groups: Groups
    laws: Laws
    enrolled_mwh: Floats
    first_price: Floats
    headroom_mwh: Floats
    jumps: Floats
    error_mwh: Floats
    unmoved_cost: Floats
    flows: Flows
    lines: Envelopes
    costs: Floats

    @classmethod
    def of(cls, day: Day) -> "Landscape":
        groups, supply = Groups.of(day), day.supply
        return cls(
            groups,
            day.packed_laws,
            day.enrolled_mwh.sum(axis=0),
            np.array(supply.first_price, dtype=float),
            np.ascontiguousarray(supply.edges_mwh - day.load_mwh[:, None]),
            np.array(supply.jumps, dtype=float, order="C"),
            np.array(supply.error_mwh, dtype=float),
            replace(supply, first_price=np.zeros(day.slots)).cost(day.load_mwh),
            Flows(*np.zeros((2, day.slots))),
            Envelopes.room_for(groups),
            np.zeros(day.slots),
        )


@kernel
def extra_cost(
    landscape: Landscape, discounts: Floats, softness: float, corner_mwh: float, gradient: Floats
) -> tuple[float, int]:
    """The total less the baseline, and a count of the work done. Fills `gradient`, unless it is empty.

    `softness` (per MWh) blurs ties, and `corner_mwh` rounds the tiers' edges. With both 0 the cost is exact.
    """
    groups, laws, flows, costs = landscape.groups, landscape.laws, landscape.flows, landscape.costs
    slots = len(discounts)
    for slot in range(slots):
        flows.arrived_mwh[slot] = flows.left_mwh[slot] = 0.0
    work = 4 * slots + move_by_envelope(groups, laws, discounts, softness, flows, landscape.lines)
    others = groups.starts[INDEPENDENT + 1] > groups.starts[BLIND]
    if others:
        work += _move_others(groups, laws, discounts, softness, flows, costs, np.zeros(slots))
    total = 0.0
    headroom_mwh, jumps = landscape.headroom_mwh, landscape.jumps
    for slot in range(slots):
        shift_mwh, error_mwh = flows.arrived_mwh[slot] - flows.left_mwh[slot], landscape.error_mwh[slot]
        marginal = landscape.first_price[slot] + discounts[slot]
        total += marginal * shift_mwh + discounts[slot] * landscape.enrolled_mwh[slot]
        width_mwh = max(_TAIL * error_mwh, corner_mwh)
        for edge in range(jumps.shape[1]):
            excess_mwh, jump = shift_mwh - headroom_mwh[slot, edge], jumps[slot, edge]
            if excess_mwh <= -width_mwh:
                break
            if excess_mwh >= width_mwh:
                above_mwh, chance = excess_mwh, 1.0
            elif width_mwh == corner_mwh:
                chance = (1 + excess_mwh / corner_mwh) / 2
                above_mwh = chance * chance * corner_mwh
            else:
                z = excess_mwh / error_mwh
                chance = math.erfc(-z / math.sqrt(2)) / 2
                above_mwh = excess_mwh * chance + error_mwh * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
                work += 4
            total += jump * above_mwh
            marginal += jump * chance
        total -= landscape.unmoved_cost[slot]
        costs[slot] = marginal
    work += jumps.size // 8
    if len(gradient):
        for slot in range(slots):
            gradient[slot] = landscape.enrolled_mwh[slot] + flows.arrived_mwh[slot] - flows.left_mwh[slot]
        add_envelope_gradient(groups, landscape.lines, costs, gradient)
        if others:
            again = Flows(np.zeros(slots), np.zeros(slots))
            work += _move_others(groups, laws, discounts, softness, again, costs, gradient)
    return total, work


@kernel
def _move_others(
    groups: Groups,
    laws: Laws,
    discounts: Floats,
    softness: float,
    flows: Flows,
    costs: Floats,
    gradient: Floats,
) -> int:
    work = 0
    if groups.starts[BLIND] < groups.starts[BLIND + 1]:
        work += move_blindly(groups, laws, discounts, softness, flows, costs, gradient)
    if groups.starts[INDEPENDENT] < groups.starts[INDEPENDENT + 1]:
        work += move_independently(groups, laws, discounts, flows, costs, gradient)
    return work

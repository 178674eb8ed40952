"""Where customers go when one `beta` serves for all their destinations.

A `softness` of 0 is the exact model. Above 0, equally distant slots whose discounts differ by less than
about that much share their customers smoothly, which gives a descent a gradient to follow.
Each kernel that moves load returns a count of the work that it did.
"""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.choice import BLIND, ENVELOPE, Flows, Groups
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws, share_and_density


class Envelopes(NamedTuple):
    """The lines of every group's upper envelope, nearest first, as `move_by_envelope` last found them.

    Group g has the lines `ends[g]` up to `ends[g + 1]`. A line's customers go to `slot`, but for a share
    `twin_share` who go to `twin`, as far away on the other side. The slopes are MWh per unit of discount:
    how fast the line takes customers from the line before it, and how fast `slot` takes them from `twin`.
    """

    ends: Ints
    slot: Ints
    twin: Ints
    twin_share: Floats
    slope: Floats
    twin_slope: Floats

    @classmethod
    def room_for(cls, groups: Groups) -> "Envelopes":
        reach = groups.reach[: groups.starts[ENVELOPE + 1]]
        slot, twin = np.zeros((2, reach.sum()), dtype=np.int64)
        return cls(np.zeros(len(reach) + 1, dtype=np.int64), slot, twin, *np.zeros((3, reach.sum())))


@kernel
def _next_higher(discounts: Floats, direction: int) -> Ints:
    """For each slot, the nearest one in `direction` with a higher discount, or one beyond every reach."""
    slots = len(discounts)
    higher = np.empty(slots, np.int64)
    for count in range(slots):
        slot = count if direction < 0 else slots - 1 - count
        other = slot + direction
        while 0 <= other < slots and discounts[other] <= discounts[slot]:
            other = higher[other]
        higher[slot] = other if 0 <= other < slots else 2 * slots * direction
    return higher


@kernel
def move_by_envelope(
    groups: Groups, laws: Laws, discounts: Floats, softness: float, flows: Flows, lines: Envelopes
) -> int:
    """Each option is a line `R - beta * w`, and a customer takes the highest at their own `beta`.

    Only a slot that beats all nearer ones can be highest, so the pass hops from one such slot to the next.
    """
    slots = len(discounts)
    earlier, later = _next_higher(discounts, -1), _next_higher(discounts, 1)
    hull = np.empty(slots, np.int64)
    weight, crossing = np.empty(slots), np.empty(slots)
    line = work = 0
    for group in range(groups.starts[ENVELOPE + 1]):
        origin, reach, weights_at = groups.origin[group], groups.reach[group], groups.weights_at[group]
        hull[0], weight[0] = origin, 0.0
        top, best = 0, discounts[origin]
        before, after = earlier[origin], later[origin]
        while origin - before <= reach or after - origin <= reach:
            distance = min(origin - before, after - origin)
            work += 1
            if origin - before == distance and (
                after - origin > distance or discounts[before] >= discounts[after]
            ):
                slot, before = before, earlier[before]
            else:
                slot, after = after, later[after]
            if discounts[slot] <= best:
                continue
            best, own = discounts[slot], groups.weights[weights_at + distance]
            while top > 0 and best - discounts[hull[top]] >= crossing[top] * (own - weight[top]):
                top -= 1
            crossing[top + 1] = (best - discounts[hull[top]]) / (own - weight[top])
            top += 1
            hull[top], weight[top] = slot, own

        law, movable_mwh = groups.law[group], groups.movable_mwh[group]
        farther = 0.0
        line += top
        for rank in range(top, 0, -1):
            share, density = share_and_density(laws, law, crossing[rank])
            moved_mwh, farther = movable_mwh * (share - farther), share
            slot, twin = hull[rank], 2 * origin - hull[rank]
            if not 0 <= twin < slots:
                twin = slot
            lead, twin_share, twin_slope = discounts[slot] - discounts[twin], 0.0, 0.0
            if lead < softness:
                closeness = 1 - lead / softness
                twin_share, twin_slope = closeness * closeness / 2, moved_mwh * closeness / softness
            elif lead == 0:
                twin_share = 0.5
            flows.arrived_mwh[slot] += moved_mwh * (1 - twin_share)
            flows.arrived_mwh[twin] += moved_mwh * twin_share
            at = line - top + rank - 1
            lines.slot[at], lines.twin[at], lines.twin_share[at] = slot, twin, twin_share
            lines.slope[at] = movable_mwh * density / (weight[rank] - weight[rank - 1])
            lines.twin_slope[at] = twin_slope
        flows.left_mwh[origin] += movable_mwh * farther
        lines.ends[group + 1] = line
    return work + 3 * line + 2 * groups.starts[ENVELOPE + 1]


@lean_kernel
def add_envelope_gradient(groups: Groups, lines: Envelopes, costs: Floats, gradient: Floats) -> None:
    """Adds the gradient, in the discounts, of `costs` (per MWh in each slot) times the load."""
    for group in range(groups.starts[ENVELOPE + 1]):
        nearer = groups.origin[group]
        nearer_cost = costs[nearer]
        for line in range(lines.ends[group], lines.ends[group + 1]):
            slot, twin = lines.slot[line], lines.twin[line]
            extra = costs[twin] - costs[slot]
            cost = costs[slot] + lines.twin_share[line] * extra
            outward, across = lines.slope[line] * (cost - nearer_cost), lines.twin_slope[line] * extra
            gradient[slot] += outward - across
            gradient[twin] += across
            gradient[nearer] -= outward
            nearer, nearer_cost = slot, cost


@kernel
def move_blindly(
    groups: Groups,
    laws: Laws,
    discounts: Floats,
    softness: float,
    flows: Flows,
    costs: Floats,
    gradient: Floats,
) -> int:
    """With an exponent of 0, all who move split equally among the highest discounts in reach.

    Also adds the gradient of `costs` times the load.
    """
    slots, work = len(discounts), 0
    pull = np.empty(slots)
    for group in range(groups.starts[BLIND], groups.starts[BLIND + 1]):
        origin, reach = groups.origin[group], groups.reach[group]
        first, last = max(origin - reach, 0), min(origin + reach + 1, slots)
        best = origin
        for slot in range(first, last):
            if discounts[slot] > discounts[best]:
                best = slot
        work += 2 + (last - first if softness else (last - first) // 2)
        if best == origin:
            continue
        pulls = cost = 0.0
        for slot in range(first, last):
            lead = discounts[best] - discounts[slot]
            if slot == origin or lead > 30 * softness:
                pull[slot] = 0.0
            else:
                pull[slot] = math.exp(-lead / softness) if lead > 0 else 1.0
            pulls += pull[slot]
            cost += pull[slot] * costs[slot]
        cost /= pulls
        share, density = share_and_density(laws, groups.law[group], discounts[best] - discounts[origin])
        moved_mwh = groups.movable_mwh[group] * share
        flows.left_mwh[origin] += moved_mwh
        outward = groups.movable_mwh[group] * density * (cost - costs[origin])
        gradient[best] += outward
        gradient[origin] -= outward
        for slot in range(first, last):
            if pull[slot] > 0:
                flows.arrived_mwh[slot] += moved_mwh * pull[slot] / pulls
                if softness > 0:
                    gradient[slot] += moved_mwh * pull[slot] / pulls * (costs[slot] - cost) / softness
    return work

"""A proved limit on what broadcast prices can save.

Supply is convex, so a move from j to i saves at most `g`, the difference of their marginal costs at the
forecast. It is paid `d = R[i] - R[j]` more than staying, which is at most R[i], and at most a share
`F(d / w) <= steepness * d / w` makes it, whatever the correlation. All enrolled load earns at least its own
slot's discount. So the savings are at most the sum over destinations i of the largest

    sum over j of M[j] * steepness / w * d * (g - d)  -  R * L[i],   where d = min(R, g / 2),

which is concave in R. It is 0 where no discount can pay for the load that is in its slot already.
"""

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.choice import Groups
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Law

_NEWTON_STEPS = 6


def most_savings(day: Day, groups: Groups) -> Floats:
    """For each slot, the most that its discount can add to the savings."""
    destination, gain, response = _gainful_moves(day, groups)
    enrolled_mwh = day.enrolled_mwh.sum(axis=0)
    highest = min(day.max_discount, gain.max(initial=0) / 2)

    def total(values: Floats) -> Floats:
        return np.bincount(destination, values * response, day.slots).astype(float)

    discount, least = np.zeros(day.slots), np.full(day.slots, np.inf)
    for _ in range(_NEWTON_STEPS):
        paid = np.minimum(discount[destination], gain / 2)
        savings = total(paid * (gain - paid)) - discount * enrolled_mwh
        slope = total(gain - 2 * paid) - enrolled_mwh
        # A concave function lies under its tangent, so the limit holds before Newton's method converges.
        least = np.minimum(least, savings + np.maximum(slope * (highest - discount), -slope * discount))
        bend = total(np.where(paid < gain / 2, 2.0, 0.0))
        discount = (discount + slope / np.where(bend > 0, bend, np.inf)).clip(0, highest)
    return least.clip(min=0)


def _gainful_moves(day: Day, groups: Groups) -> tuple[Ints, Floats, Floats]:
    """Each move to a cheaper slot: its destination, gain per MWh, and most MWh per unit of discount."""
    before, after = (
        np.minimum(groups.reach, groups.origin),
        np.minimum(groups.reach, day.slots - 1 - groups.origin),
    )
    counts = before + 1 + after
    group = np.repeat(np.arange(len(counts)), counts)
    shift = np.arange(len(group)) - (np.cumsum(counts) - counts + before)[group]
    marginal = day.supply.marginal(day.load_mwh)
    destination = groups.origin[group] + shift
    gain = marginal[groups.origin[group]] - marginal[destination]
    group, shift, destination, gain = (column[gain > 0] for column in (group, shift, destination, gain))
    steepness = np.array([_steepness(law) for law in day.laws])[groups.law]
    weight = groups.weights[groups.weights_at[group] + abs(shift)]
    return destination, gain, (groups.movable_mwh * steepness)[group] / weight


def _steepness(law: Law) -> float:
    """The largest F(x) / x."""
    if law.mean:
        return 1 / law.mean
    return max((share / x for x, share in zip(law.discomforts, law.shares, strict=True) if x), default=0.0)

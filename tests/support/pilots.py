"""Pilots with known parameters, as calibration observations."""

import math


def chance(distribution, truth, hours, discount):
    mean, exponent, movable_share = truth
    ratio = discount / (mean * hours**exponent)
    return movable_share * (1 - math.exp(-ratio) if distribution == "exponential" else min(ratio / 2, 1))


def make_pilot(
    truth=(6, 1, 0.6),
    *,
    distribution="exponential",
    hours=(1, 2, 4),
    discounts=(2, 5, 14, 30),
    offered=400,
    segment="homes",
    rng=None,
):
    """`truth` is the mean, exponent and movable share. Without `rng`, each count is its expectation."""
    rows = []
    for shift in hours:
        for discount in discounts:
            share = chance(distribution, truth, shift, discount)
            accepted = int(rng.binomial(offered, share)) if rng else round(offered * share)
            row = {"segment": segment, "shift_hours": shift, "discount": discount, "offered": offered}
            rows.append(row | {"accepted": accepted})
    return rows

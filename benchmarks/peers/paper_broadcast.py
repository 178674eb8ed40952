"""The paper's method for broadcast: uniform random starts, each followed by L-BFGS-B.

To be fair to it, it gets the engine's compiled cost with analytic gradients, and each descent is repeated
with sharper ties and tiers.
"""

import time

import numpy as np
from scipy.optimize import minimize

from offer_engine.core.arrays import Floats
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from offer_engine.model.day import Day
from offer_engine.model.ticks import most_ticks, tick_discounts

BLURS = (0.1, 0.01, 0.001)
"""Softness of ties as a share of the top discount, and of tiers' edges as a share of a typical shift."""
SHIFT_SHARE = 0.1
"""A typical shift, as a share of the mean load."""


def multi_start(day: Day, seconds: float, seed: int) -> float:
    """The least exact total found in `seconds`, and at worst the baseline. A step is met by rounding."""
    deadline = time.perf_counter() + seconds
    landscape, random, best = Landscape.of(day), np.random.default_rng(seed), day.baseline_cost
    while time.perf_counter() < deadline:
        discounts = random.uniform(0, day.max_discount, day.slots)
        for blur in BLURS:
            discounts = _descend(day, landscape, discounts, blur, deadline)
            best = min(best, evaluate_prices(day, _on_ticks(day, discounts)).total)
    return best


def _descend(day: Day, landscape: Landscape, start: Floats, blur: float, deadline: float) -> Floats:
    softness, mean_mwh = blur * start.max(), day.load_mwh.mean() or 1.0

    def cost_per_mwh(discounts: Floats) -> tuple[float, Floats]:
        gradient = np.empty(day.slots)
        cost, _ = extra_cost(landscape, discounts, softness, blur * mean_mwh * SHIFT_SHARE, gradient)
        return cost / mean_mwh, gradient / mean_mwh

    def stop_at_deadline(_: Floats) -> None:
        if time.perf_counter() > deadline:
            raise StopIteration

    bounds = [(0, day.max_discount)] * day.slots
    return minimize(
        cost_per_mwh, start, jac=True, method="L-BFGS-B", bounds=bounds, callback=stop_at_deadline
    ).x


def _on_ticks(day: Day, discounts: Floats) -> Floats:
    if not (step := day.discount_step):
        return discounts
    ticks = np.rint(discounts / step).clip(0, most_ticks(day.max_discount, step))
    return tick_discounts(ticks.astype(np.int64), step)

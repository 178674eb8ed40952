"""The paper's method for the personalized mechanisms: uniform random starts, each followed by L-BFGS-B.

It has analytic gradients. Like the paper, it covers one segment with an exponential law.
"""

import time

import numpy as np
from scipy.optimize import minimize

from offer_engine.core.arrays import Floats
from offer_engine.model.base_fractions import base_fractions
from offer_engine.model.day import Day


def acceptance_rates(day: Day) -> Floats:
    """By origin and destination, the `a` in `P = 1 - exp(-a * R)`. It is 0 for staying."""
    slot = np.arange(day.slots)
    weight = day.weight(0, slot[:, None], np.abs(slot[:, None] - slot))
    return 1 / (day.laws[0].mean * np.where(weight > 0, weight, np.inf))


def multi_start(day: Day, mechanism: str, seconds: float, seed: int) -> float:
    """The least total found in `seconds`, and at worst the baseline."""
    deadline, random, objective = (
        time.perf_counter() + seconds,
        np.random.default_rng(seed),
        _Cost(day, mechanism),
    )

    def stop_at_deadline(_: Floats) -> None:
        if time.perf_counter() > deadline:
            raise StopIteration

    best, bounds = day.baseline_cost, [(0, 1)] * objective.size
    while time.perf_counter() < deadline:
        start = random.random(objective.size)
        found = minimize(
            objective, start, jac=True, method="L-BFGS-B", bounds=bounds, callback=stop_at_deadline
        )
        best = min(best, found.fun * objective.unit)
    return best


class _Cost:
    """Of discounts as shares of the cap, then fractions, which are scaled down where they add up past 1."""

    def __init__(self, day: Day, mechanism: str) -> None:
        self.day, self.mechanism, self.rate = day, mechanism, acceptance_rates(day)
        self.shape = (day.slots if mechanism == "optimized" else 1, day.slots)
        self.count = self.shape[0] * day.slots
        self.size = self.count * (1 if mechanism == "base" else 2)
        self.fixed = base_fractions(day.slots, day.slot_hours)
        self.waste = day.enrolled_mwh[0] * (mechanism == "robust")
        self.unit = day.load_mwh.mean()

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        day, movable = self.day, self.day.movable_mwh[0][:, None]
        discount, fraction = point[: self.count].reshape(self.shape) * day.max_discount, self.fixed
        if self.mechanism != "base":
            raw = point[self.count :].reshape(self.shape)
            full = np.maximum(raw.sum(axis=1, keepdims=True), 1)
            fraction = raw / full
        refusing = np.exp(-self.rate * discount)
        moved = fraction * movable * (1 - refusing)
        load = day.load_mwh + moved.sum(axis=0) - moved.sum(axis=1)
        cost = (
            day.supply.cost(load).sum() + (discount * moved).sum() + (discount * fraction * self.waste).sum()
        )
        marginal = day.supply.marginal(load)
        margin = discount + marginal - marginal[:, None]
        by_discount = self._gather(moved + margin * fraction * movable * self.rate * refusing)
        if self.mechanism == "base":
            return cost / self.unit, by_discount.ravel() * day.max_discount / self.unit
        by_discount += fraction * self.waste
        by_fraction = self._gather(margin * movable * (1 - refusing)) + discount * self.waste
        by_raw = (by_fraction - (full > 1) * (by_fraction * fraction).sum(axis=1, keepdims=True)) / full
        return cost / self.unit, np.append(by_discount * day.max_discount, by_raw) / self.unit

    def _gather(self, by_move: Floats) -> Floats:
        return by_move if self.mechanism == "optimized" else by_move.sum(axis=0, keepdims=True)

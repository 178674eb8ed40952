"""The rounds of the search: fresh starts, hops from the best few plans, and annealing."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.broadcast.explorer import Blur, Explorer, Plan, cheapest
from offer_engine.mechanisms.broadcast.hops import arch, hop, log_uniform
from offer_engine.model.choice import BLIND

_SMOOTH, _PLAIN = range(2)
_LINES = 4
_SAME_BASIN = 0.1
_FRESH_SHARE = 0.15
_MOVES_PER_SLOT, _MOST_WALK_WORK = 100, 10_000_000


def _distinct(plans: list[Plan]) -> list[Plan]:
    """The plans that save, best first, without those that have found the basin of a better one."""
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: plan.cost):
        alike = _SAME_BASIN * plan.discounts.max()
        saves = plan.cost < 0 and plan.discounts.any()  # Rounding can put no offer at all just below 0.
        if saves and all(abs(plan.discounts - other.discounts).max() > alike for other in kept):
            kept.append(plan)
    return kept


class Basins:
    """A few lines of plans that ignore the step. A hop replaces only its own parent, so they stay diverse.

    `promise` is the most that each slot's discount can save, and `most_savings` the most that all can.
    """

    def __init__(self, explorer: Explorer, promise: Floats, most_savings: float) -> None:
        self._explorer, self._random, day = explorer, explorer.random, explorer.day
        self._promise, self._most_savings = promise, most_savings
        self._lowest, self._highest = np.zeros(day.slots), np.full(day.slots, float(day.max_discount))
        self._lines: list[Plan] = []
        self._starts = self._annealing_work = 0
        starts = explorer.landscape.groups.starts
        self._blind = starts[BLIND + 1] > starts[BLIND]
        # Only annealing can work with ticks, or with the many-way ties of customers who ignore distance.
        self._annealing_share = 0.8 if day.discount_step else 0.3 if self._blind else 0.05

    def play_round(self) -> None:
        self._lines = _distinct(self._lines)
        if self._lines and self._annealing_work < self._annealing_share * self._explorer.work:
            self._anneal()
        elif not self._lines or self._starts < _LINES or self._random.random() < _FRESH_SHARE:
            tied = self._blind and self._starts % 2
            self._lines[_LINES - 1 :] = [self._start_tied() if tied else self._start()]
            self._starts += 1
        else:
            self._hop()

    def _start(self) -> Plan:
        """Descends from discounts in the promising slots: first smoothed, then plain, then at random."""
        random, shape, slots = self._random, self._promise / self._promise.max(), len(self._promise)
        kind = (_SMOOTH, _PLAIN)[self._starts] if self._starts < 2 else random.choice(3, p=(0.2, 0.3, 0.5))
        if kind == _SMOOTH:
            # Flexible customers call for broad, rounded hills.
            shape = gaussian_filter1d(shape, slots * random.uniform(0.05, 0.1))
        elif kind == _PLAIN:
            # A plateau draws nobody to its middle, so its gradient would be blind.
            shape = shape ** log_uniform(random, 0.3, 3) * random.uniform(0.98, 1, slots)
        else:
            shape = arch(random, slots, random.choice(slots, p=shape / shape.sum()))
        discounts = self._at_best_height(shape / shape.max()) * log_uniform(random, 0.7, 3)
        span_slots = slots / 20 if kind == _SMOOTH else 0.0
        blur = Blur(log_uniform(random, 0.05, 0.5), log_uniform(random, 0.1, 0.5), span_slots)
        return self._explorer.descend(discounts.clip(0, self._highest), blur, self._lowest, self._highest)

    def _start_tied(self) -> Plan:
        """One discount in several promising slots. Those blind to distance spread only over an exact tie."""
        noisy = self._promise * self._random.lognormal(0, 0.002 * self._starts, len(self._promise))
        ranks, most = (-noisy).argsort().argsort(), np.count_nonzero(noisy)
        counts = np.unique(np.geomspace(1, most, 16).round())
        plans = [self._explorer.price(self._at_best_height(1.0 * (ranks < count))) for count in counts]
        best = cheapest(*plans)
        return self._explorer.anneal(best.discounts, best.discounts.max() / 3, 0.0, self._moves())

    def _moves(self) -> int:
        explorer = self._explorer
        return min(_MOVES_PER_SLOT * explorer.day.slots, _MOST_WALK_WORK // explorer.work_per_price + 10)

    def _at_best_height(self, shape: Floats) -> Floats:
        """Scans down from where the waste alone would eat all savings, so no unit of money is assumed."""
        explorer, best = self._explorer, None
        waste = shape @ explorer.landscape.enrolled_mwh
        top = min(explorer.day.max_discount, self._most_savings / waste if waste else math.inf)
        for height in top * self._random.uniform(0.5, 1) * 0.5 ** (np.arange(24) ** 1.35):
            plan = explorer.price(shape * height)
            if plan.cost < (best.cost if best else 0):
                best = plan
            elif best:
                break
        return best.discounts if best else shape * top * log_uniform(self._random, 0.01, 1)

    def _hop(self) -> None:
        random, lines = self._random, self._lines
        line = int(len(lines) * random.random() ** 2.5)
        parent, other = lines[line], lines[random.integers(len(lines))]
        discounts = hop(random, parent.discounts, other.discounts, self._promise).clip(0, self._highest)
        lowest, highest = self._lowest, self._highest
        changed = np.flatnonzero(discounts != parent.discounts)
        if len(changed) and random.random() < 0.3:
            # With the rest held still, a small gain is not lost among the chance changes elsewhere.
            margin = int(log_uniform(random, 1, 2 + len(discounts) / 6))
            near = slice(max(changed[0] - margin, 0), changed[-1] + margin + 1)
            lowest, highest = discounts.copy(), discounts.copy()
            lowest[near], highest[near] = 0, self._highest[near]
        span_slots = len(discounts) * log_uniform(random, 0.01, 0.05) if random.random() < 0.25 else 0.0
        blur = Blur(log_uniform(random, 0.002, 0.3), log_uniform(random, 0.003, 0.5), span_slots)
        child = self._explorer.descend(discounts, blur, lowest, highest, parent.cost)
        lines[line] = cheapest(parent, child)

    def _anneal(self) -> None:
        explorer, random, lines = self._explorer, self._random, self._lines
        work, step = explorer.work, explorer.day.discount_step
        if step:
            start = self._start_on_ticks()
            # What the step costs is the measure of how rugged the ticks make the landscape.
            loss = max(explorer.best.cost - lines[0].cost, -1e-4 * lines[0].cost)
            heat = loss * log_uniform(random, 0.01, 0.5)
        else:
            start, heat = lines[0].discounts, -lines[0].cost * log_uniform(random, 1e-6, 0.05)
        stride = max(start.max() * log_uniform(random, 0.003, 0.5), 1.6 * step)
        lines[0] = cheapest(lines[0], explorer.anneal(start, stride, heat, self._moves()))
        self._annealing_work += explorer.work - work

    def _start_on_ticks(self) -> Floats:
        """The best plan on ticks, a hop from it, or a line that is scaled to round in a new way."""
        random, best, draw = self._random, self._explorer.best, self._random.random()
        line = self._lines[int(len(self._lines) * random.random() ** 2)].discounts
        if best.cost == 0 or draw < 0.4:
            return line * log_uniform(random, 0.9, 1.2)
        return best.discounts if draw < 0.6 else hop(random, best.discounts, line, self._promise)

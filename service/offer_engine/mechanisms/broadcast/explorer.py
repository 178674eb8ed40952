"""Runs the kernels in short spells, and keeps the best exact plan. The clock can only end it."""

import math
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.core.decimals import to_digits
from offer_engine.mechanisms.broadcast.annealing import DRAWS_PER_MOVE, Walk, anneal
from offer_engine.mechanisms.broadcast.descent import Descent, descend
from offer_engine.mechanisms.search import Search
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from offer_engine.model.day import Day
from offer_engine.model.ticks import most_ticks

# A unit of work is about one option weighed: some nanoseconds.
_SPELL_WORK = 300_000
_STAGE_WORK = 50_000_000
_SHARPENING = 4.0
_SHARP = 1e-4
_NO_GRADIENT = np.empty(0)


class Plan(NamedTuple):
    """Discounts, and their exact total less the baseline."""

    cost: float
    discounts: Floats


def cheapest(*plans: Plan) -> Plan:
    return min(plans, key=lambda plan: plan.cost)


class Blur(NamedTuple):
    """How soft ties are, as a share of the top discount, and tiers' edges, as a share of the mean shift."""

    ties: float
    corners: float
    span_slots: float = 0.0
    """Over how many slots a descent's first steps are smoothed."""


class OutOfTime(Exception):
    """The time limit has passed. The explorer's `best` stands."""


class Explorer:
    """`best` is the cheapest plan seen that the tariff allows. `work` counts alike on any machine."""

    def __init__(self, day: Day, search: Search) -> None:
        self.day, self.search = day, search
        self.landscape = Landscape.of(day)
        self.random = np.random.default_rng(search.seed)
        self.best = Plan(0.0, np.zeros(day.slots))
        self.work = 0
        self.work_per_price = 1
        self._most_ticks = (
            float(most_ticks(day.max_discount, day.discount_step)) if day.discount_step else 0.0
        )

    def price(self, discounts: Floats) -> Plan:
        """The exact cost of these discounts, which need not be on ticks."""
        self._check_clock()
        return self._price(discounts)

    def descend(
        self, discounts: Floats, blur: Blur, lowest: Floats, highest: Floats, rival: float = math.inf
    ) -> Plan:
        """The best exact plan of ever sharper descents, which give up once a `rival` cost is far off."""
        best = plan = self.price(discounts)
        ties, corners, span_slots = blur
        state = Descent.at(discounts, lowest, highest, discounts.max() * min(0.05, ties / 4 + 1e-3))
        if span_slots:
            state.smooth(span_slots)
        while top := plan.discounts.max():
            arrived_mwh, left_mwh = self.landscape.flows
            corner_mwh = corners * abs(arrived_mwh - left_mwh).sum() / self.day.slots
            ended, last_work = False, self.work + _STAGE_WORK
            while not ended and self.work < last_work and not self.search.expired:
                ended, work = descend(self.landscape, state, ties * top, corner_mwh, _SPELL_WORK)
                self.work += work
            plan = self._price(state.discounts.copy())
            best = cheapest(best, plan)
            self._check_clock()
            if max(ties, corners) < _SHARP or best.cost - rival > abs(rival) * (ties + corners) / 3:
                break
            ties, corners = ties / _SHARPENING, corners / _SHARPENING
            state.sharpen(_SHARPENING)
        return best

    def anneal(self, discounts: Floats, stride: float, heat: float, moves: int) -> Plan:
        """The best plan of a walk by moves of up to `stride`, which cools from `heat` (in currency)."""
        # Without a step, ticks are a power of two that is too fine to matter.
        step = self.day.discount_step or 2.0 ** math.floor(math.log2(max(discounts.max(), stride)) - 24)
        most = self._most_ticks or self.day.max_discount // step
        ticks = np.rint(discounts / step).clip(0, most)
        plan = self.price(ticks * step)
        walk = Walk(ticks, ticks.copy(), np.full(2, plan.cost))
        spell = max(1, min(_SPELL_WORK // self.work_per_price, moves // 10))
        for cooling in np.geomspace(1, 0.01, math.ceil(moves / spell)):
            self._check_clock()
            draws = self.random.random((spell, DRAWS_PER_MOVE))
            self.work += anneal(
                self.landscape, walk, step, most, max(stride / step, 1.0), heat * cooling, draws
            )
            plan = Plan(walk.costs[1], walk.best_ticks * step)
            self._keep(plan)
        return plan

    def drop_idle_discounts(self) -> None:
        """Takes out of `best` each discount that does nothing for it."""
        for slot in np.flatnonzero(self.best.discounts):
            discounts = self.best.discounts.copy()
            discounts[slot] = 0
            if (plan := self.price(discounts)).cost <= self.best.cost * (1 - 1e-12):
                self.best = plan

    def drop_idle_digits(self) -> None:
        """Shortens the discounts of `best`, which customers will read, for a millionth of its savings."""
        for digits in () if self.day.discount_step else (6, 8, 11):
            plan = self._exact(np.array(to_digits(self.best.discounts, digits, self.day.max_discount), float))
            if plan.cost <= self.best.cost * (1 - 1e-6):
                self.best = plan
                return

    def _price(self, discounts: Floats) -> Plan:
        if step := self.day.discount_step:
            self._keep(self._exact(np.rint(discounts / step).clip(0, self._most_ticks) * step))
            return self._exact(discounts)
        self._keep(plan := self._exact(discounts))
        return plan

    def _exact(self, discounts: Floats) -> Plan:
        cost, self.work_per_price = extra_cost(self.landscape, discounts, 0.0, 0.0, _NO_GRADIENT)
        self.work += self.work_per_price
        return Plan(cost, discounts)

    def _keep(self, plan: Plan) -> None:
        if plan.cost < min(self.best.cost, -self.day.cost_resolution):
            self.best = plan

    def _check_clock(self) -> None:
        if self.search.expired:
            raise OutOfTime

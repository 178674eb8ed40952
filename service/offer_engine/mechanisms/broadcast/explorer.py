"""Runs the kernels in short spells, keeps the best exact plan, and alone looks at the clock."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.broadcast.annealing import DRAWS_PER_MOVE, Walk, anneal
from offer_engine.mechanisms.broadcast.descent import Descent, descend
from offer_engine.mechanisms.search import Search
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from offer_engine.model.day import Day
from offer_engine.model.ticks import most_ticks

_SPELL_WORK = 500_000
"""Work between two looks at the clock: a few milliseconds. A unit of work is about one option weighed."""
_NO_GRADIENT = np.empty(0)


class Plan(NamedTuple):
    """Discounts, and their exact total less the baseline."""

    cost: float
    discounts: Floats


class Stage(NamedTuple):
    """How soft a descent makes ties (of the top discount) and tiers (of the mean shift), and when it ends."""

    ties: float
    corners: float
    tolerance: float


class OutOfTime(Exception):
    """The time limit has passed. The explorer's `best` stands."""


class Explorer:
    """`best` is the cheapest plan seen that the tariff allows. `work` is a count, the same on any machine."""

    def __init__(self, day: Day, search: Search) -> None:
        self.day, self.search = day, search
        self.landscape = Landscape.of(day)
        self.random = np.random.default_rng(search.seed)
        self.best = Plan(0.0, np.zeros(day.slots))
        self.work = 0
        self._work_per_cost = 1

    def price(self, discounts: Floats) -> Plan:
        """The exact cost of these discounts."""
        self._check_clock()
        cost, self._work_per_cost = extra_cost(self.landscape, discounts, 0.0, 0.0, _NO_GRADIENT)
        self.work += self._work_per_cost
        plan = Plan(cost, discounts)
        if not self.day.discount_step:
            self._keep(plan)
        return plan

    def descend(self, plan: Plan, stages, lowest, highest, rival=math.inf) -> Plan:
        best = plan
        for stage in stages:
            top = plan.discounts.max()
            if top == 0:
                break
            flows = self.landscape.flows
            corner_mwh = stage.corners * np.abs(flows.arrived_mwh - flows.left_mwh).mean()
            state = Descent.at(plan.discounts, lowest, highest, top * 0.05 * min(1, 5 * stage.ties + 0.01))
            ended = False
            while not ended and not self.search.expired:
                ended, work = descend(
                    self.landscape, state, stage.ties * top, corner_mwh, stage.tolerance, _SPELL_WORK
                )
                self.work += work
            plan = self.price(state.discounts)
            best = min(best, plan, key=lambda plan: plan.cost)
        return best

    def anneal(self, discounts: Floats, step: float, stride: float, heats, moves: int) -> Plan:
        cap = float(most_ticks(self.day.max_discount, step))
        ticks = np.rint(discounts / step).clip(0, cap)
        start = self.price(ticks * step)
        walk = Walk(ticks, ticks.copy(), np.full(2, start.cost))
        spell = min(max(1, _SPELL_WORK // self._work_per_cost), 1 + moves // 10)
        for heat in np.geomspace(*heats, math.ceil(moves / spell)):
            self._check_clock()
            draws = self.random.random((spell, DRAWS_PER_MOVE))
            self.work += anneal(self.landscape, walk, step, cap, stride, heat, draws)
            plan = Plan(walk.costs[1], walk.best_ticks * step)
            self._keep(plan)
        return plan

    def _keep(self, plan: Plan) -> None:
        if plan.cost < self.best.cost:
            self.best = plan

    def _check_clock(self) -> None:
        if self.search.expired:
            raise OutOfTime

"""Closes the gap that mixing leaves, by splitting the discount ranges of mixed candidates."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from offer_engine.mechanisms.personalized.annealing import anneal
from offer_engine.mechanisms.personalized.bound import Bound
from offer_engine.mechanisms.personalized.generation import Generator, Relaxed
from offer_engine.mechanisms.personalized.problem import Ranges
from offer_engine.mechanisms.personalized.recovery import Blend


class Cut(NamedTuple):
    """A narrower range for one candidate."""

    candidate: int
    low: float
    high: float


def branch(generator: Generator) -> float:
    """Best-first branch and bound, for as long as it pays. Returns the bound that it proved."""
    problem = generator.problem
    root = generator.relax(problem.whole_ranges, generator.root)
    if root.blend is None:
        return root.bound.cost
    _dive(generator, root)
    if problem.fixed_fractions and problem.day.discount_step and generator.can_improve(root.bound.cost):
        doubt = generator.best_cost - root.bound.cost
        generator.consider(anneal(problem, generator.best, doubt, generator.search))
    order = count()
    nodes: list[tuple[float, int, tuple[Cut, ...], Relaxed]] = [(root.bound.cost, next(order), (), root)]
    closed, patience = np.inf, _Patience(generator)
    while nodes and generator.can_improve(nodes[0][0]) and patience.lasts(nodes[0][0]):
        cost, _, cuts, node = heapq.heappop(nodes)
        halves = _halves(generator, node.blend) if node.blend else []
        if not halves:
            closed = min(closed, cost)
        for half in halves:
            child = _relax(generator, _ranges(generator, (*cuts, half)), node.bound)
            heapq.heappush(nodes, (child.bound.cost, next(order), (*cuts, half), child))
    return min(closed, nodes[0][0]) if nodes else closed


def _ranges(generator: Generator, cuts: tuple[Cut, ...]) -> Ranges:
    low, high = (ends.copy() for ends in generator.problem.whole_ranges)
    for cut in cuts:
        low[cut.candidate] = max(low[cut.candidate], cut.low)
        high[cut.candidate] = min(high[cut.candidate], cut.high)
    return Ranges(low, high)


def _relax(generator: Generator, ranges: Ranges, known: Bound, precision: float = 0.2) -> Relaxed:
    generator.master.restrict(ranges)
    return generator.relax(ranges, known, precision)


def _halves(generator: Generator, blend: Blend) -> list[Cut]:
    """Two ranges that hold every discount of the most strained candidate, but not its mix."""
    if not blend.strain.any():
        return []
    index = int(blend.strain.argmax())
    lowest, highest, discount = blend.lowest[index], blend.highest[index], blend.choice.discount[index]
    if step := generator.problem.day.discount_step:
        tick = min(max(np.floor(discount / step), round(lowest / step)), round(highest / step) - 1)
        below, above = tick * step, (tick + 1) * step
    else:
        margin = 0.1 * (highest - lowest)
        below = above = min(max(discount, lowest + margin), highest - margin)
    candidate = int(blend.choice.candidate[index])
    return [Cut(candidate, 0.0, below), Cut(candidate, above, np.inf)]


def _dive(generator: Generator, node: Relaxed) -> None:
    """Looks for a good plan by closing in on the blended discounts, several candidates at a time."""
    cuts: tuple[Cut, ...] = ()
    step = generator.problem.day.discount_step
    for _ in range(40):
        blend = node.blend
        if blend is None or not blend.strain.any() or generator.search.expired:
            return
        strained = np.flatnonzero(blend.strain > 0.02 * blend.strain.max())
        strained = strained[np.argsort(-blend.strain[strained], kind="stable")][: 1 + len(strained) // 3]
        for index in strained:
            discount = blend.choice.discount[index]
            reach = (blend.highest[index] - blend.lowest[index]) / 6
            low, high = max(discount - reach, 0.0), discount + reach
            if step:
                low, high = round(low / step) * step, round(high / step) * step
                if high - low < 1.5 * step:
                    low = high = round(discount / step) * step
            cuts += (Cut(int(blend.choice.candidate[index]), low, high),)
        node = _relax(generator, _ranges(generator, cuts), node.bound, precision=1.0)


class _Patience:
    """Says when branching has stopped paying. It counts work, not time, so that a plan can be repeated."""

    def __init__(self, generator: Generator) -> None:
        self.generator, self.gap, self.since = generator, np.inf, 0.0

    def lasts(self, bound: float) -> bool:
        generator, menu = self.generator, self.generator.problem.menu
        moves = len(menu.origin)
        # Roughly what a round and a pivot take on one core.
        seconds = generator.rounds * (6e-4 + 4e-7 * moves) + generator.master.pivots * (1e-5 + 4e-9 * moves)
        if generator.best_cost - bound < 0.8 * self.gap:
            self.gap, self.since = generator.best_cost - bound, seconds
        return (
            seconds - self.since < 0.1 * generator.search.time_limit_seconds and not generator.search.expired
        )

"""Column generation: solve the master, price at its marginal costs, add what would improve it, and repeat."""

from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.personalized.bound import Bound, lower_bound
from offer_engine.mechanisms.personalized.master import Master, Relaxation
from offer_engine.mechanisms.personalized.pricing import Quotes, worths
from offer_engine.mechanisms.personalized.problem import Choice, Problem, Ranges
from offer_engine.mechanisms.personalized.recovery import Blend, blend, to_plan
from offer_engine.mechanisms.personalized.supply_points import points_at
from offer_engine.mechanisms.personalized.warm_start import warm_start
from offer_engine.mechanisms.search import Search

_FINEST_GAP = 1e-8
_COLUMNS_PER_GROUP = 8


class Relaxed(NamedTuple):
    """What column generation learned about one set of ranges."""

    bound: Bound
    blend: Blend | None
    """None where the ranges hold no better plan, or the master could not be solved."""


class Generator:
    """Holds the master and the best plan so far, across the ranges that branching tries."""

    def __init__(self, problem: Problem, search: Search, most_savings: float) -> None:
        self.problem, self.search = problem, search
        self.gap = max(search.gap, _FINEST_GAP)
        self.best, self.best_cost = Choice.none(), 0.0
        self.quotes = Quotes.empty(len(problem.menu.group))
        self.rounds = 0
        start = warm_start(problem, most_savings, min(self.gap, 1e-3), search, self.quotes)
        # Where fractions are free, the master's vertex is a plan of far fewer offers than the opening.
        self.opening = start.offers
        if problem.fixed_fractions:
            self.consider(self.opening)
        self.root = self._bound(start.marginal, problem.whole_ranges, start.savings)
        if start.savings < 1e-3 * most_savings:
            # Where no offer pays, the baseline's own marginal costs prove that exactly.
            untouched = self._bound(
                problem.day.supply.marginal(problem.day.load_mwh), problem.whole_ranges, 0
            )
            self.root = max(self.root, untouched, key=lambda each: each.cost)
        self.most_savings = min(most_savings, max(-self.root.cost, problem.day.cost_resolution))
        self.master = Master(problem, self.most_savings, self.root.marginal, start.supply)
        self._seed(start.offers)

    def can_improve(self, bound: float) -> bool:
        """Whether a `bound` leaves room for a plan that is better by more than the gap."""
        slack = max(-self.best_cost * self.gap * 0.999, self.problem.day.cost_resolution)
        return bound < self.best_cost - slack

    def consider(self, choice: Choice) -> None:
        plan = to_plan(self.problem, choice)
        cost = self.problem.cost(plan)
        if cost < min(self.best_cost, -self.problem.day.cost_resolution):
            self.best, self.best_cost = plan, cost

    def relax(self, ranges: Ranges, known: Bound, precision: float = 0.05) -> Relaxed:
        """Improves on a `known` bound for `ranges`, until the master is within `precision` of the gap."""
        bound, blended = known, None
        while self.can_improve(bound.cost) and not self.search.expired:
            relaxation = self.master.solve(self.search.remaining_seconds)
            if relaxation is None:
                break
            self.rounds += 1
            blended = blend(self.problem, relaxation.mix)
            self.consider(blended.choice)
            self._report()
            converged = relaxation.cost - bound.cost <= precision * self.gap * -bound.cost
            if converged or not self.can_improve(bound.cost):
                break
            # The master's marginal costs jump about, so price first nearer to the best ones so far.
            added = 0
            for pull in (0.8, 0.0):
                marginal = pull * bound.marginal + (1 - pull) * relaxation.marginal
                trial = self._bound(marginal, ranges, -relaxation.cost)
                bound = max(bound, trial, key=lambda each: each.cost)
                added += self._add_columns(relaxation, trial)
                if added:
                    break
            if not added:
                break
        return Relaxed(bound, blended if self.can_improve(bound.cost) else None)

    def _bound(self, marginal: Floats, ranges: Ranges, savings: float) -> Bound:
        tolerance = max(0.01 * self.gap * savings, 0.1 * self.problem.day.cost_resolution)
        return lower_bound(self.problem, marginal, ranges, tolerance, self.quotes)

    def _seed(self, offers: Choice) -> None:
        candidates, discounts = offers.candidate, offers.discount
        if step := self.problem.day.discount_step:
            below = np.floor(discounts / step)
            candidates, discounts = np.tile(candidates, 2), np.concatenate([below, below + 1]) * step
            allowed = (discounts > 0) & (discounts <= self.problem.whole_ranges.high[candidates])
            candidates, discounts = candidates[allowed], discounts[allowed]
        self.master.add_offers(candidates, discounts)
        self.master.start_at_guess()

    def _add_columns(self, relaxation: Relaxation, priced: Bound) -> int:
        """Adds the columns just priced that improve the master, and returns how many."""
        problem, menu, quotes = self.problem, self.problem.menu, self.quotes
        worthwhile = -1e-8 * self.master.unit_cost
        points = points_at(problem, np.arange(problem.day.slots), priced.load_mwh)
        reduced = points.cost - relaxation.marginal * points.change_mwh - relaxation.supply_worth
        points = points.take(np.flatnonzero(reduced < worthwhile))
        reduced = worths(menu, problem.day.packed_laws, relaxation.marginal, quotes.discount)
        reduced -= relaxation.group_worth[menu.group]
        better = np.flatnonzero((reduced < worthwhile) & (quotes.discount > 0))
        better = better[np.lexsort((reduced[better], menu.group[better]))]
        rank = np.arange(len(better)) - np.searchsorted(menu.group[better], menu.group[better])
        better = better[rank < max(_COLUMNS_PER_GROUP, problem.day.slots // len(relaxation.group_worth))]
        if len(points.slot):
            self.master.add_supply(points)
        self.master.add_offers(better, quotes.discount[better])
        return len(points.slot) + len(better)

    def _report(self) -> None:
        share = max(0.0, -self.best_cost) / self.most_savings
        self.search.progress(self.search.time_share, f"Found at least {share:.2%} of the possible savings")

"""The master LP, kept warm in HiGHS.

A column is one candidate at one discount, or one point on a slot's cost curve. The rows are a balance for
each slot, whose dual is its marginal cost, and a sum of fractions for each slot's points and for each group.

Each column's cost includes its energy at a guess of the marginal costs. The balances cancel that out, but the
simplex method then starts from the guess, and the duals are corrections to it.
"""

from typing import NamedTuple

import highspy
import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.menu import effects
from offer_engine.mechanisms.personalized.problem import Choice, Problem, Ranges
from offer_engine.mechanisms.personalized.supply_points import SupplyPoints

_SUPPLY = -1
_COLUMN = np.dtype([("candidate", np.int64), ("discount", float), ("cost", float), ("sum_row", np.int64)])
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


class Relaxation(NamedTuple):
    """The master's optimum, in which a candidate may mix several discounts."""

    cost: float
    mix: Choice
    marginal: Floats
    supply_worth: Floats
    """By slot: a point improves the master if it is worth less than this."""
    group_worth: Floats
    """The same for each group's candidates."""


class Master:
    def __init__(self, problem: Problem, savings: float, guess: Floats, supply: SupplyPoints) -> None:
        """`savings` is an estimate that sets the unit of money. `supply` must span each slot's loads."""
        self.problem, self.guess = problem, guess
        slots, groups = problem.day.slots, len(problem.menu.group_start) - 1
        # HiGHS's tolerances are absolute, so a feeder and a nation must look alike to it.
        self.unit_mwh = float(problem.day.movable_mwh.sum()) / slots
        self.unit_cost = savings / slots
        self.highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)
        upper = np.concatenate([np.zeros(slots), np.ones(slots + groups)])
        lower, nothing = np.where(upper > 0, -np.inf, 0.0), np.zeros(0, np.int32)
        self.highs.addRows(len(upper), lower, upper, 0, nothing, nothing, np.zeros(0))
        self.columns = np.zeros(0, _COLUMN)
        self.add_supply(supply)
        self.lasting = len(supply.slot)
        self.strategy = _DUAL_SIMPLEX
        self.pivots = 0

    def add_supply(self, points: SupplyPoints) -> None:
        count, slots = len(points.slot), self.problem.day.slots
        entries = points.cost, np.arange(count + 1), points.slot, -points.change_mwh
        self._add(np.full(count, _SUPPLY), np.zeros(count), slots + points.slot, entries)

    def add_offers(self, candidates: Ints, discounts: Floats) -> None:
        day, menu = self.problem.day, self.problem.menu
        entries = effects(menu, day.packed_laws, candidates, discounts)
        self._add(candidates, discounts, 2 * day.slots + menu.group[candidates], entries)

    def _add(
        self, candidates: Ints, discounts: Floats, sum_rows: Ints, entries: tuple[Floats, Ints, Ints, Floats]
    ) -> None:
        cost, starts, slots, change_mwh = entries
        count = len(cost)
        owner = np.repeat(np.arange(count), np.diff(starts))
        cost = cost + np.bincount(owner, self.guess[slots] * change_mwh, count)
        rows = np.insert(slots, starts[1:], sum_rows).astype(np.int32)
        values = np.insert(change_mwh / self.unit_mwh, starts[1:], 1.0)
        starts = (starts[:-1] + np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self.highs.addCols(count, cost / self.unit_cost, *bounds, len(rows), starts, rows, values)
        added = np.empty(count, _COLUMN)
        added["candidate"], added["discount"] = candidates, discounts
        added["cost"], added["sum_row"] = cost, sum_rows
        self.columns = np.concatenate([self.columns, added])

    @property
    def candidate(self) -> Ints:
        return self.columns["candidate"]

    @property
    def discount(self) -> Floats:
        return self.columns["discount"]

    def start_at_guess(self) -> None:
        """Makes the cheapest column of each sum basic, which leaves only the balances to repair."""
        cost, sum_row = self.columns["cost"], self.columns["sum_row"]
        order = np.lexsort((cost, sum_row))
        cheapest = order[np.diff(sum_row[order], prepend=-1) > 0]
        cheapest = cheapest[cost[cheapest] < 0]
        status = highspy.HighsBasisStatus
        columns, rows = (
            np.full(len(cost), status.kLower, object),
            np.full(self.highs.getNumRow(), status.kBasic, object),
        )
        columns[cheapest], rows[sum_row[cheapest]] = status.kBasic, status.kUpper
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = columns.tolist(), rows.tolist(), False
        self.highs.setBasis(basis)

    def restrict(self, ranges: Ranges) -> None:
        """Allows only the columns within `ranges`, and makes sure that each range's ends are among them."""
        whole = self.problem.whole_ranges
        for ends, whole_ends in zip(ranges, whole, strict=True):
            missing = (ends != whole_ends) & (ends > 0)
            offers = self.candidate != _SUPPLY
            missing[self.candidate[offers & (self.discount == ends[self.candidate])]] = False
            self.add_offers(np.flatnonzero(missing), ends[missing])
        inside = (ranges.low[self.candidate] <= self.discount) & (
            self.discount <= ranges.high[self.candidate]
        )
        upper = np.where(inside | (self.candidate == _SUPPLY), np.inf, 0.0)
        self.highs.changeColsBounds(
            len(upper), np.arange(len(upper), dtype=np.int32), np.zeros_like(upper), upper
        )
        if self.problem.fixed_fractions:
            # The unused part of a group stands for a discount of 0, which its range may now exclude.
            rows = (2 * self.problem.day.slots + self.problem.menu.group).astype(np.int32)
            self.highs.changeRowsBounds(  # type: ignore[attr-defined]
                len(rows), rows, np.where(ranges.low > 0, 1.0, -np.inf), np.ones(len(rows))
            )
        self.strategy = _DUAL_SIMPLEX

    def solve(self, seconds: float) -> Relaxation | None:
        """None if HiGHS ran out of time or could not solve it."""
        for strategy in (self.strategy, _DUAL_SIMPLEX):
            self.highs.setOptionValue("simplex_strategy", strategy)
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(seconds, 0.0))
            self.highs.run()
            self.pivots += max(int(self.highs.getInfoValue("simplex_iteration_count")[1]), 0)
            status = self.highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                self.strategy = _PRIMAL_SIMPLEX
                return self._read()
            if status == highspy.HighsModelStatus.kTimeLimit:
                break
            self.highs.clearSolver()
        return None

    def _read(self) -> Relaxation:
        solution, slots = self.highs.getSolution(), self.problem.day.slots
        fraction, duals = np.array(solution.col_value), np.array(solution.row_dual) * self.unit_cost
        used = (fraction > 1e-11) & (self.candidate != _SUPPLY)
        relaxation = Relaxation(
            cost=self.highs.getObjectiveValue() * self.unit_cost,
            mix=Choice(self.candidate[used], self.discount[used], fraction[used]),
            marginal=self.guess - duals[:slots] / self.unit_mwh,
            supply_worth=duals[slots : 2 * slots],
            group_worth=duals[2 * slots :],
        )
        if len(fraction) > self.lasting + 6 * len(duals):
            self._drop_dearest(np.abs(solution.col_dual), keep=3 * len(duals))
        return relaxation

    def _drop_dearest(self, reduced_cost: Floats, keep: int) -> None:
        dearest = self.lasting + np.argsort(reduced_cost[self.lasting :], kind="stable")[keep:]
        dearest = np.sort(dearest[reduced_cost[dearest] > 0])
        self.highs.deleteCols(len(dearest), dearest.astype(np.int32))
        self.columns = np.delete(self.columns, dearest)

"""Searches for broadcast prices."""

import math
from collections.abc import Callable

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.broadcast.basins import Basins
from offer_engine.mechanisms.broadcast.bound import most_savings
from offer_engine.mechanisms.broadcast.explorer import Blur, Explorer, OutOfTime
from offer_engine.mechanisms.search import Search, Solution, StoppedBy, relative_gap
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Law
from offer_engine.model.supply import SupplyCost
from offer_engine.model.ticks import on_ticks

# The search ends when this many rounds, or this much work, have added less than this share to the savings.
_PATIENCE_ROUNDS, _PATIENCE_WORK, _WORTHWHILE = 400, 130_000_000, 3e-4
_LEAST_ROUNDS, _ROUNDS_PER_SLOT = 30, 17


def solve(day: Day, search: Search, dictatorial: float) -> Solution[Floats]:
    """The best discounts found, which never cost more than offering none."""
    explorer, baseline = Explorer(day, search), day.baseline_cost
    promise = most_savings(day, explorer.landscape.groups)
    bound = min(baseline, max(dictatorial, baseline - float(promise.sum())))

    def close_enough() -> bool:
        return relative_gap(baseline, baseline + explorer.best.cost, bound) <= search.gap

    stopped_by: StoppedBy = "no_progress"
    try:
        if bound < baseline:
            _play_rounds(explorer, Basins(explorer, promise, baseline - bound), close_enough)
            explorer.drop_idle_discounts()
    except OutOfTime:
        stopped_by = "time_limit"
    explorer.drop_idle_digits()
    discounts = on_ticks(explorer.best.discounts, day.discount_step)
    return Solution(discounts, bound, "gap" if close_enough() else stopped_by)


def _play_rounds(explorer: Explorer, basins: Basins, close_enough: Callable[[], bool]) -> None:
    search, patience_rounds = explorer.search, min(_PATIENCE_ROUNDS, _ROUNDS_PER_SLOT * explorer.day.slots)
    savings, idle_rounds, idle_since, done = 0.0, 0, 0, 0.0
    while True:
        basins.play_round()
        idle_rounds += 1
        if -explorer.best.cost > savings * (1 + _WORTHWHILE):
            savings, idle_rounds, idle_since = -explorer.best.cost, 0, explorer.work
        spent = max(idle_rounds / patience_rounds, (explorer.work - idle_since) / _PATIENCE_WORK)
        # Where nothing saves at all, there are no basins to hop between.
        spent = min(spent * (1 if savings else 2), idle_rounds / _LEAST_ROUNDS)
        if spent >= 1 or close_enough():
            return
        done = min(1.0, max(done, spent, search.time_share))
        search.progress(done, f"Saving {-explorer.best.cost:,.2f} so far")


def warm_up() -> None:
    """Compiles the kernels, or loads them from disk."""
    load_mwh = np.array([2.0, 1.0])
    day = Day(
        slot_hours=1.0,
        load_mwh=load_mwh,
        supply=SupplyCost(np.array([9.0, 1.0]), np.zeros((2, 0)), np.zeros((2, 0)), np.zeros(2)),
        max_discount=9.0,
        discount_step=1.0,
        enrolled_mwh=load_mwh[None],
        movable_share=np.ones((1, 2)),
        laws=(Law(mean=1.0),),
        law_index=np.zeros((1, 2), dtype=np.int64),
        exponent=np.ones((1, 2)),
        reach=np.ones(1, dtype=np.int64),
        independent=(False,),
    )
    explorer, discounts = Explorer(day, Search(time_limit_seconds=math.inf)), np.array([0.0, 1.0])
    explorer.descend(discounts, Blur(0.1, 0.1), np.zeros(2), np.full(2, 9.0))
    explorer.anneal(discounts, stride=1.0, heat=1.0, moves=1)
    evaluate_prices(day, discounts)

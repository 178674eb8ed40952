"""Searches for broadcast prices."""

import numpy as np

from offer_engine.core.arrays import Floats
from offer_engine.mechanisms.broadcast.bound import most_savings
from offer_engine.mechanisms.broadcast.explorer import Explorer, OutOfTime, Stage
from offer_engine.mechanisms.search import Search, Solution, StoppedBy, relative_gap
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.day import Day
from offer_engine.model.discomfort import Law
from offer_engine.model.supply import SupplyCost
from offer_engine.model.ticks import tick_discounts

_STAGES = [Stage(ties, 3 * ties, 1e-5) for ties in (0.3, 0.1, 0.03, 0.01, 1e-3, 1e-5)]


def solve(day: Day, search: Search, dictatorial: float) -> Solution[Floats]:
    """The best discounts found, which never cost more than offering none."""
    explorer, baseline, step = Explorer(day, search), day.baseline_cost, day.discount_step
    promise = most_savings(day, explorer.landscape.groups)
    bound = min(baseline, max(dictatorial, baseline - promise.sum()))
    stopped_by: StoppedBy = "no_progress"
    try:
        for scale in (1, 0.2, 0.02) if bound < baseline else ():
            height = min(day.max_discount, scale * (baseline - bound) / day.enrolled_mwh.sum())
            plan = explorer.price(promise / promise.max() * height)
            plan = explorer.descend(plan, _STAGES, np.zeros(day.slots), np.full(day.slots, day.max_discount))
            if step:
                explorer.anneal(
                    plan.discounts, step, 3.0, abs(plan.cost) * np.array([1e-2, 1e-4]) + 1e-300, 20000
                )
    except OutOfTime:
        stopped_by = "time_limit"
    discounts = explorer.best.discounts
    if step:
        discounts = tick_discounts(np.rint(discounts / step).astype(np.int64), step)
    total = baseline + explorer.best.cost
    if relative_gap(baseline, total, bound) <= search.gap:
        stopped_by = "gap"
    return Solution(discounts, min(bound, total), stopped_by)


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
    evaluate_prices(day, solve(day, Search(time_limit_seconds=np.inf), dictatorial=3.0).decision)

"""Runs the stages in order: warm start, column generation, branching."""

import numpy as np

from offer_engine.mechanisms.personalized.branching import branch
from offer_engine.mechanisms.personalized.generation import Generator
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.search import Search, Solution, relative_gap
from offer_engine.model.ticks import tick_discounts


def choose(problem: Problem, search: Search, dictatorial: float) -> Solution[Choice]:
    """The best discount and fraction for each candidate, and a total that no choice can beat."""
    day = problem.day
    best, cost, bound = Choice.none(), 0.0, dictatorial - day.baseline_cost
    if not len(problem.menu.group) or not problem.whole_ranges.high.any():
        bound = 0.0
    if bound < 0 and not search.expired:
        generator = Generator(problem, search, most_savings=-bound)
        bound = max(bound, branch(generator, generator.relax(problem.whole_ranges, generator.root)))
        best, cost = generator.best, generator.best_cost
    if bound >= cost - day.cost_resolution:
        bound = cost
    if step := day.discount_step:
        best = best._replace(discount=tick_discounts(np.round(best.discount / step).astype(np.int64), step))
    if relative_gap(0.0, cost, bound) <= search.gap:
        return Solution(best, day.baseline_cost + bound, "gap")
    return Solution(best, day.baseline_cost + bound, "time_limit" if search.expired else "no_progress")

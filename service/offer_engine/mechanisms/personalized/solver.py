"""Runs the stages in order: warm start, column generation, branching."""

import numpy as np

from offer_engine.mechanisms.personalized.branching import branch
from offer_engine.mechanisms.personalized.generation import Generator
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.search import Search, Solution, relative_gap
from offer_engine.model.ticks import on_ticks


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
        if not day.discount_step:
            best, cost = _shortened(problem, best, cost, bound, search.gap)
    if bound >= cost - day.cost_resolution:
        bound = cost
    best = best._replace(discount=on_ticks(best.discount, day.discount_step))
    if relative_gap(0.0, cost, bound) <= search.gap:
        return Solution(best, day.baseline_cost + bound, "gap")
    return Solution(best, day.baseline_cost + bound, "time_limit" if search.expired else "no_progress")


def _shortened(
    problem: Problem, choice: Choice, cost: float, bound: float, gap: float
) -> tuple[Choice, float]:
    """`choice` without the digits of its discounts that are worth under a hundredth of `gap`, and its cost.

    Customers read every digit in their billing rules.
    """
    for digits in range(6, 10):
        discounts = np.array([float(f"{discount:.{digits}g}") for discount in choice.discount.tolist()])
        short = choice._replace(discount=discounts.clip(max=problem.day.max_discount))
        short_cost = problem.cost(short)
        keeps_proof = relative_gap(0.0, short_cost, bound) <= gap or relative_gap(0.0, cost, bound) > gap
        if keeps_proof and short_cost <= cost * (1 - 0.01 * gap):
            return short, short_cost
    return choice, cost

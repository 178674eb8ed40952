"""Runs the stages in order: warm start, column generation, branching, tidying."""

from offer_engine.mechanisms.personalized.branching import branch
from offer_engine.mechanisms.personalized.generation import Generator
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.personalized.tidying import tidy
from offer_engine.mechanisms.search import Search, Solution, relative_gap
from offer_engine.model.ticks import on_ticks


def choose(problem: Problem, search: Search, dictatorial: float) -> Solution[Choice]:
    """The best discount and fraction for each candidate, and a total that no choice can beat."""
    day, best = problem.day, Choice.none()
    if dictatorial >= day.baseline_cost or not problem.whole_ranges.high.any():
        return Solution(best, day.baseline_cost, "gap")
    if search.expired:
        return Solution(best, dictatorial, "time_limit")
    generator = Generator(problem, search, most_savings=day.baseline_cost - dictatorial)
    bound = max(dictatorial - day.baseline_cost, branch(generator))
    expired = search.expired
    if generator.can_improve(bound):
        generator.consider(generator.opening)
    best = tidy(problem, generator.best, bound, search.gap)
    best = best._replace(discount=on_ticks(best.discount, day.discount_step))
    if relative_gap(0.0, problem.cost(best), bound + day.cost_resolution) <= search.gap:
        return Solution(best, day.baseline_cost + bound, "gap")
    return Solution(best, day.baseline_cost + bound, "time_limit" if expired else "no_progress")

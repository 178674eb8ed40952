"""Takes out of a plan what is not worth a customer's attention."""

from collections.abc import Iterator

import numpy as np

from offer_engine.core.decimals import to_digits
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.personalized.recovery import moved_mwh
from offer_engine.mechanisms.search import relative_gap


def tidy(problem: Problem, choice: Choice, bound: float, gap: float) -> Choice:
    """`choice` without its slightest offers and its discounts' last digits.

    That may cost a hundredth of `gap`, but never the proof.
    """
    cost = problem.cost(choice)
    proved = relative_gap(0.0, cost, bound) <= gap

    def acceptable(simpler: Choice) -> bool:
        simpler_cost = problem.cost(simpler)
        return simpler_cost <= cost * (1 - gap / 100) and (
            not proved or relative_gap(0, simpler_cost, bound) <= gap
        )

    for simplify in (_fewer_offers, _fewer_digits):
        choice = next(filter(acceptable, simplify(problem, choice)), choice)
    return choice


def _fewer_offers(problem: Problem, choice: Choice) -> Iterator[Choice]:
    moved = choice.fraction * moved_mwh(
        problem.menu, problem.day.packed_laws, choice.candidate, choice.discount
    )
    for share in (1e-4, 1e-6):
        kept = np.flatnonzero(moved >= share * moved.max(initial=0))
        if len(kept) < len(moved):
            yield choice.take(kept)


def _fewer_digits(problem: Problem, choice: Choice) -> Iterator[Choice]:
    for digits in () if problem.day.discount_step else range(6, 10):
        yield choice._replace(discount=np.array(to_digits(choice.discount, digits, problem.day.max_discount)))

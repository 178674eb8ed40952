"""From the master's mix of discounts to a plan with one discount for each candidate."""

from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.menu import Menu, acceptance
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws


class Blend(NamedTuple):
    """For each candidate in a mix, the one discount that moves as much energy, which may be off the ticks."""

    choice: Choice
    lowest: Floats
    highest: Floats
    """The extremes of the discounts that were mixed."""
    strain: Floats
    """A rough cost of giving up the mix, in currency: 0 where there is none."""


def blend(problem: Problem, mix: Choice) -> Blend:
    order = np.lexsort((mix.discount, mix.candidate))
    mix = mix.take(order)
    candidates, starts = np.unique(mix.candidate, return_index=True)
    starts = np.append(starts, len(order))
    fraction = np.add.reduceat(mix.fraction, starts[:-1])
    lowest, highest = mix.discount[starts[:-1]], mix.discount[starts[1:] - 1]
    if problem.fixed_fractions:
        lowest, fraction = np.where(fraction < 1 - 1e-8, 0.0, lowest), np.ones(len(candidates))
    day = problem.day
    discount, strain = _blend(
        problem.menu, day.packed_laws, mix, starts, fraction, lowest, highest, float(day.discount_step)
    )
    return Blend(Choice(candidates, discount, fraction), lowest, highest, strain)


def to_plan(problem: Problem, choice: Choice) -> Choice:
    """`choice` on the ticks and within its groups' limits."""
    (candidates, discount, fraction), day, menu = choice, problem.day, problem.menu
    if step := day.discount_step:
        # Where fractions are free, a smaller one makes up for a discount that is rounded up.
        ticks = np.round(discount / step) if problem.fixed_fractions else np.ceil(discount / step - 1e-6)
        rounded = np.minimum(ticks * step, problem.whole_ranges.high[candidates])
        if not problem.fixed_fractions:
            before, after = (
                moved_mwh(menu, day.packed_laws, candidates, each) for each in (discount, rounded)
            )
            fraction = fraction * np.divide(before, after, out=np.ones_like(after), where=after > before)
        discount = rounded
    if problem.fixed_fractions:
        fraction = np.ones(len(candidates))
    elif len(candidates):
        used = np.bincount(menu.group[candidates], fraction)[menu.group[candidates]]
        shared = np.bincount(menu.group[candidates])[menu.group[candidates]] > 1
        # The margin keeps a full group's sum at most 1 in whatever order it is added up.
        fraction = fraction / np.maximum(used * (1 + 1e-13 * shared), 1)
    kept = (discount > 0) & (fraction > 0) & (moved_mwh(menu, day.packed_laws, candidates, discount) > 0)
    return Choice(candidates, discount, fraction).take(np.flatnonzero(kept))


@lean_kernel
def _moved(menu: Menu, laws: Laws, candidate: int, discount: float) -> float:
    moved = 0.0
    for move in range(menu.move_start[candidate], menu.move_start[candidate + 1]):
        moved += menu.movable_mwh[move] * acceptance(menu, laws, move, discount)[0]
    return moved


@kernel
def moved_mwh(menu: Menu, laws: Laws, candidates: Ints, discounts: Floats) -> Floats:
    moved = np.empty(len(candidates))
    for index, candidate in enumerate(candidates):
        moved[index] = _moved(menu, laws, candidate, discounts[index])
    return moved


@kernel
def _blend(
    menu: Menu,
    laws: Laws,
    mix: Choice,
    starts: Ints,
    fraction: Floats,
    lowest: Floats,
    highest: Floats,
    step: float,
) -> tuple[Floats, Floats]:
    discounts, strain = highest.copy(), np.zeros(len(fraction))
    for index in range(len(fraction)):
        candidate, low, high = mix.candidate[starts[index]], lowest[index], highest[index]
        if low == high:
            continue
        wanted = 0.0
        for part in range(starts[index], starts[index + 1]):
            wanted += mix.fraction[part] / fraction[index] * _moved(menu, laws, candidate, mix.discount[part])
        while high - low > 1e-11 * highest[index]:
            middle = (low + high) / 2
            low, high = (middle, high) if _moved(menu, laws, candidate, middle) < wanted else (low, middle)
        discounts[index] = high
        # The energy that each move gains or loses, valued at the discount, and the change in payment.
        single, overpaid = round(high / step) * step if step else high, 0.0
        for move in range(menu.move_start[candidate], menu.move_start[candidate + 1]):
            excess = fraction[index] * acceptance(menu, laws, move, single)[0]
            overpaid += menu.movable_mwh[move] * excess * single
            for part in range(starts[index], starts[index + 1]):
                share = mix.fraction[part] * acceptance(menu, laws, move, mix.discount[part])[0]
                excess, overpaid = (
                    excess - share,
                    overpaid - menu.movable_mwh[move] * share * mix.discount[part],
                )
            strain[index] += menu.movable_mwh[move] * abs(excess) * highest[index]
        strain[index] += abs(overpaid)
    return discounts, strain

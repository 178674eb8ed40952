"""A search over the ticks for fixed fractions, where no fraction can make up for a rounded discount."""

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.menu import Menu, acceptance
from offer_engine.mechanisms.personalized.problem import Choice, Problem
from offer_engine.mechanisms.search import Search
from offer_engine.model.compiled import kernel, lean_kernel
from offer_engine.model.discomfort import Laws
from offer_engine.model.slot_supply import Stacks, slot_cost

_STAGES = 20
_TRIALS_PER_CANDIDATE = 60
_MOST_MOVES_PER_STAGE = 1_500_000


def anneal(problem: Problem, start: Choice, doubt: float, search: Search) -> Choice:
    """The plan that simulated annealing reaches from `start`, which is at most `doubt` from the optimum."""
    day, menu, step = problem.day, problem.menu, float(problem.day.discount_step)
    count, top = len(menu.group), round(problem.whole_ranges.high[0] / step)
    ticks = np.zeros(count, np.int64)
    ticks[start.candidate] = np.round(start.discount / step)
    load, _ = problem.load_and_payment(start)
    rng = np.random.default_rng(search.seed)
    by_slot = np.argsort(menu.to_slot, kind="stable")
    trials = min(_TRIALS_PER_CANDIDATE * count, _MOST_MOVES_PER_STAGE * count // len(menu.origin))
    for temperature in np.geomspace(1, 0.02, _STAGES) * doubt / max(len(start.candidate), 1):
        if search.expired:
            break
        # Raising one discount and lowering a neighbour's keeps the load near the tiers' edges.
        raised = rng.integers(count, size=trials)
        lowered = (raised + rng.integers(-3 * day.segments, 3 * day.segments + 1, size=trials)) % count
        pairs = by_slot[np.column_stack([raised, lowered])]
        alone = np.flatnonzero((rng.random(trials) < 0.5) | (raised == lowered))
        pairs[alone, rng.integers(2, size=len(alone))] = -1
        allowances = temperature * rng.standard_exponential(trials)
        _try_pairs(menu, day.packed_laws, problem.stacks, step, top, pairs, allowances, ticks, load)
    chosen = np.flatnonzero(ticks)
    return Choice(chosen, ticks[chosen].astype(np.float64) * step, np.ones(len(chosen)))


@kernel
def _try_pairs(
    menu: Menu,
    laws: Laws,
    stacks: Stacks,
    step: float,
    top: int,
    pairs: Ints,
    allowances: Floats,
    ticks: Ints,
    load_mwh: Floats,
) -> None:
    """Raises a pair's first candidate a tick and lowers its second, if the cost is within its allowance."""
    change = np.zeros(len(load_mwh))
    for trial in range(len(pairs)):
        raised, lowered = pairs[trial, 0], pairs[trial, 1]
        if (raised >= 0 and ticks[raised] == top) or (lowered >= 0 and ticks[lowered] == 0):
            continue
        extra = 0.0
        for candidate, way in ((raised, 1), (lowered, -1)):
            if candidate >= 0:
                before, after = ticks[candidate] * step, (ticks[candidate] + way) * step
                extra += _change_discount(menu, laws, candidate, before, after, change)
        for slot in range(len(change)):
            if change[slot] != 0:
                extra += slot_cost(stacks, slot, load_mwh[slot] + change[slot])[0]
                extra -= slot_cost(stacks, slot, load_mwh[slot])[0]
        accepted = extra < allowances[trial]
        for slot in range(len(change)):
            load_mwh[slot], change[slot] = load_mwh[slot] + accepted * change[slot], 0.0
        for candidate, way in ((raised, 1), (lowered, -1)):
            if accepted and candidate >= 0:
                ticks[candidate] += way


@lean_kernel
def _change_discount(
    menu: Menu, laws: Laws, candidate: int, before: float, after: float, change: Floats
) -> float:
    """Adds the effect on the load to `change`, and returns the extra payment."""
    extra = 0.0
    for move in range(menu.move_start[candidate], menu.move_start[candidate + 1]):
        was = menu.movable_mwh[move] * acceptance(menu, laws, move, before)[0]
        now = menu.movable_mwh[move] * acceptance(menu, laws, move, after)[0]
        change[menu.origin[move]] -= now - was
        change[menu.to_slot[candidate]] += now - was
        extra += now * after - was * before
    return extra

"""Optimized: each move has its own discount and fraction, and pays on the energy that it moves."""

import numpy as np

from offer_engine.mechanisms.personalized.menu import build_menu, segment_slots
from offer_engine.mechanisms.personalized.problem import Problem
from offer_engine.mechanisms.personalized.solver import choose
from offer_engine.mechanisms.search import Search, Solution
from offer_engine.model.day import Day
from offer_engine.model.offers import Moves, Offers, origins_within_reach


def solve(day: Day, search: Search, dictatorial: float) -> Solution[Offers]:
    """The fractions that leave one slot of one segment add up to at most 1."""
    segment, slot = segment_slots(day)
    # Reach is symmetric, so the slots that can send to an origin are also those that it can send to.
    source, to_slot = origins_within_reach(day, segment, slot)
    moves = Moves(np.arange(len(source)), slot[source])
    menu = build_menu(day, segment=segment[source], to_slot=to_slot, group=source, moves=moves)
    solution = choose(Problem(day, menu), search, dictatorial)
    chosen, discount, fraction = solution.decision
    return solution.deciding(
        Offers(menu.segment[chosen], menu.origin[chosen], menu.to_slot[chosen], fraction, discount)
    )

"""Robust: each customer gets at most one discounted slot, and it pays on all their energy in that slot."""

import numpy as np

from offer_engine.mechanisms.personalized.menu import build_menu, segment_slots
from offer_engine.mechanisms.personalized.problem import Problem
from offer_engine.mechanisms.personalized.solver import choose
from offer_engine.mechanisms.search import Search, Solution
from offer_engine.model.day import Day
from offer_engine.model.offers import ANY_SLOT, Offers, origins_within_reach


def solve(day: Day, search: Search, dictatorial: float) -> Solution[Offers]:
    """A segment's fractions add up to at most 1."""
    segment, to_slot = segment_slots(day)
    moves = origins_within_reach(day, segment, to_slot)
    menu = build_menu(
        day, segment=segment, to_slot=to_slot, group=segment, moves=moves, wasted_mwh=day.enrolled_mwh.ravel()
    )
    solution = choose(Problem(day, menu), search, dictatorial)
    chosen, discount, fraction = solution.decision
    return solution.deciding(
        Offers(menu.segment[chosen], np.full(len(chosen), ANY_SLOT), menu.to_slot[chosen], fraction, discount)
    )

"""Base: one discount for each destination, offered to fixed fractions and paid on the energy moved."""

import numpy as np

from offer_engine.mechanisms.personalized.menu import build_menu, segment_slots
from offer_engine.mechanisms.personalized.problem import Problem
from offer_engine.mechanisms.personalized.solver import choose
from offer_engine.mechanisms.search import Search, Solution
from offer_engine.model.base_fractions import base_fractions
from offer_engine.model.day import Day
from offer_engine.model.offers import Offers, origins_within_reach


def solve(day: Day, search: Search, dictatorial: float) -> Solution[Offers]:
    """A discounted slot is offered from every origin within reach."""
    fractions = base_fractions(day.slots, day.slot_hours)
    segment, to_slot = segment_slots(day)
    moves = origins_within_reach(day, segment, to_slot)
    menu = build_menu(
        day,
        segment=segment,
        to_slot=to_slot,
        group=np.arange(len(segment)),
        moves=moves,
        offered_share=fractions[moves.origin, to_slot[moves.offer]],
    )
    solution = choose(Problem(day, menu, fixed_fractions=True), search, dictatorial)
    chosen, discount, _ = solution.decision
    index, origin = origins_within_reach(day, menu.segment[chosen], menu.to_slot[chosen])
    segment, to_slot = menu.segment[chosen[index]], menu.to_slot[chosen[index]]
    return solution.deciding(Offers(segment, origin, to_slot, fractions[origin, to_slot], discount[index]))

"""One mechanism on one day. Costs here are changes from the baseline, so savings are negative."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.mechanisms.personalized.menu import Menu, effects
from offer_engine.model.day import Day
from offer_engine.model.slot_supply import Stacks
from offer_engine.model.ticks import most_ticks


class Choice(NamedTuple):
    """Candidates with their discounts and fractions. In a plan each stands once; the master may mix."""

    candidate: Ints
    discount: Floats
    fraction: Floats

    @classmethod
    def none(cls) -> "Choice":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))

    def take(self, which: Ints) -> "Choice":
        return Choice(self.candidate[which], self.discount[which], self.fraction[which])


class Ranges(NamedTuple):
    """The discounts that each candidate may take. With a step, both ends are ticks."""

    low: Floats
    high: Floats


@dataclass(frozen=True)
class Problem:
    day: Day
    menu: Menu
    fixed_fractions: bool = False
    """Whether every candidate goes to its whole group, so that only a discount of 0 withholds it."""

    @cached_property
    def stacks(self) -> Stacks:
        return Stacks.of(self.day.supply)

    @cached_property
    def whole_ranges(self) -> Ranges:
        step, cap = self.day.discount_step, self.day.max_discount
        count = len(self.menu.group)
        return Ranges(np.zeros(count), np.full(count, most_ticks(cap, step) * step if step else float(cap)))

    @cached_property
    def load_limits(self) -> tuple[Floats, Floats]:
        """The least and the most load that any plan leaves in each slot, in MWh."""
        day, menu = self.day, self.menu
        arriving = np.bincount(
            menu.to_slot, np.add.reduceat(menu.movable_mwh, menu.move_start[:-1]), day.slots
        )
        return day.load_mwh - day.movable_mwh.sum(axis=0), day.load_mwh + arriving

    @cached_property
    def slot_baseline(self) -> Floats:
        return self.day.supply.cost(self.day.load_mwh)

    def load_and_payment(self, choice: Choice) -> tuple[Floats, float]:
        payments, starts, slots, change = effects(self.menu, self.day.packed_laws, *choice[:2])
        change *= np.repeat(choice.fraction, np.diff(starts))
        return self.day.load_mwh + np.bincount(slots, change, self.day.slots), float(
            payments @ choice.fraction
        )

    def cost(self, choice: Choice) -> float:
        load, payment = self.load_and_payment(choice)
        return payment + float((self.day.supply.cost(load) - self.slot_baseline).sum())

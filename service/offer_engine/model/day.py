"""A day as arrays. Energy is in MWh, and money in currency per MWh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.discomfort import Law, Laws
from offer_engine.model.supply import SupplyCost


@dataclass(frozen=True)
class Day:
    """Everything that a solver needs. S is the number of segments, and N of slots."""

    slot_hours: float
    load_mwh: Floats
    """(N,) The whole forecast: the paper's E0."""
    supply: SupplyCost
    max_discount: float
    discount_step: float
    """The tick of discounts, or 0 for none."""
    enrolled_mwh: Floats
    """(S, N) Each segment's load: L."""
    movable_share: Floats
    """(S, N)"""
    laws: tuple[Law, ...]
    """The distinct discomfort laws."""
    law_index: Ints
    """(S, N) The law of each segment and origin."""
    exponent: Floats
    """(S, N) The distance exponent of each segment and origin."""
    reach: Ints
    """(S,) The longest move, in slots."""
    independent: tuple[bool, ...]
    """(S,) Whether each destination draws its own `beta`."""

    @property
    def slots(self) -> int:
        return len(self.load_mwh)

    @property
    def segments(self) -> int:
        return len(self.reach)

    @cached_property
    def movable_mwh(self) -> Floats:
        """(S, N) The load that can move: M."""
        return self.enrolled_mwh * self.movable_share

    @cached_property
    def packed_laws(self) -> Laws:
        return Laws.of(self.laws)

    @cached_property
    def baseline_cost(self) -> float:
        return float(self.supply.cost(self.load_mwh).sum())

    @cached_property
    def cost_resolution(self) -> float:
        """The difference between two totals below which it is rounding, in currency."""
        dearest = (
            np.abs(self.supply.first_price) + self.supply.marginal(self.load_mwh) - self.supply.first_price
        )
        return 1e-11 * float(dearest @ self.load_mwh)

    def weight(self, segment: Ints | int, origin: Ints | int, distance: Ints) -> Floats:
        """The paper's w for moves of `distance` slots: 0 for staying, infinite beyond the segment's reach."""
        weight = (distance * self.slot_hours) ** self.exponent[segment, origin]
        return np.where(distance > self.reach[segment], np.inf, np.where(distance == 0, 0.0, weight))

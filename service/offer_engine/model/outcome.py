"""What a set of discounts does to a day."""

from dataclasses import dataclass

from offer_engine.core.arrays import Floats


@dataclass(frozen=True)
class Outcome:
    """The exact load (MWh in each slot) and costs (in currency). `discounts` includes the wasted ones."""

    load_mwh: Floats
    production: float
    discounts: float
    wasted_discounts: float

    @property
    def total(self) -> float:
        return self.production + self.discounts

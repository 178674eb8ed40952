"""Why customers are held, as codes and as sentences."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Literal, Self

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Ints
from offer_engine.customers.slot_sums import Flaw
from offer_engine.formats.readings import MAX_KWH

Source = Literal["", "baseline", "adjustment"]
"""The readings that have the flaw: those of the day, the baseline file's, or those before the first offer."""

_SOURCES: dict[Source, tuple[str, str]] = {
    "": ("reading", "the plan's day"),
    "baseline": ("baseline", "the plan's day"),
    "adjustment": ("reading", "the hours of the same-day adjustment"),
}
_SENTENCES = {
    Flaw.NO_READINGS: "there is no {value} for {period}",
    Flaw.GAP: "the {value} for {stamp} is missing",
    Flaw.CONFLICT: "there are different {value}s for {stamp}",
    Flaw.NOT_A_NUMBER: "the {value} for {stamp} is empty or not a number",
    Flaw.OUT_OF_RANGE: f"the {{value}} for {{stamp}} is beyond {MAX_KWH:,} kWh",
    Flaw.AMBIGUOUS_TIME: "the clock time of {stamp} comes twice, in rows that are not in time order "
    "or may be duplicates",
    Flaw.TOO_COARSE: "{value}s of {minutes:g} minutes are too coarse to be summed into the plan's slots",
    Flaw.MISALIGNED: "the {value} for {stamp} is out of step with the plan's slots",
    Flaw.TOO_LITTLE_HISTORY: "only {detail} of the earlier days that the baseline rule may use are complete",
}


@dataclass(frozen=True)
class Holds:
    """Each customer's first flaw: where it is, which it is, and its detail."""

    table: Ints
    """(3, customers)"""

    @classmethod
    def of(cls, source: Source, flaw: Ints, detail: Ints) -> Self:
        return cls(np.stack([np.full(len(flaw), list(_SOURCES).index(source)), flaw, detail]))

    @property
    def held(self) -> Bools:
        return self.table[1] != Flaw.NONE

    def then(self, other: "Holds", applies: Bools | bool = True) -> "Holds":
        """With the flaws of `other` for the customers who have none yet, and to whom it `applies`."""
        return Holds(np.where(~self.held & applies, other.table, self.table))

    def reasons(self, clock: tzinfo) -> pl.Series:
        """A code, a colon and a sentence for each held customer, and null for the others."""
        distinct, position = np.unique(self.table[:, self.held], axis=1, return_inverse=True)
        texts = [_reason(source, Flaw(flaw), detail, clock) for source, flaw, detail in distinct.T.tolist()]
        index = np.full(len(self.held), len(texts))
        index[self.held] = position
        return pl.Series([*texts, None], dtype=pl.String).gather(index)


def _reason(source_index: int, flaw: Flaw, detail: int, clock: tzinfo) -> str:
    source, (value, period) = list(_SOURCES.items())[source_index]
    stamp = datetime.fromtimestamp(detail, UTC).astimezone(clock).isoformat()
    sentence = _SENTENCES[flaw].format(
        value=value, period=period, stamp=stamp, minutes=detail / 60, detail=detail
    )
    return f"{source}_{flaw.name.lower()}: {sentence}".removeprefix("_")

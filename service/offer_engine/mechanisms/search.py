"""What every solver is given, and what it returns."""

import time
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from offer_engine.core.progress import Progress, silent

Decision = TypeVar("Decision")
Other = TypeVar("Other")
StoppedBy = Literal["gap", "time_limit", "no_progress"]


@dataclass(frozen=True)
class Search:
    """The stop rule and seed of one solve. Its clock starts when it is made."""

    time_limit_seconds: float = 10.0
    gap: float = 1e-4
    seed: int = 0
    progress: Progress = silent
    started: float = field(default_factory=time.perf_counter)

    @property
    def elapsed_seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining_seconds(self) -> float:
        return self.time_limit_seconds - self.elapsed_seconds

    @property
    def time_share(self) -> float:
        """The part of the time limit that is used, at most 1."""
        return min(self.elapsed_seconds / self.time_limit_seconds, 1.0)

    @property
    def expired(self) -> bool:
        return self.remaining_seconds <= 0


@dataclass(frozen=True)
class Solution(Generic[Decision]):
    """The best offers or prices found, and a total that no plan of the mechanism can beat."""

    decision: Decision
    lower_bound: float
    stopped_by: StoppedBy

    def deciding(self, decision: Other) -> "Solution[Other]":
        """The same solution, with its decision in another form."""
        return Solution(decision, self.lower_bound, self.stopped_by)


def relative_gap(baseline: float, total: float, lower_bound: float) -> float:
    """The share of the largest possible savings that a plan may still miss; 0 with nothing to save."""
    return (total - lower_bound) / (baseline - lower_bound) if lower_bound < min(total, baseline) else 0.0

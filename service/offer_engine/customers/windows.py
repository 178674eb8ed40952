"""The periods over which readings are summed: the plan's day, and the same clock times on earlier days."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Self

import numpy as np

from offer_engine.core.arrays import Bools, Ints
from offer_engine.planning.saved import SavedPlan


@dataclass(frozen=True)
class Windows:
    """Each row is a run of slots for which a customer needs every reading."""

    starts: Ints
    """(windows, slots) When each slot starts, in seconds since 1970."""
    exists: Bools
    """(windows, slots) False where the clocks skipped a slot's time, so that the next hour stands in."""
    slot_seconds: int

    @classmethod
    def following(cls, start: int, slots: int, slot_seconds: int) -> Self:
        """One window of slots that follow in elapsed time."""
        starts = start + slot_seconds * np.arange(slots, dtype=np.int64)[None]
        return cls(starts, np.ones(starts.shape, dtype=bool), slot_seconds)

    @classmethod
    def of_plan(cls, plan: SavedPlan) -> Self:
        forecast = plan.request.forecast
        return cls.following(
            int(forecast.start.timestamp()), len(forecast.values), forecast.slot_minutes * 60
        )

    @property
    def begin(self) -> Ints:
        return self.starts.min(axis=1)

    @property
    def end(self) -> Ints:
        return self.starts.max(axis=1) + self.slot_seconds

    def days_before(self, days: list[int], clock: tzinfo) -> "Windows":
        """The first window's clock times, so many days earlier. A repeated time counts at its first turn."""
        walls = [_wall(start, clock) for start in self.starts[0].tolist()]
        earlier = [wall - timedelta(days=back) for back in days for wall in walls]
        starts = [int(wall.replace(tzinfo=clock, fold=0).timestamp()) for wall in earlier]
        exists = [_wall(start, clock) == wall for start, wall in zip(starts, earlier, strict=True)]
        shape = (len(days), len(walls))
        return Windows(
            np.array(starts, dtype=np.int64).reshape(shape),
            np.array(exists, dtype=bool).reshape(shape),
            self.slot_seconds,
        )


def _wall(second: int, clock: tzinfo) -> datetime:
    return datetime.fromtimestamp(second, UTC).astimezone(clock).replace(tzinfo=None)

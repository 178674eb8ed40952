"""The shift that a control group reveals."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from offer_engine.core.arrays import Floats, Ints
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.customers.holders import reached_outcome
from offer_engine.customers.settlement_schema import MeasuredShift
from offer_engine.planning.arrays import build_day
from offer_engine.planning.saved import SavedPlan

CONFIDENCE = 0.95


class Moments:
    """For each segment, the number of customers, and each slot's mean and summed squared deviation."""

    def __init__(self, segments: int, slots: int) -> None:
        self.count = np.zeros((segments, 1))
        self.mean, self.squares = np.zeros((2, segments, slots))

    def add(self, segment: Ints, kwh: Floats) -> None:
        for index in np.flatnonzero(np.bincount(segment)).tolist():
            rows = kwh[segment == index]
            mean = rows.mean(axis=0)
            rows -= mean
            self._merge(index, len(rows), mean, np.einsum("cs,cs->s", rows, rows))

    def pooled(self) -> "Moments":
        whole = Moments(1, self.mean.shape[1])
        for index in np.flatnonzero(self.count):
            whole._merge(0, self.count[index, 0], self.mean[index], self.squares[index])
        return whole

    def _merge(self, index: int, count: float, mean: Floats, squares: Floats) -> None:
        """Chan, Golub and LeVeque's update, which subtracts no large sums."""
        difference, before = mean - self.mean[index], self.count[index, 0]
        self.count[index] += count
        self.mean[index] += difference * count / (before + count)
        self.squares[index] += squares + difference**2 * before * count / (before + count)


def can_measure(treated: Moments, controls: Moments) -> bool:
    return min(treated.count.sum(), controls.count.sum()) >= 2


def measure(
    plan: SavedPlan, assignment: AssignmentResult, treated: Moments, controls: Moments, credited_kwh: Floats
) -> list[MeasuredShift]:
    planned = _planned_kwh(plan, assignment, (treated.count * treated.mean).sum(axis=1).clip(min=0))
    shift, margin = _difference(treated, controls)
    columns = np.stack([planned, credited_kwh, shift, shift - margin, shift + margin], axis=1).tolist()
    names = ("planned_kwh", "credited_kwh", "measured_kwh", "low_kwh", "high_kwh")
    return [
        MeasuredShift(slot=slot, **dict(zip(names, row, strict=True))) for slot, row in enumerate(columns)
    ]


def _difference(treated: Moments, controls: Moments) -> tuple[Floats, Floats]:
    """The treated customers' number times the difference of means, and half of Welch's interval.

    Segments are compared one by one, unless one has too few customers for a variance.
    """
    used = treated.count[:, 0] > 0
    if min(treated.count[used].min(), controls.count[used].min()) < 2:
        treated, controls, used = treated.pooled(), controls.pooled(), np.array([True])
    size = treated.count[used]
    counts = np.concatenate([size, controls.count[used]])
    squares = np.concatenate([treated.squares[used], controls.squares[used]])
    parts = np.concatenate([size, size]) ** 2 * squares / (counts * (counts - 1))
    variance, spread = parts.sum(axis=0), (parts**2 / (counts - 1)).sum(axis=0)
    freedom = np.divide(variance**2, spread, out=np.ones(len(spread)), where=spread > 0)
    shift = (size * (treated.mean[used] - controls.mean[used])).sum(axis=0)
    return shift, stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variance)


def _planned_kwh(plan: SavedPlan, assignment: AssignmentResult, segment_kwh: Floats) -> Floats:
    """The model is linear in the enrolled load, so it may be scaled to these customers and read in kWh."""
    day = build_day(plan.request)
    totals = day.enrolled_mwh.sum(axis=1)
    scale = np.divide(segment_kwh, totals, out=np.zeros(len(totals)), where=totals > 0)
    enrolled = day.enrolled_mwh * scale[:, None]
    day = replace(day, enrolled_mwh=enrolled, load_mwh=enrolled.sum(axis=0))
    return reached_outcome(plan, day, assignment.offers).load_mwh - day.load_mwh

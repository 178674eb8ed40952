"""X-of-Y baselines: what a customer would have used, judged by their earlier days."""

import math
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.core.errors import InputError
from offer_engine.customers.day_types import holiday_calendar, is_working_day
from offer_engine.customers.holds import Holds
from offer_engine.customers.reading_store import Block
from offer_engine.customers.saved import plan_date
from offer_engine.customers.settlement_schema import BaselineRule
from offer_engine.customers.slot_sums import Flaw, SlotSums, sum_slots
from offer_engine.customers.windows import Windows
from offer_engine.formats.readings import Convention
from offer_engine.planning.saved import SavedPlan

_LONGEST_DAY_HOURS = 25


class Baselines(NamedTuple):
    energy: Ints
    """(customers, slots)"""
    holds: Holds
    intervals: Ints
    """(customers, days) The length of the readings on each day that was used, in seconds."""


class History:
    """The earlier days that a rule may use, latest first."""

    def __init__(self, plan: SavedPlan, rule: BaselineRule) -> None:
        today, clock, back = Windows.of_plan(plan), plan.request.customer_clock, _days_back(plan, rule)
        # A plan of 25 hours on a day of 24 overlaps its own times of the day before.
        back = np.compress(today.days_before(back, clock).end <= today.begin, back).tolist()
        if len(back) < rule.y:
            raise InputError(
                "baseline.rule.lookback_days",
                f"is {rule.lookback_days}, which leaves {len(back)} days that the rule may use before "
                f"{plan_date(plan)}, but y is {rule.y}; look further back, or lower y",
            )
        self._rule, self._days = rule, today.days_before(back, clock)
        self.windows = [self._days]
        if rule.adjustment:
            touched = (min(o.to_slot, o.from_slot or 0) for o in plan.result.offers)
            slots = math.ceil(rule.adjustment.hours * 3600 / today.slot_seconds - 1e-9) or 1
            start = int(today.starts[0, min(touched, default=0)]) - slots * today.slot_seconds
            lead = Windows.following(start, slots, today.slot_seconds)
            self.windows += [lead.days_before(back, clock), lead]

    def baselines(self, block: Block, convention: Convention) -> Baselines:
        days, *leads = (sum_slots(block, windows, convention) for windows in self.windows)
        complete = days.flaw == Flaw.NONE
        if leads:
            complete &= leads[0].flaw == Flaw.NONE
        latest = np.argsort(~complete, axis=1, kind="stable")[:, : self._rule.y]
        chosen = self._select(days, latest)
        energy, found = _mean(days, self._days, chosen), complete.sum(axis=1)
        holds = Holds.of("", np.where(found < self._rule.y, Flaw.TOO_LITTLE_HISTORY, Flaw.NONE), found)
        if self._rule.adjustment:
            earlier, today = leads
            usual = _mean(earlier, self.windows[1], chosen).sum(axis=1)
            factor = _capped_ratio(today.energy.sum(axis=(1, 2)), usual, self._rule.adjustment.cap)
            energy = np.rint(energy * factor[:, None]).astype(np.int64)
            holds = holds.then(Holds.of("adjustment", today.flaw[:, 0], today.detail[:, 0]))
        return Baselines(energy, holds, np.take_along_axis(days.detail, latest, axis=1))

    def _select(self, days: SlotSums, latest: Ints) -> Ints:
        """(customers, x) Among days of equal energy, the later one ranks higher."""
        totals = np.take_along_axis(days.energy.sum(axis=2), latest, axis=1)
        ranked = np.take_along_axis(latest, np.argsort(-totals, axis=1, kind="stable"), axis=1)
        skipped = 0 if self._rule.select == "highest" else (self._rule.y - self._rule.x + 1) // 2
        return ranked[:, skipped : skipped + self._rule.x]


def _days_back(plan: SavedPlan, rule: BaselineRule) -> list[int]:
    hours = len(plan.result.slots) * plan.request.forecast.slot_hours
    if hours > _LONGEST_DAY_HOURS:
        raise InputError(
            "baseline.rule", f"works on one day, but the plan spans {hours:g} hours; give a file of baselines"
        )
    calendar = holiday_calendar(rule.holiday_country) if rule.holiday_country else None
    today, excluded = plan_date(plan), set(rule.excluded_dates)
    working = is_working_day(today, calendar)
    days = ((back, today - timedelta(days=back)) for back in range(1, rule.lookback_days + 1))
    return [
        back
        for back, day in days
        if day not in excluded and (not rule.same_day_type or is_working_day(day, calendar) == working)
    ]


def _mean(sums: SlotSums, windows: Windows, chosen: Ints) -> Ints:
    """Each slot's mean, rounded half up, over the chosen days that had its time. If none had, over all."""
    energy, counted = sums.energy[np.arange(len(chosen))[:, None], chosen], chosen.shape[1]
    if windows.exists.all():
        return (2 * energy.sum(axis=1) + counted) // (2 * counted)
    exists = windows.exists[chosen]
    exists |= ~exists.any(axis=1, keepdims=True)
    return (2 * (energy * exists).sum(axis=1) + exists.sum(axis=1)) // (2 * exists.sum(axis=1))


def _capped_ratio(used: Ints, usual: Ints, cap: float) -> Floats:
    return np.divide(used, usual, out=np.ones(len(used)), where=usual > 0).clip(1 - cap, 1 + cap)

"""The result of comparing mechanisms over many days."""

import datetime as dt

from offer_engine.core.schema import Result
from offer_engine.planning.request import Mechanism
from offer_engine.planning.result import Cost, Notice, Optimality


class BacktestRow(Result):
    """One mechanism's plan for one day at one level of discomfort."""

    mechanism: Mechanism
    discomfort_scale: float
    cost: Cost
    optimality: Optimality
    warnings: list[Notice]


class BacktestDay(Result):
    """A day's plans, in the order of a comparison's rows."""

    date: dt.date
    rows: list[BacktestRow]


class MissedDay(Result):
    """A day without plans, which is in no total."""

    date: dt.date
    reason: str


class YearTotal(Result):
    """The sum of one mechanism's plans over the planned days of a calendar year."""

    year: int
    mechanism: Mechanism
    discomfort_scale: float
    days: int
    optimal_days: int
    """Days whose plan is proved optimal."""
    loss_days: int
    """Days whose plan costs more than making no offer."""
    cost: Cost


class BacktestResult(Result):
    """Every day is in exactly one of `days`, `unreadable` and `failed`."""

    currency: str
    days: list[BacktestDay]
    totals: list[YearTotal]
    unreadable: list[MissedDay]
    """Days that the file does not hold in full."""
    failed: list[MissedDay]
    """Days that were read, but could not be planned."""
    notes: list[str]
    """What was detected in the file."""

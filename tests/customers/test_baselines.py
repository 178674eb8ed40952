from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from offer_engine.core.errors import InputError
from tests.support.customers import START, assigned, offer, plan_of, series

TORONTO = ZoneInfo("America/Toronto")
MOVED = series("a", [0, 1000])
"""With these readings, all of the first slot's baseline is credited."""


def history(by_days_back, customer="a"):
    days = by_days_back.items()
    return [row for back, kwh in days for row in series(customer, [kwh, 1], START - timedelta(days=back))]


def baseline_of(tmp_path, readings, **rule):
    done = assigned(tmp_path, plan_of(offer(0, 1, 5), slots=2), ["a"])
    row = done.settle(readings + MOVED, baseline={"rule": rule}).rows["a"]
    return row["reason"] or float(row["credited_kwh"])


# The plan is for Monday 3 June 2024. 1 and 2 days back are a weekend, and 7 is Memorial Day.
DAYS = history({1: 900, 2: 800, 3: 10, 4: 50, 5: 20, 6: 40, 7: 300, 10: 30, 11: 700})


@pytest.mark.parametrize(
    ("rule", "kwh"),
    [
        ({"x": 2, "y": 4}, 45),
        ({"x": 2, "y": 4, "select": "middle"}, 30),
        ({"x": 3, "y": 4, "select": "middle"}, 23.333333333),
        ({"x": 1, "y": 5}, 300),
        ({"x": 5, "y": 5, "holiday_country": "US"}, 30),
        ({"x": 1, "y": 5, "holiday_country": "gb-eng"}, 50),
        ({"x": 1, "y": 5, "holiday_country": "DE"}, 300),
        ({"x": 2, "y": 2, "excluded_dates": ["2024-05-30"]}, 15),
        ({"x": 2, "y": 2, "same_day_type": False}, 850),
    ],
)
def test_x_of_y(tmp_path, rule, kwh):
    assert baseline_of(tmp_path, DAYS, **rule) == kwh


def test_the_default_is_the_highest_5_of_10_working_days(tmp_path):
    assert (
        baseline_of(tmp_path, history({back: back for back in range(1, 40)})) == (10 + 11 + 12 + 13 + 14) / 5
    )


def test_days_with_flaws_are_passed_over_until_too_few_remain(tmp_path):
    readings = history({3: None, 4: "?", 5: 20, 6: 40, 7: 60}) + history({6: 41})
    assert baseline_of(tmp_path, readings, x=2, y=2) == 40
    assert baseline_of(tmp_path, readings, x=2, y=2, lookback_days=6).startswith(
        "too_little_history: only 1 "
    )


@pytest.mark.parametrize(
    ("before", "outcome"), [(11, "110"), (30, "120"), (0, "80"), (None, "adjustment_gap")]
)
def test_the_adjustment_follows_the_hours_before_the_first_offer_up_to_its_cap(tmp_path, before, outcome):
    evening = START - timedelta(hours=1)
    readings = series("a", [10, 10, 100, 1], evening - timedelta(days=3)) + series(
        "a", [before, before or 0, 0, 999], evening
    )
    rule = {"x": 1, "y": 1, "adjustment": {"hours": 2, "cap": 0.2}}
    done = assigned(tmp_path, plan_of(offer(1, 2, 5), slots=3), ["a"]).settle(
        readings, baseline={"rule": rule}
    )
    assert (done.codes()["a"] or done.rows["a"]["credited_kwh"]) == outcome


@pytest.mark.parametrize(
    ("day", "hours"),
    [((3, 10), 23), ((3, 11), 24), ((3, 13), 24), ((11, 3), 25), ((11, 4), 24), ((11, 6), 24)],
)
def test_history_keeps_the_customers_clock_across_its_changes(tmp_path, day, hours):
    start = datetime(2024, *day, tzinfo=TORONTO)
    stamps = [(start.astimezone(UTC) + timedelta(hours=h)).astimezone(TORONTO) for h in range(-120, hours)]
    usual = [10 + stamp.hour for stamp in stamps]
    last = hours - 1
    plan = plan_of(
        *(offer(slot, last, 5) for slot in range(last)),
        slots=hours,
        forecast={"start": start.isoformat(), "timezone": "Etc/GMT+5"},
        tariff={"timezone": "America/Toronto"},
    )
    readings = series("a", [*usual[:-hours], *[0] * last, 9999], stamps[0])
    rule = {"x": 4, "y": 4, "lookback_days": 4, "same_day_type": False}
    done = assigned(tmp_path, plan, ["a"]).settle(readings, baseline={"rule": rule})
    assert [int(line["credited_kwh"]) for line in done.lines] == usual[-hours:-1]


def test_day_types_are_those_of_the_customers_date(tmp_path):
    # In Auckland, Sunday evening in UTC is Monday morning.
    start = START - timedelta(hours=4)
    plan = plan_of(
        offer(0, 1, 5),
        slots=2,
        forecast={"start": start.isoformat()},
        tariff={"timezone": "Pacific/Auckland"},
    )
    readings = [
        row for back in range(4) for row in series("a", [back, 1 if back else 99], start - timedelta(back))
    ]
    done = assigned(tmp_path, plan, ["a"]).settle(readings, baseline={"rule": {"x": 1, "y": 1}})
    assert done.rows["a"]["credited_kwh"] == "3"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"x": 6, "y": 5}, "baseline.rule.x: is 6, but must be at most y"),
        ({"holiday_country": "Narnia"}, "holiday_country: 'Narnia' has no holiday calendar"),
        ({"holiday_country": "CA-XX"}, "'XX' is not a part of CA; its parts are AB"),
        ({"lookback_days": 12}, "leaves 8 days that the rule may use"),
    ],
)
def test_rules_that_cannot_work_are_refused(tmp_path, rule, message):
    with pytest.raises(InputError, match=message):
        baseline_of(tmp_path, DAYS, **rule)

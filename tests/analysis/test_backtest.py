from datetime import date

import pytest

import offer_engine
from offer_engine.analysis.backtest import backtest
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.planning.forecast import Forecast
from tests.support.days import make_request, segment

PATIENT = {"time_limit_seconds": 120}


def forecast(day, *values):
    return validate(Forecast, {"start": f"{day}T00:00:00+00:00", "unit": "MW", "values": list(values)})


def fields(**parts):
    request = make_request(solver=PATIENT, **parts)
    del request["mechanism"]
    return request | {"mechanisms": ["optimized", "robust"]}


def test_every_day_is_planned_or_listed_and_totals_go_by_year():
    first, second, gap, short, third = (
        date.fromordinal(date(2023, 12, 30).toordinal() + n) for n in range(5)
    )
    parts = {"segments": [segment(movable_share_by_slot=[0.5, 1, 1])], "forecast": {"error_share": 0.03}}
    days = {
        first: forecast(first, 100, 40, 50),
        second: forecast(second, 90, 95, 10),
        gap: InputError("date", "02:00 is missing"),
        short: forecast(short, 100, 40),
        third: forecast(third, 120, 30, 60),
    }
    result = backtest(fields(**parts), days, workers=2)

    assert [day.date for day in result.days] == [first, second, third]
    assert [(day.date, day.reason) for day in result.unreadable] == [(gap, "date: 02:00 is missing")]
    assert [day.date for day in result.failed] == [short]
    assert "has 3 values but the forecast has 2 slots" in result.failed[0].reason
    costs = [
        offer_engine.plan(make_request("robust", days[day].values, solver=PATIENT, **parts)).cost
        for day in (first, second)
    ]
    assert [day.rows[1].cost.total for day in result.days[:2]] == pytest.approx(
        [cost.total for cost in costs]
    )
    assert [(total.year, total.mechanism, total.days) for total in result.totals] == [
        (2023, "optimized", 2),
        (2023, "robust", 2),
        (2024, "optimized", 1),
        (2024, "robust", 1),
    ]
    savings, baseline = sum(cost.savings for cost in costs), sum(cost.baseline for cost in costs)
    assert result.totals[1].cost.savings == pytest.approx(savings)
    assert result.totals[1].cost.savings_share == pytest.approx(savings / baseline)


@pytest.mark.parametrize(
    ("parts", "field"),
    [
        ({"tariff": {"flat_rate": -1}}, "tariff.flat_rate"),
        ({"forecast": {"unit": "kW"}, "segments": [segment(load=[5, 5])]}, "forecast.unit"),
    ],
)
def test_a_request_that_suits_no_day_is_refused(parts, field):
    with pytest.raises(InputError) as caught:
        backtest(fields(**parts), {date(2024, 1, 1): forecast("2024-01-01", 100, 40)})
    assert caught.value.errors[0].field == field

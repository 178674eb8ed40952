"""What plans realize when the forecast misses, made with and without `error_share`."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from benchmarks.days import SHARED, Request
from benchmarks.harness import Table
from offer_engine import plan
from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.formats.forecast import read_forecast
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.planning.arrays import build_day
from offer_engine.planning.request import PlanRequest, example_request

ERROR_SHARE, DRAWS = 0.03, 2000


def run(quick: bool) -> Iterator[Table]:
    source, loads = _month(2 if quick else 30)
    yield Table(
        f"Savings realized with {ERROR_SHARE:.0%} forecast error: {source}, {DRAWS} draws a day",
        ["mechanism", "promised without", "realized without", "promised with", "realized with", "gain"],
        [_row(mechanism, loads) for mechanism in MECHANISMS],
    )


def _month(days: int) -> tuple[str, list[list[float]]]:
    path = SHARED / "data" / "forecasts" / "PUB_Demand_2011.csv"
    if not path.exists():
        example = np.array(example_request()["forecast"]["values"])
        return "the example day at 90 to 110 %", [
            (example * size).tolist() for size in np.linspace(0.9, 1.1, days)
        ]
    dates = (date(2011, 6, 1) + timedelta(days=day) for day in range(days))
    options = (ForecastOptions(date=day, timezone="Etc/GMT+5", column="Ontario", unit="MW") for day in dates)
    return "Ontario, June 2011", [read_forecast(path, each).forecast.values for each in options]


def _row(mechanism: str, loads: list[list[float]]) -> list[str]:
    totals = np.zeros((2, 2))
    for seed, values in enumerate(loads):
        request = example_request() | {"mechanism": mechanism}
        request["forecast"]["values"] = values
        totals += [_promised_and_realized(request, error_share, seed) for error_share in (0, ERROR_SHARE)]
    return [
        mechanism,
        *(f"{total:,.0f}" for total in totals.ravel()),
        f"{totals[1, 1] / totals[0, 1] - 1:+.1%}",
    ]


def _promised_and_realized(request: Request, error_share: float, seed: int) -> tuple[float, float]:
    """Both plans of a day meet the same errors, on the sharp tiers, against that day without offers."""
    day = build_day(PlanRequest.model_validate(request))
    result = plan(request | {"forecast": request["forecast"] | {"error_share": error_share}})
    errors = np.random.default_rng(seed).normal(0, ERROR_SHARE, (DRAWS, day.slots)) * day.load_mwh
    saved = day.supply.cost(day.load_mwh + errors) - day.supply.cost(result.load.planned_mwh + errors)
    return result.cost.savings, float(saved.sum(axis=1).mean()) - result.cost.discounts

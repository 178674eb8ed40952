"""A comparison for every day of a forecast file, on several processes."""

import math
import multiprocessing
import os
import signal
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, as_completed
from datetime import date
from typing import Any

from pebble import ProcessPool
from threadpoolctl import threadpool_limits

from offer_engine.analysis.backtest_schema import (
    BacktestDay,
    BacktestResult,
    BacktestRow,
    MissedDay,
    YearTotal,
)
from offer_engine.analysis.comparison import compare
from offer_engine.analysis.comparison_schema import ComparisonRequest
from offer_engine.core.errors import InputError
from offer_engine.core.processes import die_with_parent
from offer_engine.core.progress import Progress, silent
from offer_engine.core.validation import validate
from offer_engine.planning.forecast import Forecast, with_forecast
from offer_engine.planning.planner import warm_up
from offer_engine.planning.result import Cost


def backtest(
    fields: Mapping[str, Any],
    forecasts: Mapping[date, Forecast | InputError],
    notes: Sequence[str] = (),
    workers: int | None = None,
    progress: Progress = silent,
) -> BacktestResult:
    """Compares as the comparison request in `fields` asks, with each of `forecasts` in place of its own.

    Its own `forecast.error_share` holds for every day. By default there is a worker for each core.
    """
    unreadable = [_missed(day, found) for day, found in forecasts.items() if isinstance(found, InputError)]
    requests, refusals = _requests(fields, forecasts)
    days, failed = [], [_missed(day, error) for day, error in refusals.items()]
    for outcome in _compare_all(requests, workers or _cores(), progress):
        if isinstance(outcome, BacktestDay):
            days.append(outcome)
        else:
            failed.append(outcome)
    days.sort(key=lambda day: day.date)
    return BacktestResult(
        currency=next(iter(requests.values())).tariff.currency,
        days=days,
        totals=list(_totals(days)),
        unreadable=unreadable,
        failed=sorted(failed, key=lambda day: day.date),
        notes=list(notes),
    )


def _requests(
    fields: Mapping[str, Any], forecasts: Mapping[date, Forecast | InputError]
) -> tuple[dict[date, ComparisonRequest], dict[date, InputError]]:
    """Each readable day's request, or why the day doesn't suit it. If none does, the request is at fault."""
    requests, refusals = {}, {}
    for day, forecast in forecasts.items():
        if isinstance(forecast, Forecast):
            replaced = with_forecast(fields, forecast)
            try:
                requests[day] = validate(ComparisonRequest, replaced)
            except InputError as error:
                refusals[day] = error
    if not requests:
        errors = (
            found for found in (*refusals.values(), *forecasts.values()) if isinstance(found, InputError)
        )
        raise next(errors, InputError("forecast", "has no day to plan"))
    return requests, refusals


def _compare_all(
    requests: Mapping[date, ComparisonRequest], workers: int, progress: Progress
) -> Iterator[BacktestDay | MissedDay]:
    """Each day as it ends. A day that raises, or whose process dies, spoils no other."""
    progress(0, "Starting the solvers")
    warm_up()  # Compiled once here, the workers only load the kernels.
    context: Any = multiprocessing.get_context("spawn")
    pool = ProcessPool(min(workers, len(requests)), initializer=_start_worker, context=context)
    try:
        futures: dict[Future[BacktestDay], date] = {
            pool.schedule(_compare_day, [day, request]): day for day, request in requests.items()
        }
        for done, future in enumerate(as_completed(futures), start=1):
            progress(done / len(futures), f"Planned {done} of {len(futures)} days")
            error = future.exception()
            yield _missed(futures[future], error) if error else future.result()
    finally:
        pool.stop()
        pool.join()


def _start_worker() -> None:
    die_with_parent()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threadpool_limits(1)
    warm_up()  # Else loading would count against the first day's time limit.


def _compare_day(day: date, request: ComparisonRequest) -> BacktestDay:
    rows = [BacktestRow.model_validate(dict(row)) for row in compare(request).rows]
    return BacktestDay(date=day, rows=rows)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _missed(day: date, error: BaseException) -> MissedDay:
    if isinstance(error, InputError):
        causes = (fault.message if fault.field == "file" else str(fault) for fault in error.errors)
        return MissedDay(date=day, reason="; ".join(causes))
    return MissedDay(date=day, reason=f"{type(error).__name__}: {error}")


def _totals(days: Sequence[BacktestDay]) -> Iterator[YearTotal]:
    for year in sorted({day.date.year for day in days}):
        for rows in zip(*(day.rows for day in days if day.date.year == year), strict=True):
            amounts = (name for name in Cost.model_fields if name != "savings_share")
            sums = {name: math.fsum(getattr(row.cost, name) for row in rows) for name in amounts}
            share = sums["savings"] / abs(sums["baseline"]) if sums["baseline"] else None
            yield YearTotal(
                year=year,
                mechanism=rows[0].mechanism,
                discomfort_scale=rows[0].discomfort_scale,
                days=len(rows),
                optimal_days=sum(row.optimality.status == "optimal" for row in rows),
                loss_days=sum(row.cost.savings < 0 for row in rows),
                cost=Cost(**sums, savings_share=share),
            )

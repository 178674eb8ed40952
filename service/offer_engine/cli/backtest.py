"""`offer-engine backtest`: the mechanisms side by side on every day of a forecast file."""

import sys
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.analysis.backtest_schema import BacktestResult
from offer_engine.cli.compare import MechanismsOption, ScalesOption, comparison_fields
from offer_engine.cli.documents import RequestFile
from offer_engine.cli.file_options import with_forecast_options
from offer_engine.cli.terminal import JsonFlag, money, percent, print_json, print_table, progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.formats.forecast_schema import ForecastOptions


def _day_option(flag: str, text: str) -> Any:
    return typer.Option(flag, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=text)


@with_forecast_options(without="date")
def backtest(
    request_file: RequestFile,
    forecast: Annotated[Path, typer.Option(metavar="FILE", help="A file with the load of many days.")],
    first: Annotated[datetime | None, _day_option("--from", "The first day. By default, the file's.")] = None,
    last: Annotated[datetime | None, _day_option("--to", "The last day. By default, the file's.")] = None,
    mechanisms: MechanismsOption = None,
    scales: ScalesOption = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Days to plan at once. By default, one for each core.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Compare the mechanisms on every day of a forecast file, with yearly totals.

    Each day takes the place of the request's forecast. Exits with 1 if a readable day cannot be planned.
    """
    options = validate(ForecastOptions, reading)
    fields = comparison_fields(request_file, mechanisms, scales)

    from offer_engine.analysis.backtest import backtest as run_backtest
    from offer_engine.formats.forecast import read_days

    with progress_bar() as progress:
        progress(0, "Reading the file")
        found = read_days(forecast, options)
        start, end = first.date() if first else date.min, last.date() if last else date.max
        if not (days := {day: each for day, each in found.days.items() if start <= day <= end}):
            raise InputError(
                "--from", f"and --to leave no day; the file runs from {min(found.days)} to {max(found.days)}"
            )
        result = run_backtest(fields, days, found.notes, workers, progress)
    if as_json:
        print_json(result)
    else:
        _print_summary(result)
    if result.failed:
        print(f"error: {len(result.failed)} of {len(days)} days could not be planned", file=sys.stderr)
        raise typer.Exit(1)


def _print_summary(result: BacktestResult) -> None:
    for note in result.notes:
        print(f"note: {note}")
    if result.days:
        _print_days(result)
        _print_totals(result)
    for label, missed in (("Could not be read", result.unreadable), ("Could not be planned", result.failed)):
        if missed:
            print(f"{label}, and in no total:")
            print("\n".join(f"  {day.date}  {day.reason}" for day in missed))
    warned: dict[str, dict[date, str]] = {}
    for day in result.days:
        for notice in (notice for row in day.rows for notice in row.warnings):
            warned.setdefault(notice.code, {}).setdefault(day.date, notice.message)
    for messages in warned.values():
        day_one, message = next(iter(messages.items()))
        print(f"warning on {len(messages)} of {len(result.days)} days, first on {day_one}: {message}")


def _print_days(result: BacktestResult) -> None:
    mechanisms = list(dict.fromkeys(row.mechanism for row in result.days[0].rows))
    largest = max(abs(day.rows[0].cost.baseline) for day in result.days)
    lines = []
    for day in result.days:
        for first in range(0, len(day.rows), len(mechanisms)):
            rows = day.rows[first : first + len(mechanisms)]
            cost = rows[0].cost
            amounts = [cost.baseline, *(row.cost.savings for row in rows), cost.baseline - cost.dictatorial]
            scale = f"{rows[0].discomfort_scale:g}"
            lines.append([str(day.date), scale, *(money(amount, largest) for amount in amounts)])
    print(f"\nEach day's cost without offers, and its savings, in {result.currency}:")
    print_table(["Day", "Scale", "Cost", *mechanisms, "dictatorial"], lines)


def _print_totals(result: BacktestResult) -> None:
    largest = max(abs(total.cost.baseline) for total in result.totals)
    print(f"Yearly totals, in {result.currency}:")
    print_table(
        ["Year", "Mechanism", "Scale", "Days", "Optimal", "Losses", "Discounts", "Savings", "Share"],
        (
            [
                str(total.year),
                total.mechanism,
                f"{total.discomfort_scale:g}",
                *map(str, (total.days, total.optimal_days, total.loss_days)),
                money(total.cost.discounts, largest),
                money(total.cost.savings, largest),
                percent(total.cost.savings_share),
            ]
            for total in result.totals
        ),
        text_columns=2,
    )

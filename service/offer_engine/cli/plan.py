"""`offer-engine plan`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.cli.documents import RequestFile, read_object
from offer_engine.cli.file_options import with_forecast_options
from offer_engine.cli.plan_output import SaveOption, deliver
from offer_engine.cli.terminal import JsonFlag, progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.planning.forecast import Forecast, with_forecast
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.saved import SavedPlan


@with_forecast_options()
def plan(
    file: RequestFile,
    mechanism: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="base, optimized, robust or broadcast, in place of the request's."),
    ] = None,
    forecast: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the load from this file, in place of the request's."),
    ] = None,
    save: SaveOption = None,
    json: JsonFlag = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Find the cheapest offers or prices for a day."""
    data = read_object(file) | ({"mechanism": mechanism} if mechanism else {})
    if forecast:
        data = with_forecast(data, _forecast_from(forecast, reading))
    elif reading:
        raise InputError(f"--{next(iter(reading)).replace('_', '-')}", "applies only with --forecast FILE")
    request = validate(PlanRequest, data)
    from offer_engine.planning.planner import make_plan

    with progress_bar() as progress:
        result = make_plan(request, progress)
    deliver(SavedPlan(request=request, result=result), save=save, json=json)


def _forecast_from(path: Path, options: dict[str, Any]) -> Forecast:
    from offer_engine.formats.forecast import read_forecast

    parsed = read_forecast(path, validate(ForecastOptions, options))
    for note in parsed.notes:
        print(f"note: {note}", file=sys.stderr)
    return parsed.forecast

"""Reads load forecasts from the files that grid operators and spreadsheets produce."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from offer_engine.core.errors import InputError
from offer_engine.formats.forecast_file import ForecastFile
from offer_engine.formats.forecast_schema import MAX_FORECAST_BYTES, ForecastOptions, ParsedForecast
from offer_engine.formats.reader import open_table
from offer_engine.formats.where import conditions
from offer_engine.planning.forecast import Forecast


@dataclass(frozen=True)
class FileDays:
    days: dict[date, Forecast | InputError]
    """Every day from the file's first to its last, or why it cannot be read."""
    notes: list[str]


def read_forecast(path: Path, options: ForecastOptions) -> ParsedForecast:
    """The day that `options` name. Raises `InputError` rather than guess."""
    file = _open(path, options)
    forecast, notes = file.read_day(options.date or file.only_day())
    return ParsedForecast(forecast=forecast, notes=[*file.notes, *notes])


def read_days(path: Path, options: ForecastOptions) -> FileDays:
    """All the days of a file, which is read once. A `date` only helps to settle the order of its dates."""
    file = _open(path, options)
    days: dict[date, Forecast | InputError] = {}
    for day in file.span():
        try:
            days[day] = file.read_day(day)[0]
        except InputError as error:
            days[day] = error.with_traceback(None)
    return FileDays(days, file.notes)


def _open(path: Path, options: ForecastOptions) -> ForecastFile:
    expected = [options.column] if options.column else [name for name, _ in conditions(options.where)]
    with open_table(path, options, expected=expected, max_bytes=MAX_FORECAST_BYTES, lenient=True) as table:
        return ForecastFile(table, options)

"""`offer-engine forecast`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.cli.file_options import with_forecast_options
from offer_engine.cli.terminal import JsonFlag, print_json, print_table
from offer_engine.core.validation import validate
from offer_engine.formats.forecast_schema import ForecastOptions, ParsedForecast


@with_forecast_options()
def forecast(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls or Parquet; also zipped or gzipped.")
    ],
    json: JsonFlag = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Read one day's load from an operator's download or a spreadsheet. It needs --timezone."""
    options = validate(ForecastOptions, reading)
    from offer_engine.formats.forecast import read_forecast

    (print_json if json else _print_summary)(read_forecast(file, options))


def _print_summary(parsed: ParsedForecast) -> None:
    day = parsed.forecast
    values, starts = day.values, day.slot_edges()[:-1]
    clock_changes = starts[0].utcoffset() != starts[-1].utcoffset()
    labels = [start.isoformat(timespec="minutes")[11 : None if clock_changes else 16] for start in starts]
    decimals = max(len(f"{value:.3f}".rstrip("0").partition(".")[2]) for value in values)
    figures = [f"{value:,.{decimals}f}" for value in values]
    peak, low = values.index(max(values)), values.index(min(values))
    print(f"{starts[0]:%A %Y-%m-%d} in {day.timezone}: {len(values)} slots of {day.slot_minutes} minutes")
    print(
        f"{sum(values) * day.mwh_per_unit:,.3f} MWh in all; highest {figures[peak]} {day.unit} at "
        f"{labels[peak]}, lowest {figures[low]} {day.unit} at {labels[low]}"
    )
    across = max(1, min(4, 60 // day.slot_minutes))
    cells = [cell for pair in zip(labels, figures, strict=True) for cell in pair]
    lines = [cells[index : index + 2 * across] for index in range(0, len(cells), 2 * across)]
    print_table(["start", day.unit] * across, lines)
    for note in parsed.notes:
        print(f"note: {note}")

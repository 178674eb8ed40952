"""`offer-engine forecast`, and the options of every command that reads a forecast file."""

from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.cli.terminal import JsonFlag, print_json, print_table
from offer_engine.core.validation import validate
from offer_engine.formats.forecast_schema import ForecastOptions, ParsedForecast

_WHAT, _HOW = "What to read from the file", "If a refusal asks for it"


def _option(panel: str, metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


DateOption = Annotated[str | None, _option(_WHAT, "YYYY-MM-DD", "The day. Not needed for a file of one day.")]
TimezoneOption = Annotated[
    str | None,
    _option(_WHAT, "ZONE", "The clock of the day and of bare stamps, such as Europe/Berlin or -05:00."),
]
ColumnOption = Annotated[str | None, _option(_WHAT, "HEADER", "The load column, or a unique part of it.")]
UnitOption = Annotated[
    str | None, _option(_WHAT, "kW|MW|GW|kWh|MWh|GWh", "The load's unit, if the file does not state it.")
]
StampsOption = Annotated[
    str | None, _option(_WHAT, "beginning|ending", "Which side of its slot a stamp marks.")
]
WhereOption = Annotated[
    str | None, _option(_WHAT, "COLUMN=VALUE", "Keep only these rows. Join conditions with semicolons.")
]
SlotMinutesOption = Annotated[
    int | None, _option(_WHAT, "MINUTES", "Resample to longer slots, conserving energy.")
]
TimeColumnOption = Annotated[str | None, _option(_HOW, "HEADER", "The column that says when a row applies.")]
SheetOption = Annotated[str | None, _option(_HOW, "NAME", "The workbook's sheet, or the archive's file.")]
HeaderRowOption = Annotated[int | None, _option(_HOW, "NUMBER", "The row with the column names, from 1.")]
EncodingOption = Annotated[str | None, _option(_HOW, "NAME", "The code page, such as cp1250 or cp932.")]
DecimalMarkOption = Annotated[str | None, _option(_HOW, "point|comma", "What stands before decimals.")]
DateOrderOption = Annotated[str | None, _option(_HOW, "day-first|month-first", "How to read 01/02/2024.")]


def forecast_options(**fields: object) -> ForecastOptions:
    """The options that were given, checked."""
    return validate(ForecastOptions, {name: value for name, value in fields.items() if value is not None})


def forecast(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls or Parquet; also zipped or gzipped.")
    ],
    timezone: TimezoneOption,
    date: DateOption = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    stamps: StampsOption = None,
    where: WhereOption = None,
    slot_minutes: SlotMinutesOption = None,
    time_column: TimeColumnOption = None,
    sheet: SheetOption = None,
    header_row: HeaderRowOption = None,
    encoding: EncodingOption = None,
    decimal_mark: DecimalMarkOption = None,
    date_order: DateOrderOption = None,
    json: JsonFlag = False,
) -> None:
    """Read one day's load from an operator's download or a spreadsheet."""
    options = forecast_options(
        timezone=timezone,
        date=date,
        column=column,
        unit=unit,
        stamps=stamps,
        where=where,
        slot_minutes=slot_minutes,
        time_column=time_column,
        sheet=sheet,
        header_row=header_row,
        encoding=encoding,
        decimal_mark=decimal_mark,
        date_order=date_order,
    )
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

"""The options of the commands that read a forecast file. Those for other tables share some."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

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


_FORECAST_OPTIONS = {
    "timezone": TimezoneOption,
    "date": DateOption,
    "column": ColumnOption,
    "unit": UnitOption,
    "stamps": StampsOption,
    "where": WhereOption,
    "slot_minutes": SlotMinutesOption,
    "time_column": TimeColumnOption,
    "sheet": SheetOption,
    "header_row": HeaderRowOption,
    "encoding": EncodingOption,
    "decimal_mark": DecimalMarkOption,
    "date_order": DateOrderOption,
}

Command = Callable[..., None]


def with_forecast_options(*, without: str = "") -> Callable[[Command], Command]:
    """Gives a command these options. Those that the user sets reach it as one dictionary, `reading`."""
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _FORECAST_OPTIONS.items()
        if name != without
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            values = {option.name: arguments.pop(option.name) for option in added}
            command(**arguments, reading={name: value for name, value in values.items() if value is not None})

        own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
        return run

    return decorate

"""Reads a pilot's counts from a table."""

from pathlib import Path
from typing import Any

from offer_engine.analysis.calibration_schema import MAX_OBSERVATIONS, PilotObservation
from offer_engine.core.errors import Fault, InputError
from offer_engine.core.validation import MOST_FAULTS, validate
from offer_engine.formats.cells import ROW
from offer_engine.formats.output import unescaped
from offer_engine.formats.reader import open_table
from offer_engine.formats.table import Column, Table
from offer_engine.formats.table_schema import TableOptions
from offer_engine.formats.wording import listing, quoted

_COLUMNS = list(PilotObservation.model_fields)
_MAX_BYTES = 64 * 2**20


def read_observations(
    path: Path, options: TableOptions | None = None
) -> tuple[list[PilotObservation], list[str]]:
    """Every row, and notes on what was detected. A bad row is refused with its number, never skipped."""
    with open_table(
        path, options, field="observations_file_id", expected=_COLUMNS, max_bytes=_MAX_BYTES
    ) as table:
        columns = _find_columns(table)
        texts = (column.text.alias(f"{name} text") for name, column in columns.items())
        numbers = (table.numbers(columns[name]).alias(name) for name in _COLUMNS if name != "segment")
        rows = table.rows.select(ROW, *texts, *numbers).head(MAX_OBSERVATIONS + 1).collect()
        if rows.height > MAX_OBSERVATIONS:
            raise InputError(
                "file", f"has over {MAX_OBSERVATIONS:,} rows; add up those of one segment, shift and discount"
            )
        rows = rows.with_columns(unescaped(rows["segment text"]))
        observations, faults = [], []
        for row in rows.iter_rows(named=True):
            try:
                observations.append(validate(PilotObservation, _fields(row)))
            except InputError as error:
                faults += [Fault("file", f"row {row[ROW]}: {field} {cause}") for field, cause in error.errors]
                if len(faults) >= MOST_FAULTS:
                    break
        if faults:
            raise InputError.of(faults[:MOST_FAULTS])
    return observations, table.notes


def _find_columns(table: Table) -> dict[str, Column]:
    columns = {name: column for name in _COLUMNS if (column := table.get(name))}
    if missing := [name for name in _COLUMNS if name not in columns]:
        present = quoted(column.name for column in table.columns)
        raise InputError("file", f"needs a column for {listing(missing)}; its columns are {present}")
    return columns


def _fields(row: dict[str, Any]) -> dict[str, Any]:
    """A cell that is no number stays text and an empty one is left out, so that validation says which."""
    fields = {}
    for name in _COLUMNS:
        if (number := row.get(name)) is not None:
            fields[name] = int(number) if number.is_integer() else number
        elif (text := row[f"{name} text"]) is not None:
            fields[name] = text
    return fields

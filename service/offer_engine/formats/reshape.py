"""Brings a forecast's table to one row a slot: unfolds hours or days that run across."""

import re
from dataclasses import replace

import polars as pl

from offer_engine.formats import vocabulary
from offer_engine.formats.cells import ROW, kind_of
from offer_engine.formats.dates import DATE
from offer_engine.formats.table import Column, Table
from offer_engine.formats.units import units_in
from offer_engine.formats.wording import fold

_FEWEST_HOURS = 23
_NUMBERED = re.compile(
    r"(?:[^\W\d]{1,10}[ .-]?){0,3}?"
    r"(\d{1,3} ?(?:[abxr*h時时点시]|uhr|dst)?|[0-2]?\d:[0-5]\d|[0-2]\d[0-5][05])(?: ?\(\w+\))?"
)
_WITH_UNIT = r"^[-+0-9][0-9.,' ]*([kMG]Wh?)$"


def move_units_to_headers(table: Table) -> Table:
    """Turns a column of cells like `120 MW` into numbers under a header with that unit."""
    columns, rows = list(table.columns), table.rows
    for index, column in enumerate(columns):
        units = table.sample.select(column.text.str.extract(_WITH_UNIT).drop_nulls()).to_series()
        if len(units) > table.sample.height / 2:
            unit = units.mode().sort()[0]
            rows = rows.with_columns(column.cells.str.strip_suffix(unit).str.strip_chars())
            if not any(stated.unit == unit for stated in units_in(column.name)):
                columns[index] = replace(column, name=f"{column.name} ({unit})")
    return replace(table, rows=rows, columns=columns)


def unfold(table: Table) -> tuple[Table, Column] | None:
    """A table with hours or days across, as one with a row for each value; and the column of values."""
    if (
        table.sample.height == 1
        and len(table.columns) >= _FEWEST_HOURS
        and not any(each.parts for each in table.columns)
    ):
        return _stood_on_end(table)
    labels, name = _hour_labels(table.columns), "hour"
    if len(labels) < _FEWEST_HOURS:
        labels, name = _day_labels(table.columns), "date"
    if not labels:
        return None
    across = [column for column in table.columns if column.key in labels]
    kept = [column for column in table.columns if column.key not in labels]
    table.notes.append(f"Each {name} has a column of its own, from {across[0]} to {across[-1]}.")
    if name == "hour" and vocabulary.ENDING.within(across[0].name) and "-" not in labels[across[0].key]:
        name = "hour ending"
    units = "".join(
        f" ({stated.text})" for stated in units_in(" ; ".join(each.name for each in table.columns))
    )
    dtype = pl.Float64() if all(column.dtype.is_numeric() for column in across) else pl.String()
    label, value = Column(name, "label", pl.String()), Column(f"value{units}", "value", dtype)
    rows = (
        table.rows.with_columns(column.cells.cast(dtype) for column in across)
        .unpivot(list(labels), index=[ROW, *(column.key for column in kept)], variable_name=label.key)
        .with_columns(label.cells.replace_strict(labels))
        .sort(ROW if name != "date" else label.key, maintain_order=True)
    )
    # A day's row may be short by the hour that the clock skips. Any other lack shows as a missing slot.
    short_rows = table.short_rows if name == "date" else {}
    return replace(
        table, rows=rows.collect().lazy(), columns=[*kept, label, value], short_rows=short_rows
    ), value


def _stood_on_end(table: Table) -> tuple[Table, Column]:
    """One row of bare numbers, as a column."""
    value = Column("value", "value", pl.String())
    rows = table.rows.unpivot(index=ROW).select(ROW, value.key)
    return replace(table, rows=rows, columns=[value]), value


def _hour_labels(columns: list[Column]) -> dict[str, str]:
    labels = {}
    for column in columns:
        for part in map(fold, column.parts):
            if numbered := _NUMBERED.fullmatch(part):
                labels[column.key] = numbered[1]
            elif kind_of(part) == "time" and not re.search(DATE, part):
                labels[column.key] = part
    return labels


def _day_labels(columns: list[Column]) -> dict[str, str]:
    whole_date = rf"([^\W\d]+\.?,? )?({DATE})( 00:00:00)?"
    return {each.key: part for each in columns for part in each.parts if re.fullmatch(whole_date, fold(part))}

"""Brings a forecast's table to one row a slot: filters it, and unfolds hours or days that run across."""

import re
from dataclasses import replace

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import ROW, kind_of
from offer_engine.formats.dates import DATE
from offer_engine.formats.table import Column, Table
from offer_engine.formats.units import units_in
from offer_engine.formats.wording import fold, quote, quoted

_FEWEST_HOURS = 23
_NUMBERED = re.compile(r"(?:[^\W\d]+[ .]?){0,3}?(\d{1,3} ?(?:[abxr*h時]|dst)?)(?: ?\(\w+\))?")
_WITH_UNIT = r"^[-+0-9][0-9.,' ]*([kMG]Wh?)$"


def conditions(where: str | None) -> list[tuple[str, str]]:
    """The column and value of each condition."""
    pairs = (part.partition("=") for part in re.split(r";(?=[^;=]+=)", where)) if where else ()
    return [(name.strip(), value.strip()) for name, _, value in pairs]


def keep_where(table: Table, where: str | None) -> Table:
    """The table, in memory, with only the rows that meet the conditions."""
    cells = table.rows.collect()
    for name, value in conditions(where):
        column = table.find(name, "where")
        texts = cells.select(column.text.fill_null("")).to_series()
        present = texts.unique(maintain_order=True).to_list()
        same = [value] if value in present else [text for text in present if fold(text) == fold(value)]
        if not same:
            raise InputError("where", f"no row has {quote(value)} in {column}, which holds {quoted(present)}")
        cells = cells.filter(texts.is_in(same))
        table.notes.append(f"Kept the {cells.height:,} rows where {column} is {quote(same[0])}.")
    if cells.is_empty():
        raise InputError("file", "has no rows of data")
    return replace(table, rows=cells.lazy())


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

"""Cuts the table out of a grid: below its header, above its footer, and as wide as its header."""

from collections import Counter

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats.cells import MAX_NAME_LENGTH, ROW, Grid, key
from offer_engine.formats.footer import footer_rows, sure_footer_rows
from offer_engine.formats.header import Heading, next_table_row
from offer_engine.formats.table import Column, Table
from offer_engine.formats.wording import quote, rows_named


def frame_table(grid: Grid, heading: Heading, notes: list[str], lenient: bool) -> Table:
    top = min([*heading.header_rows, heading.first_row])
    titles = [" ".join(filter(None, row))[:MAX_NAME_LENGTH] for row in grid.head[: top - 1] if any(row)]
    if heading.header_rows:
        notes.append(f"The header is in {rows_named(heading.header_rows)}.")
    if titles:
        notes.append(f"Skipped {rows_named(range(1, top))} above the table, from {quote(titles[0], 40)}.")
    last_row = _last_row(grid, heading, notes, lenient)
    inside = pl.col(ROW).is_between(heading.first_row, last_row)
    if not any(map(any, grid.head[heading.first_row - 1 : last_row])) and grid.height <= len(grid.head):
        raise InputError("file", f"has no rows of data below {quote(' '.join(heading.names))}")
    columns = _columns(grid, heading)
    rows = grid.cells.filter(inside)
    long, short = _ragged_rows(grid, heading, rows, inside)
    rows = rows.select(ROW, *(column.key for column in columns))
    table = Table(rows, columns, last_row - heading.first_row + 1, notes, titles, separator=grid.separator)
    width = len(heading.parts) or grid.usual_cells
    if lenient:
        table.long_rows = {row: _surplus(row, cells, width) for row, cells in long.iter_rows()}
        table.short_rows = {
            row: f"row {row} has only {cells} of {width} cells, so they may be in the wrong columns; mend it"
            for row, cells in short.iter_rows()
        }
    elif long.height:
        raise InputError("file", _surplus(long[0, 0], long[0, 1], width))
    elif short.height:
        notes.append(f"Cells missing at the end of {short.height:,} rows, from row {short[0, 0]}, are empty.")
    return table


def _last_row(grid: Grid, heading: Heading, notes: list[str], lenient: bool) -> int:
    if lenient and (second := next_table_row(grid.head, heading)):
        notes.append(f"Left out another table, which starts in row {second}.")
        return second - 1
    likely = footer_rows(grid, heading.first_row)
    footer = likely if lenient else sure_footer_rows(grid, likely)
    if kept := sorted(likely.keys() - footer.keys()):
        lead = quote(likely[kept[0]], 40)
        notes.append(f"Read {rows_named(kept)} as data, from {lead}. If that is a footer, remove it.")
    if footer:
        notes.append(
            f"Skipped {rows_named(list(footer))} as a footer, from {quote(footer[min(footer)], 40)}."
        )
        return min(footer) - 1
    return grid.height


def _columns(grid: Grid, heading: Heading) -> list[Column]:
    """The columns with a header, and those without one that hold something."""
    data = grid.head[heading.first_row - 1 :]
    width = grid.width if grid.separator is None else min(len(heading.parts) or grid.usual_cells, grid.width)
    names = heading.names
    repeats = Counter(names)
    columns = []
    for index in range(width):
        if index < len(names) and names[index]:
            name = names[index] + (f" (column {index + 1})" if repeats[names[index]] > 1 else "")
            columns.append(Column(name, key(index), pl.String(), heading.parts[index]))
        elif any(any(row[index : index + 1]) for row in data):
            columns.append(Column(f"column {index + 1}", key(index), pl.String()))
    return columns


def _ragged_rows(
    grid: Grid, heading: Heading, rows: pl.LazyFrame, inside: pl.Expr
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows with something in more cells than the header has, and those with fewer cells than is usual."""
    none = pl.DataFrame(schema={ROW: pl.UInt32, "cells": pl.UInt32})
    if grid.separator is None:
        return none, none
    uneven = (grid.uneven if grid.uneven.height else none).filter(inside)
    header_cells = len(heading.parts) or grid.usual_cells
    named = max((index + 1 for index, name in enumerate(heading.names) if name), default=header_cells)
    # An empty line has one cell. A row with only its first cell cannot have lost one before it.
    short = uneven.filter(pl.col("cells").is_between(2, min(named, grid.usual_cells) - 1))
    if grid.usual_cells <= header_cells and uneven.filter(pl.col("cells") > header_cells).is_empty():
        return none, short
    spilled = pl.any_horizontal(pl.col(key(index)).is_not_null() for index in range(named, grid.width))
    long = rows.filter(spilled).select(ROW).collect(engine="streaming")
    long = long.join(uneven, on=ROW, how="left").fill_null(grid.usual_cells)
    return long.filter(pl.col("cells") > header_cells).sort(ROW), short


def _surplus(row: int, cells: int, header_cells: int) -> str:
    return (
        f"row {row} has {cells} cells, but the table has {header_cells} columns; "
        "put quotes around a value that holds the separator"
    )

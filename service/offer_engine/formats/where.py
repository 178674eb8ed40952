"""The `where` option: keeps one series of a file that holds several, and suggests how."""

import re
from dataclasses import replace

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats.table import Column, Table
from offer_engine.formats.wording import fold, quote, quoted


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


def suggest_where(
    cells: pl.DataFrame, times: pl.Series, columns: list[Column], where: str | None, cause: str
) -> InputError:
    """The error for rows with the same `times`, naming the one of `columns` that tells them apart."""
    slots = times.n_unique()

    def merit(column: Column) -> tuple[bool, int, int]:
        values, parted = (
            cells[column.key].n_unique(),
            cells.select(times.alias("time"), column.key).n_unique(),
        )
        # A measurement differs from row to row too, but its values do not come back in each slot.
        return slots < parted and values * slots <= 4 * parted, parted, -values

    best = max(columns, key=merit, default=None)
    if best is None or not merit(best)[0]:
        return InputError("file", f"{cause}; keep one row for each slot")
    texts = cells.select(best.text.fill_null("").unique(maintain_order=True)).to_series().to_list()
    example = ";".join(filter(None, [where, f"{best.name}={texts[0]}"]))
    return InputError(
        "where",
        f"{cause}. {best} tells the rows apart, with {quoted(texts)}; "
        f"keep one with `where`, such as {quote(example, 200)}",
    )

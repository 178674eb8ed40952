"""Reads a column that says in which clock each row's time is written."""

from datetime import tzinfo

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.load_column import names_load
from offer_engine.formats.table import Column, Table
from offer_engine.formats.times import read_offset
from offer_engine.formats.wording import quote, words
from offer_engine.formats.zones import abbreviations, foreign_clock, is_other_zone


def zone_offsets(table: Table, cells: pl.DataFrame, taken: list[Column], zone: tzinfo) -> pl.Series:
    """Each row's seconds ahead of UTC, from the likes of EST and EDT; null where the row does not say."""
    for column in table.columns:
        if column in taken or not _holds_clocks(table, column):
            continue
        texts = cells.select(column.text).to_series()
        distinct = texts.drop_nulls().unique(maintain_order=True).head(50)
        offsets = {text: read_offset(text, abbreviations(zone)) for text in distinct}
        unread = [text for text in distinct if offsets[text] is None]
        if other := next((text for text in unread if _is_foreign(text, zone)), None):
            raise InputError(
                "timezone",
                f"{column} holds {quote(other)}, which {zone} is not; "
                "give the file's own clock as `timezone`",
            )
        if unread:
            table.notes.append(f"{column} holds {quote(unread[0])}, which is taken to mean `timezone`.")
        if offsets and len(unread) <= len(offsets) / 2:
            table.notes.append(f"Offsets from UTC come from {column}.")
            return texts.replace_strict(offsets, default=None, return_dtype=pl.Int64)
    return pl.repeat(None, cells.height, dtype=pl.Int64, eager=True)


def _holds_clocks(table: Table, column: Column) -> bool:
    if words(column.name) in ("zone", "clock"):  # A zone is more often an area, such as WEST.
        return bool(table.sample.select(column.text.str.contains("(?i)^(utc|gmt)").any()).item())
    return vocabulary.ZONE.within(column.name) and not names_load(column.name)


def _is_foreign(text: str, zone: tzinfo) -> bool:
    return is_other_zone(text, zone) or foreign_clock(text, zone) is not None

"""Reads what a table says of its clock: in a column of zones, a header or a title."""

import re
from datetime import tzinfo

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.load_column import names_load
from offer_engine.formats.table import Column, Table
from offer_engine.formats.times import read_offset
from offer_engine.formats.wording import quote, words
from offer_engine.formats.zones import (
    abbreviations,
    foreign_clock,
    header_offset,
    is_other_zone,
    standard_time_named,
)

_TITLED = re.compile(
    r"\b(?:time(?:s|stamps| ?zone)|hours)(?: are)?(?: (?:given|shown))?(?: in|:)? "
    r"(?P<clock>(?:utc|gmt)\b[^,;]*)",
    re.IGNORECASE,
)


def stated_offset(table: Table, times: list[Column], zone: tzinfo) -> int | None:
    """Seconds ahead of UTC, if a header of `times` or a title such as "All times in UTC" gives them."""
    for column in times:
        if (offset := header_offset(column.name)) is not None:
            return offset
    if standard := standard_time_named(times[0].name, zone):
        table.notes.append(
            f"{times[0]} says {standard}, but {zone} has summer time too. "
            "If the file does not, give a fixed offset as `timezone`."
        )
    # "Time zone: GMT+1" is often local time, with its summer.
    said = [match for match in map(_TITLED.search, table.titles) if match]
    if said and words(said[0]["clock"]) == "utc" and "local" not in words(times[0].name):
        table.notes.append("Times are in UTC, as the title says.")
        return 0
    return None


def zone_offsets(table: Table, taken: list[Column], zone: tzinfo) -> pl.Expr | None:
    """Each row's seconds ahead of UTC, from the likes of EST and EDT; null where the row does not say."""
    for column in table.columns:
        if column in taken or not _holds_clocks(table, column):
            continue
        distinct = table.distinct(column.text, 50)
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
            return column.text.replace_strict(offsets, default=None, return_dtype=pl.Int64)
    return None


def _holds_clocks(table: Table, column: Column) -> bool:
    if words(column.name) in ("zone", "clock"):  # A zone is more often an area, such as WEST.
        return bool(table.sample.select(column.text.str.contains("(?i)^(utc|gmt)").any()).item())
    return vocabulary.ZONE.within(column.name) and not names_load(column.name)


def _is_foreign(text: str, zone: tzinfo) -> bool:
    return is_other_zone(text, zone) or foreign_clock(text, zone) is not None

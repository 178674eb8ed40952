"""A file's cells before any of them is known to be a header, and what a cell looks like."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import polars as pl

from offer_engine.formats.dates import DATE
from offer_engine.formats.table_schema import MAX_HEADER_ROW

ROW = "row"
"""The column of row numbers, counted from 1 as a spreadsheet shows them."""
HEAD_ROWS = MAX_HEADER_ROW + 50
TAIL_ROWS = 50
MAX_COLUMNS = 2000
MAX_NAME_LENGTH = 300
PADDING = " \t\r\n\x00\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"

Kind = Literal["empty", "missing", "number", "time", "text"]

_MISSING = re.compile(
    r"[-–—.?*]+|n[/.]?[ade]\.?|nan|-?inf(inity)?|null|none|nil|missing|#.{2,12}[!?]|#n/?[av]"
)
_NUMBER = re.compile(r"[-+−(]?(\d{1,3}([ '’]\d{3})+|[.,]?\d)[\d.,]*(e[-+]?\d+)?[-)]?")
_TIME = re.compile(r"\d{1,2}(:\d\d|h\d\d| ?[ap]\.?m\b|(\.\d\d)? ?[-–] ?\d{1,2}\b)[^;|\t,]*")
_DATED = re.compile(rf"([^\W\d]+\.?,? )?({DATE})([t:_]|,? )?[^;|\t,]{{0,60}}")


@dataclass
class Grid:
    """A sheet or a text file."""

    cells: pl.LazyFrame
    """`ROW`, then text columns named by `key`. They are as `trimmed` leaves them."""
    head: list[list[str]]
    """The first rows, with the empty ones."""
    tail: dict[int, list[str]]
    """The last rows that are not empty, by number."""
    height: int
    width: int
    separator: str | None = None
    usual_cells: int = 0
    """In a text file, how many cells most rows have."""
    uneven: pl.DataFrame = field(default_factory=pl.DataFrame)
    """In a text file, `ROW` and `cells` of the rows that have another number."""


def key(index: int) -> str:
    """A column's name in frames. Headers will not do, since polars takes some names for patterns."""
    return f"c{index}"


def trimmed(cells: pl.LazyFrame) -> pl.LazyFrame:
    """`cells` without padding, with null for empty text, and without empty rows."""
    texts = pl.col(pl.String)
    return cells.with_columns(texts.str.strip_chars(PADDING).replace("", None)).filter(
        pl.any_horizontal(pl.exclude(ROW).is_not_null())
    )


@lru_cache(maxsize=4096)
def _kind_of_short(cell: str) -> Kind:
    if _MISSING.fullmatch(cell):
        return "missing"
    if _NUMBER.fullmatch(cell) and not re.fullmatch(r"\d{1,4}\.\d\d?\.(\d\d?|\d{4})\.?", cell):
        return "number"
    return "time" if _TIME.fullmatch(cell) or _DATED.fullmatch(cell) else "text"


def kind_of(cell: str | None) -> Kind:
    """What a trimmed cell looks like. `missing` is a mark such as N/A."""
    if not cell:
        return "empty"
    return "text" if len(cell) > 100 else _kind_of_short(unicodedata.normalize("NFKC", cell).lower())

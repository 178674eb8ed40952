"""One quick pass over delimited text, which finds what polars would get wrong in silence.

Asked for some of the columns, polars ignores surplus cells, and loses the rows between two stray quotes.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from offer_engine.core.arrays import Ints
from offer_engine.core.errors import InputError
from offer_engine.formats.cells import ROW

MAX_ROW_BYTES = 2**17  # No cell is then too long for the csv module.
LONG_ROW = "is longer than the limit of 128 KiB"

_BLOCK_BYTES = 2**18  # Small enough to stay in the processor's cache.
_LF, _CR, _QUOTE = b'\n\r"'
_MAY_BE_PADDING = np.array([byte <= 32 or byte >= 128 for byte in range(256)])

Bytes = NDArray[np.uint8]


@dataclass
class Survey:
    rows: int = 0
    widest: int = 0
    clean: bool = True
    """No cell is padded, and no row is empty."""
    last_rows: bytes = b""
    """Whole rows from the end of the file."""
    uneven: list[pl.DataFrame] = field(default_factory=list)


def survey(path: Path, separator: str, usual_cells: int) -> Survey | None:
    """What the file holds, or None unless its quotes and line ends follow RFC 4180."""
    found, rest, previous = Survey(), b"", b""
    with path.open("rb") as file:
        if file.read(3) != b"\xef\xbb\xbf":
            file.seek(0)
        while (block := file.read(_BLOCK_BYTES)) or rest:
            text = rest + (block or b"\n")
            used = _take_rows(found, text, ord(separator), usual_cells)
            if used is None or not (used or block):
                return None
            rest = text[used:]
            if len(rest) > MAX_ROW_BYTES:
                if b'"' in rest or b"\r" in rest:
                    return None
                raise InputError("file", f"row {found.rows + 1} {LONG_ROW}")
            if used:
                previous, found.last_rows = found.last_rows, text[:used]
    found.last_rows = previous + found.last_rows
    return found


def _take_rows(found: Survey, text: bytes, separator: int, usual_cells: int) -> int | None:
    """Adds the whole rows in `text` to `found`, and gives their length."""
    data = np.frombuffer(text, np.uint8)[: text.rfind(b"\n") + 1]
    cuts = np.flatnonzero((data == separator) | (data == _LF))
    if b'"' in text:
        quotes = np.flatnonzero(data == _QUOTE)
        if not _quotes_enclose_cells(data, quotes, separator):
            return None
        cuts = cuts[np.searchsorted(quotes, cuts) % 2 == 0]
        found.clean = False
    last_cuts = np.flatnonzero(data[cuts] == _LF)
    if not last_cuts.size:
        return 0
    cuts = cuts[: last_cuts[-1] + 1]
    if (long := np.flatnonzero(np.diff(cuts[last_cuts], prepend=0) > MAX_ROW_BYTES)).size:
        raise InputError("file", f"row {found.rows + long[0] + 1} {LONG_ROW}")
    ends = cuts
    if b"\r" in text:
        if (data[np.flatnonzero(data == _CR) + 1] != _LF).any():
            return None
        ends = cuts - (data[cuts - 1] == _CR)
    cells = np.diff(last_cuts, prepend=-1)
    found.clean = found.clean and _is_clean(data, cuts, ends, last_cuts)
    if (odd := np.flatnonzero(cells != usual_cells)).size:
        uneven = pl.DataFrame({ROW: odd + found.rows + 1, "cells": cells[odd]})
        found.uneven.append(uneven.cast(pl.UInt32))
    found.rows += len(cells)
    found.widest = max(found.widest, int(cells.max()))
    return int(cuts[-1]) + 1


def _quotes_enclose_cells(data: Bytes, quotes: Ints, separator: int) -> bool:
    # Before the first byte, index -1 finds the last one: a line feed, as it should.
    beside = np.concatenate([data[quotes[0::2] - 1], data[quotes[1::2] + 1]])
    return bool(np.isin(beside, [separator, _LF, _CR, _QUOTE]).all())


def _is_clean(data: Bytes, cuts: Ints, ends: Ints, last_cuts: Ints) -> bool:
    starts = np.concatenate([[0], cuts[:-1] + 1])
    filled = ends > starts
    if not filled.all():
        if not np.diff(np.cumsum(filled)[last_cuts], prepend=0).all():
            return False
        starts, ends = starts[filled], ends[filled]
    return not (_MAY_BE_PADDING.take(data[starts]).any() or _MAY_BE_PADDING.take(data[ends - 1]).any())

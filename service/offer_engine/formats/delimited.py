"""Reads CSV and its kin without holding the file in memory."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats.cells import MAX_COLUMNS, PADDING, ROW, TAIL_ROWS, Grid, key, trimmed
from offer_engine.formats.separator import NONE, find_separator, split_rows, usual_cells
from offer_engine.formats.survey import LONG_ROW, MAX_ROW_BYTES, survey
from offer_engine.formats.unpack import SUPPORTED

_START_CHARACTERS = 2**20
_NOT_TABLES = {
    r"<(!doctype|html|\?xml|table|svg|head|body)": "HTML or XML",
    r'\{\s*["}]|\[\s*[\[{]': "JSON",
}
_PADDED_QUOTE = re.compile(r'(?<=")[ ]+(?=[,;|\t]|\r?$)')


def read_delimited(path: Path, spare: Path) -> Grid:
    """The cells of a UTF-8 file. One that bends the rules of CSV is first written again, at `spare`."""
    start = _start(path)
    if not start.strip(PADDING + ",;|"):
        raise InputError("file", "is empty" if len(start) < _START_CHARACTERS else "starts with no text")
    for pattern, name in _NOT_TABLES.items():
        if re.match(pattern, start.lstrip(), re.IGNORECASE):
            raise InputError("file", f"holds {name}, not a table; {SUPPORTED}")
    separator = find_separator(start)
    head = split_rows(start, separator)
    if (
        separator == NONE
        and len(head) > 1
        and all(re.search('[,;\t]"[^"]*"', "".join(row)) for row in head[:2])
    ):
        raise InputError(
            "file",
            "has each row inside one pair of quotes, as when a spreadsheet has opened it into one column; "
            "use the original file",
        )
    # polars would unpack a file that starts like a zlib stream.
    regular = separator != " " and not start.startswith(("x^", "x\x01"))
    found = survey(path, separator, usual_cells(head)[0]) if regular else None
    if found is None:
        path = _rewrite(path, spare, separator)
        head = split_rows(_start(path), separator)
        found = survey(path, separator, usual_cells(head)[0])
    if found is None:
        raise InputError("file", f"one of its rows {LONG_ROW}")
    if found.widest > MAX_COLUMNS:
        raise InputError("file", f"has a row of {found.widest:,} cells, but the limit is {MAX_COLUMNS:,}")
    cells = pl.scan_csv(
        path.resolve(),
        has_header=False,
        separator=separator,
        schema={key(index): pl.String for index in range(found.widest)},
        missing_columns="insert",
        glob=False,
        row_index_name=ROW,
        row_index_offset=1,
    )
    last = split_rows(found.last_rows.decode(), separator, None)
    tail = [(row, texts) for row, texts in enumerate(last, found.rows - len(last) + 1) if any(texts)]
    return Grid(
        cells=cells if found.clean else trimmed(cells),
        head=head,
        tail=dict(tail[-TAIL_ROWS:]),
        height=found.rows,
        width=found.widest,
        separator=None if separator == NONE else separator,
        usual_cells=usual_cells(head)[0],
        uneven=pl.concat(found.uneven) if found.uneven else pl.DataFrame(),
    )


def _start(path: Path) -> str:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return file.read(_START_CHARACTERS)


def _rewrite(path: Path, target: Path, separator: str) -> Path:
    """The same cells, quoted by the rules: for stray quotes, spaces around quotes and old Mac line ends."""
    with path.open(encoding="utf-8-sig") as source, target.open("w", encoding="utf-8", newline="") as file:
        reader = csv.reader(
            _lines(source, separator), delimiter=separator, skipinitialspace=True, strict=True
        )
        writer = csv.writer(file, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
        done = 0
        try:
            for cells in reader:
                writer.writerow(cells)
                done += 1
        except csv.Error:
            message = f'row {done + 1} has a quote (") that does not close where its cell ends; mend that row'
            raise InputError("file", message) from None
    return target


def _lines(source: TextIO, separator: str) -> Iterator[str]:
    while line := source.readline(MAX_ROW_BYTES):
        if len(line) == MAX_ROW_BYTES:
            raise InputError("file", f"one of its rows {LONG_ROW}")
        yield line.strip() + "\n" if separator == " " else _PADDED_QUOTE.sub("", line)

"""The one reader of tables: CSV, TSV, xlsx, xls and Parquet, packed or not, told by content."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from offer_engine.core.errors import Fault, InputError
from offer_engine.formats.cells import MAX_COLUMNS, MAX_NAME_LENGTH, ROW, Grid, key, trimmed
from offer_engine.formats.delimited import read_delimited
from offer_engine.formats.encoding import as_utf8
from offer_engine.formats.framing import frame_table
from offer_engine.formats.header import Heading, find_headings, has_expected
from offer_engine.formats.separator import NAMES
from offer_engine.formats.table import Column, Table
from offer_engine.formats.table_schema import TableOptions
from offer_engine.formats.unpack import Unpacked, unpack
from offer_engine.formats.wording import listing, quote, quoted
from offer_engine.formats.workbook import read_workbook

MAX_FILE_BYTES = 4 * 2**30

_DAMAGED_PARQUET = "is a damaged or cut-off Parquet file; fetch it again"
_BYTES_PER_CELL = 4
_FEWEST_ROWS_OF_A_DATA_SHEET = 10


@contextmanager
def open_table(
    path: Path,
    options: TableOptions | None = None,
    *,
    field: str = "file",
    expected: Sequence[str] = (),
    max_bytes: int = MAX_FILE_BYTES,
    lenient: bool = False,
) -> Iterator[Table]:
    """The table in a file. Its rows can be collected until the block ends.

    `expected` headers help to find the header row, the sheet and the code page. Faults of the file, also
    those raised within the block, are laid to `field`. A row with surplus cells is refused, unless the caller
    is `lenient`: then it is listed in `Table.long_rows`, and a second table further down is left out.
    For any other caller, the first `expected` header is that of the rows' ids, and a row that may be a
    customer is never taken for units or a footer.
    """
    options, kind = options or TableOptions(), None
    with TemporaryDirectory(prefix="offer-engine-") as scratch:
        try:
            unpacked = unpack(Path(path), Path(scratch), options.sheet, max_bytes)
            kind = unpacked.kind
            table = _read(unpacked, Path(scratch), options, expected, max_bytes, lenient)
            table.decimal_mark = options.decimal_mark
            yield table
        except InputError as error:
            faults = [Fault(field, each.message) if each.field == "file" else each for each in error.errors]
            raise InputError.of(faults) from None
        except (pl.exceptions.ComputeError, pl.exceptions.PanicException) as error:
            if kind != "parquet":  # Only its pages are unchecked until rows are collected.
                raise
            raise InputError(field, _DAMAGED_PARQUET) from error


def _read(
    file: Unpacked,
    scratch: Path,
    options: TableOptions,
    expected: Sequence[str],
    max_bytes: int,
    lenient: bool,
) -> Table:
    path, kind, sheet, notes = file
    if kind == "parquet":
        return _read_parquet(path, max_bytes, [*notes, "Read a Parquet file."])
    id_name = expected[0] if expected and not lenient else None
    name = ""
    if kind == "workbook":
        sheets = read_workbook(path, scratch, sheet)
        name = _choose_sheet(sheets, options.header_row, expected, id_name)
        grid = sheets[name]
        notes.append(f"Read the sheet {quote(name)} of a workbook.")
    else:
        path, remarks = as_utf8(path, scratch / "utf-8", options.encoding, expected)
        grid = read_delimited(path, scratch / "regular")
        layout = f"separated by {NAMES[grid.separator]}" if grid.separator else "in one column"
        notes += [f"Read text {layout}.", *remarks]
    _check_size(grid.height, grid.width, max_bytes)
    table = frame_table(grid, _choose_heading(grid, options.header_row, expected, id_name), notes, lenient)
    table.sheet = name
    return table


def _check_size(height: int, width: int, max_bytes: int) -> None:
    if height * width > (most := max_bytes // _BYTES_PER_CELL) or width > MAX_COLUMNS:
        limits = f"{most:,} cells and {MAX_COLUMNS:,} columns"
        raise InputError("file", f"has {height:,} rows of {width:,} cells, but the limits are {limits}")


def _choose_sheet(
    sheets: dict[str, Grid], header_row: int | None, expected: Sequence[str], id_name: str | None
) -> str:
    if not sheets:
        raise InputError("file", "is an empty workbook")
    headings = {
        name: find_headings(grid.head, header_row, expected, id_name) for name, grid in sheets.items()
    }
    names = (
        [name for name, found in headings.items() if any(has_expected(each, expected) for each in found)]
        or [name for name, grid in sheets.items() if _holds_data(grid, headings[name])]
        or list(sheets)
    )
    if len(names) > 1:
        names = [name for name in names if sheets[name].width > 1 or _holds_data(sheets[name], [])] or names
    if len(names) > 1:
        raise InputError("sheet", f"the sheets {quoted(names)} all hold tables; name one with `sheet`")
    return names[0]


def _holds_data(grid: Grid, headings: list[Heading]) -> bool:
    figures = sum(any(cell[:1].isdigit() for cell in row) for row in grid.head)
    wide = any(len(each.parts) > 23 for each in headings)
    return figures >= (1 if wide else _FEWEST_ROWS_OF_A_DATA_SHEET)


def _choose_heading(
    grid: Grid, header_row: int | None, expected: Sequence[str], id_name: str | None
) -> Heading:
    headings = find_headings(grid.head, header_row, expected, id_name)
    if not headings:
        if header_row:
            raise InputError("header_row", f"row {header_row} is empty, so it cannot be the header")
        raise InputError("file", "is empty" if grid.height <= len(grid.head) else "starts with no table")
    if len(headings) > 1:
        tables = listing(
            f"row {each.header_rows[0]} ({quoted(filter(None, each.names), 6)})" for each in headings
        )
        raise InputError("header_row", f"tables start at {tables}; choose one with `header_row`")
    return headings[0]


def _read_parquet(path: Path, max_bytes: int, notes: list[str]) -> Table:
    try:
        scan = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
        schema, height = scan.collect_schema(), scan.select(pl.len()).collect().item()
        scan.head(1).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError("file", _DAMAGED_PARQUET) from None
    _check_size(height, len(schema), max_bytes)
    columns, cells = [], []
    for index, (name, dtype) in enumerate(schema.items()):
        if dtype.is_nested() or dtype == pl.Binary:
            notes.append(f"Left out the column {quote(name)}, which holds neither text, numbers nor times.")
            continue
        cell = pl.nth(index)
        if dtype == pl.Duration:
            cell = cell.dt.total_minutes()
            cell, dtype = (
                pl.format("{}:{}", cell // 60, (cell % 60).cast(pl.String).str.zfill(2)),
                pl.String(),
            )
        elif not (dtype.is_numeric() or dtype.is_temporal()):
            cell, dtype = cell.cast(pl.String), pl.String()
        header = name.strip()[:MAX_NAME_LENGTH]
        columns.append(Column(header, key(index), dtype, [header]))
        cells.append(cell.alias(key(index)))
    if not (columns and height):
        raise InputError("file", "is a Parquet file without rows")
    return Table(trimmed(scan.select(cells).with_row_index(ROW, 1)), columns, height, notes)

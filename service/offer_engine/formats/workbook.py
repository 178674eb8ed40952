"""Reads a workbook's sheets in a process of its own.

A workbook of a few kilobytes can ask for any amount of memory, through a cell in a far corner or a long
text that many cells share. The parser then aborts its process, which must not be the caller's.
"""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import polars as pl
import psutil

from offer_engine.core.errors import InputError
from offer_engine.formats.cells import HEAD_ROWS, MAX_COLUMNS, ROW, TAIL_ROWS, Grid, key, trimmed
from offer_engine.formats.wording import matches, quoted, size_named

MAX_MEMORY_BYTES = 1536 * 2**20
MAX_CPU_SECONDS = 120

_INDEX = "sheets.json"
_LIKE_THOUSANDS = r"^-?[1-9]\d{0,2}\.\d{3}$"
# A time of day is a date on the workbook's day zero, and 24:00 one on the day after.
_TIMES_OF_DAY = {r"^(1899-12-3[01]|1904-01-01) ": "", r"^(1900-01-01|1904-01-02) 00:00:00$": "24:00:00"}


def read_workbook(path: Path, scratch: Path, sheet: str | None) -> dict[str, Grid]:
    """The sheet that `sheet` names, or else every visible sheet with cells, by name."""
    command = [sys.executable, "-P", "-m", __name__, str(path), str(scratch), json.dumps(sheet)]
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            _wait_within_limits(process)
        finally:
            process.kill()
    if not (scratch / _INDEX).exists():
        raise InputError(
            "file",
            f"is a workbook that needs more than the limit of {size_named(MAX_MEMORY_BYTES)} of memory or "
            f"{MAX_CPU_SECONDS} s; delete cells far from the table, or save it as CSV",
        )
    index = json.loads((scratch / _INDEX).read_text())
    if "error" in index:
        raise InputError(*index["error"])
    return {name: _grid(pl.read_parquet(file, glob=False)) for name, file in index["sheets"].items()}


def _wait_within_limits(process: subprocess.Popen[bytes]) -> None:
    with suppress(psutil.NoSuchProcess):
        usage = psutil.Process(process.pid)
        while usage.memory_info().rss <= MAX_MEMORY_BYTES and usage.cpu_times().user <= MAX_CPU_SECONDS:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
                return


def _grid(cells: pl.DataFrame) -> Grid:
    def texts(part: pl.DataFrame) -> dict[int, list[str]]:
        return {row: [cell or "" for cell in rest] for row, *rest in part.iter_rows()}

    height, head = cells[ROW][-1], texts(cells.head(HEAD_ROWS))
    rows = [head.get(row, []) for row in range(1, min(height, HEAD_ROWS) + 1)]
    return Grid(cells.lazy(), rows, texts(cells.tail(TAIL_ROWS)), height, cells.width - 1)


def _convert(path: Path, scratch: Path, sheet: str | None) -> dict[str, str]:
    """Writes each sheet's cells as text. Runs in the child."""
    import fastexcel

    reader = fastexcel.read_excel(path.read_bytes())
    names, files = reader.sheet_names, dict[str, str]()
    if sheet:
        if len(chosen := matches(sheet, names)) != 1:
            raise InputError("sheet", f"the workbook has the sheets {quoted(names)}; name one with `sheet`")
        names = [names[chosen[0]]]
    for name in names:
        loaded = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if not loaded.width or not (sheet or loaded.visible == "visible"):
            continue
        if loaded.width > MAX_COLUMNS:
            raise InputError("file", f"has {loaded.width:,} columns, but the limit is {MAX_COLUMNS:,}")
        cells = loaded.to_polars()
        if cells.select(pl.any_horizontal(pl.all().str.contains(_LIKE_THOUSANDS).any())).item():
            # Only true numbers convert to booleans. A fourth decimal shows that their point is a decimal one.
            numbers = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
            cells = cells.with_columns(
                pl.when(flags.is_not_null())
                .then(texts.str.replace(_LIKE_THOUSANDS, "${0}0"))
                .otherwise(texts)
                for texts, flags in zip(cells, numbers, strict=True)
            )
        cells.columns = [key(index) for index in range(cells.width)]
        for pattern, replacement in _TIMES_OF_DAY.items():
            cells = cells.with_columns(pl.all().str.replace(pattern, replacement))
        cells = trimmed(cells.with_row_index(ROW, 1).lazy()).collect()
        if cells.height:
            files[name] = str(scratch / f"sheet-{len(files)}")
            cells.write_parquet(files[name])
    return files


def _main(path: str, scratch: str, sheet: str) -> None:
    index: dict[str, object]
    try:
        index = {"sheets": _convert(Path(path), Path(scratch), json.loads(sheet))}
    except InputError as error:
        index = {"error": error.errors[0]}
    except BaseException:  # The parser's panics are not Exceptions.
        cause = "is not a workbook that can be opened: it is damaged, has a password or is another document"
        index = {"error": ["file", f"{cause}; save it again as xlsx or CSV"]}
    Path(scratch, _INDEX).write_text(json.dumps(index))


if __name__ == "__main__":
    _main(*sys.argv[1:])

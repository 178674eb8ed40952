"""Writes tables that are safe in a spreadsheet, and that appear only when they are whole."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from offer_engine.formats.output_file import whole_file
from offer_engine.formats.readings_schema import OutputFormat

FORMULA_START = r"[=+\-@\t\r＝＋－＠]"

_USERS_TEXT = ("customer_id", "segment")


def escaped(text: pl.Series) -> pl.Series:
    """Text that a spreadsheet would run gets a leading apostrophe.

    So does text that only looks escaped, such as `'=1`, so that `unescaped` restores every text.
    """
    # Lines repeat each customer's id, so a look at the distinct runs is much the quicker.
    if not text.rle().struct.field("value").str.contains(f"^'*{FORMULA_START}").any():
        return text
    return text.str.replace(f"^('*{FORMULA_START})", "'$1")


def unescaped(text: pl.Series) -> pl.Series:
    if not text.str.starts_with("'").any():
        return text
    return text.str.replace(f"^'('*{FORMULA_START})", "$1")


def decimal_text(numbers: pl.Series) -> pl.Series:
    """Decimals with a scale above 0, in full but without trailing zeros."""
    return numbers.cast(pl.String).str.strip_chars_end("0").str.strip_suffix(".")


@contextmanager
def table_writer(path: Path, output_format: OutputFormat) -> Iterator[Callable[[pl.DataFrame], None]]:
    """A function that appends rows. It must be called at least once, if only with none."""
    if output_format == "csv":
        with path.open("wb") as file:
            yield lambda rows: _for_csv(rows).write_csv(file, include_header=path.stat().st_size == 0)
        return
    with TemporaryDirectory(dir=path.parent) as folder:
        parts: list[Path] = []

        def append(rows: pl.DataFrame) -> None:
            parts.append(Path(folder, str(len(parts))))
            rows.write_ipc(parts[-1])

        yield append
        pl.scan_ipc(parts, glob=False).sink_parquet(path)


def write_table(table: pl.DataFrame, path: Path, output_format: OutputFormat) -> None:
    with whole_file(path) as partial, table_writer(partial, output_format) as append:
        append(table)


def _for_csv(rows: pl.DataFrame) -> pl.DataFrame:
    texts = [escaped(rows[name]) for name in _USERS_TEXT if name in rows]
    energies = [decimal_text(c) for c in rows if c.name.endswith("_kwh") and c.dtype == pl.Decimal]
    return rows.with_columns(*texts, *energies)

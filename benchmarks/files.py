"""Reading forecasts from one and ten years of 15-minute rows, and refusing files that unpack too far."""

import gzip
import time
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import xlsxwriter

from benchmarks.harness import Table, measure, peak_mib
from offer_engine.core.errors import InputError
from offer_engine.formats.forecast import read_days, read_forecast
from offer_engine.formats.forecast_schema import ForecastOptions

ZONE = "Europe/Berlin"
FIRST_YEAR = 2015
OPTIONS = ForecastOptions(date=f"{FIRST_YEAR}-06-15", timezone=ZONE, column="Load")


def run(quick: bool) -> Iterable[Table]:
    with TemporaryDirectory() as folder:
        yield _growth(Path(folder), (1,) if quick else (1, 10))
        yield _refusals(Path(folder))


def _rows(years: int) -> pl.DataFrame:
    first, end = datetime(FIRST_YEAR, 1, 1), datetime(FIRST_YEAR + years, 1, 1)
    start = pl.datetime_range(first, end, "15m", closed="left", time_zone=ZONE)
    load = (50_000 + 10_000 * (pl.int_range(pl.len()) / 15).sin()).round(2)
    return pl.select(Start=start).with_columns(load.alias("Load [MW]"), Price=load / 1000)


def _iso_csv(rows: pl.DataFrame, path: Path) -> None:
    rows.write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%S%:z")


def _german_csv(rows: pl.DataFrame, path: Path) -> None:
    start = pl.col("Start")
    label = pl.format(
        "{} - {}", *(each.dt.strftime("%d.%m.%Y %H:%M") for each in (start, start.dt.offset_by("15m")))
    )
    text = rows.select(label.alias("Zeit"), pl.exclude("Start")).write_csv(separator=";", decimal_comma=True)
    path.write_bytes(gzip.compress(text.encode("utf-16"), 1))


def _workbook(rows: pl.DataFrame, path: Path) -> None:
    with xlsxwriter.Workbook(
        path, {"default_date_format": "yyyy-mm-dd hh:mm", "remove_timezone": True}
    ) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([rows.columns, *rows.iter_rows()]):
            sheet.write_row(index, 0, row)


WRITERS: dict[str, Callable[[pl.DataFrame, Path], None]] = {
    "CSV, ISO stamps": _iso_csv,
    "gzipped UTF-16, from-to labels, decimal commas": _german_csv,
    "Parquet": pl.DataFrame.write_parquet,
    "xlsx": _workbook,
}


def _one_day(path: Path) -> float:
    """The memory that reading adds, in MiB."""
    before = peak_mib()
    assert len(read_forecast(path, OPTIONS).forecast.values) == 96
    return peak_mib() - before


def _every_day(path: Path) -> int:
    return sum(len(day.values) for day in read_days(path, OPTIONS).days.values())


def _growth(folder: Path, sizes: tuple[int, ...]) -> Table:
    lines = []
    for name, write in WRITERS.items():
        seconds = []
        for years in sizes:
            rows, path = _rows(years), folder / "load"
            write(rows, path)
            one, every = measure(_one_day, path), measure(_every_day, path)
            assert every.value == rows.height
            seconds.append(one.seconds)
            size = f"{path.stat().st_size / 2**20:.1f}"
            figures = [f"{one.seconds:.2f}", f"{one.seconds / seconds[0]:.1f}", f"{every.seconds:.2f}"]
            lines.append([name, str(years), f"{rows.height:,}", size, *figures, f"{one.value:.0f}"])
    headers = [
        "file",
        "years",
        "rows",
        "MiB",
        "one day (s)",
        "times one year's",
        "every day (s)",
        "memory added (MiB)",
    ]
    return Table(
        "Forecast files of 15-minute rows (memory without the process that parses a workbook)", headers, lines
    )


def _far_corner(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("ZZ400000", 1)


def _refusals(folder: Path) -> Table:
    writers: dict[str, Callable[[Path], object]] = {
        "gzip of 4 GiB of zeros": lambda path: path.write_bytes(gzip.compress(b"0" * 2**24) * 256),
        "workbook with a cell in a far corner": _far_corner,
    }
    lines = []
    for name, write in writers.items():
        write(path := folder / "bomb")
        started = time.perf_counter()
        try:
            read_forecast(path, OPTIONS)
        except InputError as error:
            lines.append([name, f"{time.perf_counter() - started:.2f}", str(error).partition(";")[0]])
        else:
            raise AssertionError(f"the {name} was not refused")
    return Table("Refusing what unpacks too far", ["file", "seconds", "message"], lines)

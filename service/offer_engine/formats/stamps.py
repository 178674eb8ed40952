"""Reads a column of stamps, dates or times into wall-clock parts.

A column has few distinct dates and few distinct times of day. So polars cuts each cell in two, and Python
reads each distinct half once.
"""

import re
from datetime import date, timedelta, tzinfo

import polars as pl

from offer_engine.core.schema import FIRST_YEAR, LAST_YEAR
from offer_engine.formats.dates import DATE, read_dates
from offer_engine.formats.table_schema import DateOrder
from offer_engine.formats.times import DAY_SECONDS, Time, have_drifted, read_times
from offer_engine.formats.zones import abbreviations

PARTS = pl.Schema(dict.fromkeys(["day", *Time._fields], pl.Int64))
"""`day` counts from 1970, and the rest are the fields of a `Time`."""

EPOCH = date(1970, 1, 1)

_SPREADSHEET_EPOCH_DAYS = 25_569
_DAYS = ((date(FIRST_YEAR, 1, 1) - EPOCH).days, (date(LAST_YEAR, 12, 31) - EPOCH).days)
_DAY_AND_DATE = rf"(?:^[a-zà-ÿ-]+\.?,? )?(?:{DATE})"
_NO_TIME = r"^[ ,(]*([^0-9 ,()]{1,3}|[a-z]+day)?[ .)]*$"
_PACKED = re.compile(r"(19|20|21)\d\d(0[1-9]|1[0-2])[0-3]\d(([01]\d|2[0-4])([0-5]\d){0,2})?")


def day_of(number: int) -> date:
    return EPOCH + timedelta(number)


def read_stamps(
    cells: pl.Series, zone: tzinfo | None, order: DateOrder | None = None, near: date | None = None
) -> tuple[pl.DataFrame, list[str]]:
    """The `PARTS` of each cell, and notes. A part is null where the cell lacks it or cannot be read."""
    if isinstance(cells.dtype, pl.Datetime):
        seconds = (cells.dt.epoch("ms") + 500) // 1000
        return _from_seconds(seconds, 0 if cells.dtype.time_zone else None), []
    texts = cells.cast(pl.String)
    if counted := _read_counts(texts):
        return counted
    plain = texts.str.normalize("NFKC").str.to_lowercase().str.replace_all("−", "-", literal=True)
    dated, timed = _split(plain)
    dates, notes = read_dates(dated.drop_nulls().unique(), order, near)
    days = {text: (day - EPOCH).days for text, day in dates.items() if day}
    times = read_times(timed.drop_nulls().unique(), abbreviations(zone))
    known = pl.DataFrame(
        [(text, *time) for text, time in times.items() if time],
        schema={"timed": pl.String, **{name: PARTS[name] for name in Time._fields}},
        orient="row",
    )
    day = pl.col("dated").replace_strict(days, default=None, return_dtype=pl.Int64)
    parts = pl.DataFrame({"dated": dated, "timed": timed}).with_columns(day=day)
    parts = parts.join(known, on="timed", how="left", maintain_order="left")
    if have_drifted(times):
        early = (pl.col("seconds") == DAY_SECONDS) & pl.col("timed").str.contains(":59:59")
        parts = parts.with_columns(
            day=pl.col("day") + early.fill_null(False), seconds=pl.when(early).then(0).otherwise("seconds")
        )
    readable = (pl.col("dated").is_null() | pl.col("day").is_not_null()) & (
        pl.col("seconds").is_not_null() | pl.col("timed").str.contains(_NO_TIME)
    )
    return parts.select(pl.when(readable).then(name).alias(name) for name in PARTS), notes


def _split(plain: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each cell's date and the rest. `jun 6 11:00` has no date, though it starts like one in 2011."""
    dated = plain.str.extract(rf"(?:{DATE}):?", 0)
    yearless = dated.str.contains(r" [0-9]{2}:$").fill_null(False)
    timed = plain.zip_with(yearless, plain.str.replace_all(_DAY_AND_DATE, ""))
    return dated.set(yearless, None).str.strip_suffix(":"), timed.str.replace_all(r"\s+", " ")


def _read_counts(texts: pl.Series) -> tuple[pl.DataFrame, list[str]] | None:
    """Times kept as numbers: spreadsheet days, or seconds since 1970."""
    if texts.drop_nulls().head(20).str.contains(r"^[0-9.,]+([eE][-+]?[0-9]+)?$").sum() == 0:
        return None
    numbers = texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    middle = numbers.median()
    if not isinstance(middle, float) or numbers.count() < texts.count() / 2:
        return None
    if _SPREADSHEET_EPOCH_DAYS <= middle < 110_000 and not texts.str.contains(r"^0\d{5}$").any():
        seconds = _nearest_minute((numbers - _SPREADSHEET_EPOCH_DAYS) * DAY_SECONDS)
        return _from_seconds(seconds, None), ["Dates are spreadsheet day numbers, counted from 1900."]
    if 0 < middle < 1 and numbers.is_between(0, 1).all():
        parts = _from_seconds(_nearest_minute(numbers * DAY_SECONDS), None)
        whole = pl.col("day") * DAY_SECONDS + pl.col("seconds")
        return parts.with_columns(day=pl.lit(None, pl.Int64), seconds=whole), [
            "Times are fractions of a day."
        ]
    if all(_PACKED.fullmatch(text) for text in texts.filter(numbers.is_not_null()).head(50)):
        return None
    for unit, per_second in (
        ("seconds", 1),
        ("milliseconds", 1e3),
        ("microseconds", 1e6),
        ("nanoseconds", 1e9),
    ):
        if 3e8 <= middle / per_second < 7e9:
            seconds = (numbers / per_second).round().cast(pl.Int64, strict=False)
            return _from_seconds(seconds, 0), [f"Times are {unit} since 1970 in UTC."]
    return None


def _nearest_minute(seconds: pl.Series) -> pl.Series:
    return ((seconds / 60).round() * 60).cast(pl.Int64, strict=False)


def _from_seconds(seconds: pl.Series, offset: int | None) -> pl.DataFrame:
    total = pl.first()
    valid = (total // DAY_SECONDS).is_between(*_DAYS)
    parts = [
        total // DAY_SECONDS,
        total % DAY_SECONDS,
        pl.lit(offset),
        pl.lit(0),
        pl.lit(None),
    ]
    return seconds.to_frame().select(
        pl.when(valid).then(part).cast(dtype).alias(name)
        for part, (name, dtype) in zip(parts, PARTS.items(), strict=True)
    )

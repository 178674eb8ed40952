"""Finds the columns of a forecast's table that hold stamps, dates, times of day or numbers of slots."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Literal

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import kind_of
from offer_engine.formats.dates import full_year
from offer_engine.formats.load_column import names_load
from offer_engine.formats.stamps import read_stamps
from offer_engine.formats.table import Column, Table
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.wording import quote
from offer_engine.formats.zones import header_offset

_NUMBERED = (
    r"(?i)^(?:[a-z]{1,8}[ _.]?){0,2}([0-9]{1,3}|[0-9](?:\.[0-9]+)?e\+0[0-2])(?:[.,]0+)?"
    r" ?(?:h|uhr|[時时点시]|([abxr*]|dst))?$"
)

_DATE_IN_FIGURES = r"^[0-9]{5}"
_TIME_IN_FIGURES = r"^[0-9]{4}|^[0-9]{1,2}[.,][0-9]|[eE]"

Role = Literal["stamp", "date", "time", "number"]

_CLOCK_WORDS = (vocabulary.DATE, vocabulary.HOUR, vocabulary.PERIOD, vocabulary.TIME, vocabulary.MINUTE)


@dataclass(frozen=True, eq=False)
class TimeColumn:
    column: Column
    role: Role
    cells: pl.Expr
    moments: pl.Series
    """What the first rows say, in seconds or as numbers."""
    absolute: bool = False
    """Whether it gives its offset from UTC."""
    spans: bool = False

    @property
    def begins(self) -> bool:
        return self.spans or (vocabulary.BEGINNING.within(self.column.name) and not self._says_end)

    @property
    def ends(self) -> bool:
        return self._says_end and not self.spans

    @property
    def _says_end(self) -> bool:
        return vocabulary.ENDING.within(self.column.name)


def slot_numbers(texts: pl.Series) -> pl.Series:
    """The numbers of hours or periods that are written like 7, 07, 7.0, HE 7 or 2*."""
    numbers = texts.str.normalize("NFKC").str.extract(_NUMBERED).cast(pl.Float64)
    return numbers.set((numbers % 1 != 0).fill_null(False), None).cast(pl.Int64)


def repeat_ranks(texts: pl.Series) -> pl.Series:
    """The `Time.rank` of each such number."""
    return ((texts.str.extract(_NUMBERED, 2).str.to_lowercase() != "a").cast(pl.Int64) + 1).fill_null(0)


def names_time(header: str) -> bool:
    return any(terms.within(header) for terms in _CLOCK_WORDS) and not names_load(header)


def classify(table: Table, zone: tzinfo, load: Column | None, named: Column | None) -> list[TimeColumn]:
    """The columns that hold stamps, dates, times of day, or numbers of hours or periods."""
    found = [
        each
        for column in table.columns
        if column != load
        and len(table.columns) > 1
        and (each := _classify(table.sample, column, zone, column == named))
    ]
    if not any(each.role in ("stamp", "date") for each in found):
        found += _date_in_three_columns(table, zone)
    return found


def _classify(sample: pl.DataFrame, column: Column, zone: tzinfo, named: bool) -> TimeColumn | None:
    texts = sample.select(column.text).to_series()
    filled = texts.drop_nulls().head(100)
    if filled.str.contains(r"\d").sum() <= len(filled) / 2:
        return None
    said = named or names_time(column.name)
    figures = sum(kind_of(text) == "number" for text in filled) > len(filled) / 2
    if figures and not said and (names_load(column.name) or vocabulary.ESTIMATE.within(column.name)):
        return None
    if said and {"100", "2300"} <= set(texts.str.strip_chars_start("0")):
        return _read(sample, column, column.text.str.zfill(4), zone)  # 30 is 00:30 here.
    numbers = slot_numbers(texts)
    if numbers.count() > 0.8 * texts.count():
        calendar = any(terms.within(column.name) for terms in (vocabulary.MONTH, vocabulary.DAY))
        counts = named or (_counts_slots(numbers.drop_nulls(), said) and not calendar)
        return TimeColumn(column, "number", column.text, numbers) if counts else None
    if figures and not filled.str.contains(_TIME_IN_FIGURES if said else _DATE_IN_FIGURES).any():
        return None
    found = _read(
        sample, column, column.cells if isinstance(column.dtype, pl.Datetime) else column.text, zone
    )
    return found if found and (named or not figures or _is_regular(found, said)) else None


def _read(sample: pl.DataFrame, column: Column, cells: pl.Expr, zone: tzinfo) -> TimeColumn | None:
    values = sample.select(cells).to_series()
    parts = read_stamps(values, zone, "day-first")[0]
    if parts["rank"].null_count() > values.null_count():
        parts = max(parts, read_stamps(values, zone, "month-first")[0], key=lambda each: each["day"].count())
    dated, seconds = parts["day"].count() > values.count() / 2, parts["seconds"].fill_null(0)
    if not dated and parts["seconds"].count() <= values.count() / 2:
        return None
    role: Role = (
        "time" if not dated else "stamp" if (seconds > 0).sum() > parts["day"].count() / 10 else "date"
    )
    moments = (parts["day"] * DAY_SECONDS if dated else 0) + seconds - parts["offset"].fill_null(0) * dated
    absolute = parts["offset"].count() > values.count() / 2 or header_offset(column.name) is not None
    return TimeColumn(column, role, cells, moments, absolute, parts["end_seconds"].count() > 0)


def _counts_slots(numbers: pl.Series, said: bool) -> bool:
    """Whether numbers run 0, 1, 2 or 1, 2, 3 through a day. Less will do if the header has `said` so."""
    distinct = numbers.unique().sort()
    if said:
        return distinct[0] <= 2 or distinct[-1] <= 100
    return len(distinct) >= 20 and distinct[0] <= 1 and distinct[-1] - distinct[0] < len(distinct) + 4


def _is_regular(found: TimeColumn, said: bool) -> bool:
    """Whether figures step like a clock. A load near 45,000 reads as a spreadsheet date too."""
    moments = found.moments.drop_nulls()
    steps = moments.unique().sort().diff().drop_nulls()
    if found.role == "date":
        return len(moments) >= 12 * (len(steps) + 1) and (said or steps.median() == DAY_SECONDS)
    return steps.median() in (60, 300, 600, 900, 1800, 3600) and (moments % 60 == 0).all()


def _date_in_three_columns(table: Table, zone: tzinfo) -> list[TimeColumn]:
    year, month, day = (
        next((column for column in table.columns if terms.within(column.name)), None)
        for terms in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    )
    if not (year and month and day):
        return []
    # With two digits, the year would be taken for the day.
    years = year.text.replace({f"{short:02}": str(full_year(short)) for short in range(100)})
    cells = pl.concat_str(years, month.text, day.text, separator="-")
    found = _read(table.sample, replace(day, name=f"{year.name}, {month.name}, {day.name}"), cells, zone)
    return [found] if found else []


def refuse_unread_times(table: Table, used: list[Column]) -> None:
    """Rows may be taken in order only if no column could say otherwise."""
    for column in table.columns:
        texts = table.sample.select(column.text.drop_nulls()).to_series()
        coded = texts.str.contains(r"\d.*[^\d.,\s]|[^\d.,\s-].*\d").sum() > len(texts) / 2
        if column not in used and texts.n_unique() > 7 and (coded or names_time(column.name)):
            raise InputError(
                "file",
                f"has no column of times that can be read: {column} holds {quote(texts[0])}; "
                "write times like 2024-06-01 13:00",
            )

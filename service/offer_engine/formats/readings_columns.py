"""Finds the columns of rosters and readings, and says which file and option a fault belongs to."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, get_args

import polars as pl

from offer_engine.core.errors import Fault, InputError
from offer_engine.formats.cells import kind_of
from offer_engine.formats.dates import DATE
from offer_engine.formats.reader import open_table
from offer_engine.formats.readings_schema import ReadingOptions, ReadingUnit
from offer_engine.formats.table import Column, Table
from offer_engine.formats.table_schema import TableOptions
from offer_engine.formats.units import Stated, units_in
from offer_engine.formats.vocabulary import BEGINNING, ENDING
from offer_engine.formats.wording import fold, quoted

_CUSTOMER = re.compile(r".*(?<!gr)(?<!val)(?<!pa)id|(customer|account|meter)( ?(no\.?|number))?|mpan|nmi")


class Source(NamedTuple):
    """A file, with the request's fields that name it and hold its options."""

    path: Path
    field: str
    options_field: str


@contextmanager
def open_source(source: Source, options: TableOptions, expected: Sequence[str | None]) -> Iterator[Table]:
    """The table. Faults within the block name the file, and `file` or an option becomes a request's field."""
    try:
        with open_table(source.path, options, expected=list(filter(None, expected))) as table:
            try:
                yield table
            except (pl.exceptions.ComputeError, pl.exceptions.PanicException) as error:
                raise InputError("file", f"is damaged ({str(error)[:100]!r}); fetch it again") from error
    except InputError as error:
        raise InputError.of([_laid_to(source, type(options), fault) for fault in error.errors]) from None


def _laid_to(source: Source, options: type[TableOptions], fault: Fault) -> Fault:
    field = f"{source.options_field}.{fault.field}" if fault.field in options.model_fields else source.field
    return Fault(field, f"{source.path.name}: {fault.message}")


def customer_column(table: Table, wanted: str | None) -> Column:
    if found := table.find(wanted, "customer_column") if wanted else table.get("customer_id"):
        return found
    candidates = [column for column in table.columns if _CUSTOMER.fullmatch(fold(column.name))]
    return _only(table, candidates, "customer_id", "customer_column")


def time_columns(table: Table, wanted: str | None) -> list[Column]:
    """One column of stamps, or one of dates and one of times."""
    if found := table.find(wanted, "time_column") if wanted else table.get("start"):
        candidates = [found]
    else:
        candidates = [column for column in table.columns if _usual_kind(table, column) == "time"]
    day = table.get("date", "day")
    times = [column for column in candidates if column != day]
    times = [column for column in times if BEGINNING.within(column.name)] or times
    if day and len(times) == 1 and not _has_dates(table, times[0]):
        return [day, *times]
    return [found or _only(table, times or candidates, "start", "time_column")]


def says_beginning(column: Column) -> bool:
    return BEGINNING.within(column.name)


def says_ending(column: Column) -> bool:
    return ENDING.within(column.name) and not says_beginning(column)


def other_edge(table: Table, times: list[Column], ending: bool) -> list[Column]:
    """The columns that state the end of each interval that `times` begin, or the reverse. Often none."""
    named = [
        column
        for column in table.columns
        if column not in times and (says_beginning(column) if ending else says_ending(column))
    ]
    found = [column for column in named if _usual_kind(table, column) == "time"]
    if len(found) != 1:
        return []
    return found if _has_dates(table, found[0]) else [*times[:-1], *found]


def value_column(table: Table, options: ReadingOptions, taken: list[Column]) -> tuple[Column, Stated]:
    found = table.find(options.value_column, "value_column") if options.value_column else table.get("kwh")
    if found is None:
        others = [column for column in table.columns if column not in taken]
        numeric = [column for column in others if _usual_kind(table, column) == "number"]
        found = _only(
            table, [column for column in others if units_in(column.name)] or numeric, "kwh", "value_column"
        )
    units = units_in(f"({options.unit})" if options.unit else found.name)
    if len(units) != 1:
        raise InputError(
            "unit", f"{found} states no unit; give `unit` as one of {', '.join(get_args(ReadingUnit))}"
        )
    if options.unit or fold(found.name) != "kwh":
        table.notes.append(f"{found} is read in {units[0].text}.")
    return found, units[0]


def _only(table: Table, candidates: list[Column], name: str, option: str) -> Column:
    if len(candidates) != 1:
        names = quoted(column.name for column in candidates or table.columns)
        rest = f", and any of {names} could stand for it" if candidates else f"; its columns are {names}"
        raise InputError(option, f"has no column {name!r}{rest}; name one with `{option}`")
    table.notes.append(f"{candidates[0]} stands for {name!r}.")
    return candidates[0]


def _first_cells(table: Table, column: Column) -> list[str]:
    return table.sample.select(column.text.drop_nulls().head(25)).to_series().to_list()


def _usual_kind(table: Table, column: Column) -> str:
    kinds = [kind_of(cell) for cell in _first_cells(table, column)]
    return max(kinds, key=kinds.count, default="empty")


def _has_dates(table: Table, column: Column) -> bool:
    return any(re.search(DATE, cell.lower()) for cell in _first_cells(table, column))

"""Finds the columns of rosters and readings, and says which file and option a fault belongs to."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, get_args

import polars as pl

from offer_engine.core.errors import Fault, InputError
from offer_engine.formats.cells import kind_of
from offer_engine.formats.load_column import names_load
from offer_engine.formats.reader import open_table
from offer_engine.formats.readings_schema import ReadingOptions, ReadingUnit
from offer_engine.formats.table import Column, Table
from offer_engine.formats.table_schema import TableOptions
from offer_engine.formats.units import Stated, in_unit_column, units_in
from offer_engine.formats.vocabulary import Terms
from offer_engine.formats.wording import fold, quoted

_CUSTOMER = re.compile(r".*(?<!gr)(?<!val)(?<!pa)id|(customer|account|meter)( ?(no\.?|number))?|mpan|nmi")
_NOT_USE = Terms("peak max maximum pv received", "export generat solar einspeis feed_?in inject")
_CUMULATIVE = Terms("", "cumul kumul zahlerstand meterstand running_total")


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
    return only(table, candidates, "customer_id", "customer_column")


def value_column(table: Table, options: ReadingOptions, taken: list[Column]) -> tuple[Column, Stated]:
    found = table.find(options.value_column, "value_column") if options.value_column else table.get("kwh")
    if found is None:
        others = [column for column in table.columns if column not in taken]
        numeric = [column for column in others if usual_kind(table, column) == "number"]
        if any(units_in(column.name) for column in others):
            numeric = [
                each for each in others if units_in(each.name) or (each in numeric and names_load(each.name))
            ]
        found = only(table, numeric, "kwh", "value_column")
        if _NOT_USE.within(found.name):
            raise InputError(
                "value_column", f"{found} does not sound like the energy used; name that with `value_column`"
            )
    if _CUMULATIVE.within(found.name):
        raise InputError(
            "value_column",
            f"{found} holds a register's running total; send the energy of each interval, which is the "
            "difference between two such readings",
        )
    unit = _unit(table, found, options.unit)
    if options.unit or fold(found.name) != "kwh":
        table.notes.append(f"{found} is read in {unit.text}.")
    return found, unit


def _unit(table: Table, values: Column, given: ReadingUnit | None) -> Stated:
    """`kwh` is only our name for the column, so the user may give it another unit."""
    stated, is_ours = units_in(values.name), fold(values.name) == "kwh"
    if is_ours or not stated:
        listed = in_unit_column(table, "file", "put each in a file of its own")
        if is_ours and not given and listed and listed[0][:2] != stated[0][:2]:
            raise InputError(
                "unit", f"a column of units says that {values} is in {listed[0].text}; give `unit`"
            )
        stated = [] if is_ours and given else stated or listed
    units = units_in(f"({given})") if given else stated
    if len(units) != 1:
        raise InputError(
            "unit", f"{values} states no unit; give `unit` as one of {', '.join(get_args(ReadingUnit))}"
        )
    if len(stated) == 1 and stated[0][:2] != units[0][:2]:
        raise InputError(
            "unit", f"is {given}, but the file says that {values} is in {stated[0].text}; leave `unit` out"
        )
    return units[0]


def only(table: Table, candidates: list[Column], name: str, option: str) -> Column:
    if len(candidates) != 1:
        names = quoted(column.name for column in candidates or table.columns)
        rest = f", and any of {names} could stand for it" if candidates else f"; its columns are {names}"
        raise InputError(option, f"has no column {name!r}{rest}; name one with `{option}`")
    table.notes.append(f"{candidates[0]} stands for {name!r}.")
    return candidates[0]


def first_cells(table: Table, column: Column) -> list[str]:
    return table.sample.select(column.text.drop_nulls().head(25)).to_series().to_list()


def usual_kind(table: Table, column: Column) -> str:
    kinds = [kind_of(cell) for cell in first_cells(table, column)]
    return max(kinds, key=kinds.count, default="empty")

"""Chooses the column that holds the load."""

import re
from collections.abc import Collection

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import kind_of
from offer_engine.formats.table import Column, Table
from offer_engine.formats.units import units_in
from offer_engine.formats.wording import quoted, words

_OTHER_QUANTITY = re.compile(r"[$€£¥%°℃]|/ ?[kmg]wh?", re.IGNORECASE)


def is_other_quantity(header: str) -> bool:
    """Whether a header names a price, a temperature, a code or the like."""
    if _OTHER_QUANTITY.search(header):
        return True
    if vocabulary.NEVER_LOAD.within(header):
        return not (vocabulary.LOAD.within(header) and units_in(header))
    return vocabulary.LABEL.within(header) and not units_in(header)


def names_load(header: str) -> bool:
    return (vocabulary.LOAD.within(header) or bool(units_in(header))) and not is_other_quantity(header)


def choose_load(table: Table, taken: Collection[Column]) -> Column:
    """The one column, beside those `taken` for time, that could be the load."""
    numeric = [column for column in table.columns if column not in taken and _holds_numbers(table, column)]
    possible = [
        column
        for column in numeric
        if not is_other_quantity(column.name)
        and (vocabulary.LOAD.within(column.name) or not vocabulary.SUPPLY.within(column.name))
    ]
    if any(_outweighs_plain_names(column.name) for column in possible):
        possible = [
            each for each in possible if names_load(each.name) or vocabulary.ESTIMATE.within(each.name)
        ]
    if len(possible) == 1:
        if aside := [column.name for column in numeric if column not in possible]:
            table.notes.append(f"Left aside {quoted(aside, 8)}. If the load is there, give `column`.")
        return possible[0]
    if possible:
        cause = f"{quoted((column.name for column in possible), 20)} could each be the load"
    elif numeric:
        cause = f"no column looks like load: the numbers are in {quoted(column.name for column in numeric)}"
    else:
        cause = f"there are no numbers beside the time in {quoted(each.name for each in table.columns)}"
    raise InputError("column", f"{cause}; name the load with `column`")


def _outweighs_plain_names(header: str) -> bool:
    """`Load` and a bare `MW` do. `North (MW)` does not, since `South` may share its unit."""
    units = {word for stated in units_in(header) for word in words(stated.text).split()}
    says = vocabulary.LOAD.within(header) or vocabulary.ESTIMATE.within(header)
    return names_load(header) and (says or set(words(header).split()) <= units)


def _holds_numbers(table: Table, column: Column) -> bool:
    if column.dtype.is_numeric():
        return True
    texts = table.rows.select(column.text.drop_nulls().head(200)).collect().to_series()
    kinds = [kind for kind in map(kind_of, texts) if kind != "missing"]
    if not kinds:  # A forecast that is N/A throughout must not make the actual load the only candidate.
        return names_load(column.name) or vocabulary.ESTIMATE.within(column.name)
    return kinds.count("number") >= len(kinds) / 2

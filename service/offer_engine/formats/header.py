"""Finds the header among title rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, zip_longest

from offer_engine.formats.cells import MAX_NAME_LENGTH, kind_of
from offer_engine.formats.wording import fold, matches

_Rows = list[list[str]]
_Shape = tuple[tuple[int, str], ...]
"""Which columns of a row hold numbers, and which hold times."""

_UNIT = re.compile(r"(in )?[\[(]?(万?[kmgt]?wh?(/\w+)?|\S+/[km]wh|°[cf]|%|units?)[\])]?|\[.*\]|\(.*\)")
_NAMES_AN_ID = re.compile(r"id$|customer|account|meter|mpan|nmi")
_NO_ID = re.compile(r"[\[(]?[-–—]*[\])]?")
_SMALL_TABLE_ROWS = 12


@dataclass(frozen=True)
class Heading:
    """Where a table starts. Rows count from 1."""

    header_rows: list[int]
    first_row: int
    parts: list[list[str]]
    """For each column, its cells in the header rows."""
    size: int
    """How many of the file's first rows look like this table's data."""

    @property
    def names(self) -> list[str]:
        return [" ".join(parts) for parts in self.parts]


def find_headings(
    head: _Rows, header_row: int | None, expected: Sequence[str], id_name: str | None
) -> list[Heading]:
    """The tables that start in `head`. There is more than one only if the choice is open.

    `id_name` is the header of the ids, in a table whose rows have them.
    """
    if header_row:
        return [_named_by(head, header_row - 1, id_name)] if any(head[header_row - 1 : header_row]) else []
    shapes = [_shape(row) for row in head]
    found: dict[int, Heading] = {}
    for shape, size in Counter(filter(None, shapes)).most_common(8):
        if size > 1 or not found:
            heading = _above(head, shapes.index(shape), shape, size, id_name)
            found.setdefault(heading.first_row, heading)
    headings = list({tuple(each.names): each for each in reversed(found.values())}.values())[::-1]
    named = [each for each in headings if has_expected(each, expected) and each.size > 1]
    if (index := _expected_row(head, expected)) is not None:
        # Among ids of letters and of digits, a customer in `segment1` can pass for the header.
        named = [each for each in named if not (id_name and _fits_better(head[index], each, expected))]
        if not named:
            return [_named_by(head, index, id_name)]
    headings = named or headings
    if not headings:  # A table without numbers starts at its widest row.
        filled = [sum(map(bool, row)) for row in head]
        return [_named_by(head, filled.index(max(filled)), id_name)] if any(filled) else []
    return [each for each in headings if each.header_rows and each.size >= _SMALL_TABLE_ROWS] or headings[:1]


def has_expected(heading: Heading, expected: Sequence[str]) -> bool:
    return any(matches(name, heading.names) for name in expected)


def _fits_better(row: list[str], heading: Heading, expected: Sequence[str]) -> bool:
    """Whether `row` has more of the expected names in full, and is too wide to be a title."""
    wanted = set(map(fold, expected))
    rivals = {fold(name) for name in chain(heading.names, *heading.parts)}
    return len(wanted & set(map(fold, row))) > len(wanted & rivals) and _width(row) >= _width(heading.names)


def _width(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _expected_row(head: _Rows, expected: Sequence[str]) -> int | None:
    """The widest of the rows that hold the most expected names and no values."""
    wanted = set(map(fold, expected))
    scores = [(len(wanted & set(map(fold, row))) * (not _shape(row)), sum(map(bool, row))) for row in head]
    return scores.index(max(scores)) if scores and max(scores)[0] else None


def _shape(row: list[str]) -> _Shape:
    return tuple((index, kind) for index, kind in enumerate(map(kind_of, row)) if kind in ("number", "time"))


def _named_by(head: _Rows, index: int, id_name: str | None) -> Heading:
    below = head[index + 1] if index + 1 < len(head) else []
    rows = [index, index + 1] if _is_unit_row(below, head[index], id_name) and not _shape(below) else [index]
    return _heading(head, rows, rows[-1] + 1, len(head) - index - 1)


def _above(head: _Rows, first: int, shape: _Shape, size: int, id_name: str | None) -> Heading:
    """The heading over the data row `first`, whose upper neighbours may have gaps and bad cells."""
    top = first
    if _counts_up(head[first]):
        return _heading(head, [first], first + 1, size)
    for index in reversed(range(first)):
        row = head[index]
        if not any(row) or all(re.fullmatch(r"[-=_:+ ]*", cell) for cell in row):
            continue
        if _is_data(row, shape):
            top = index
        elif _covers(row, shape) or _holds_units(head, index, shape, id_name):
            return _heading(head, _header_rows(head, index, shape, id_name), index + 1, size)
        elif len(shape) == 1 or not row[0].startswith("#"):
            break
    if top < first and kind_of(_cell(head[top], shape[0][0])) == "text":  # Such as "Time, 2024".
        return _heading(head, [top], top + 1, size)
    return Heading([], top + 1, [], size)


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _is_data(row: list[str], shape: _Shape) -> bool:
    kinds = [(kind_of(_cell(row, index)), kind) for index, kind in shape]
    same = sum(found in (kind, "missing") for found, kind in kinds)
    other = sum(found not in (kind, "missing", "empty") for found, kind in kinds)
    return same >= max(other, 1) and not _counts_up(row) and sum(found == "time" for found, _ in kinds) < 7


def _counts_up(row: list[str]) -> bool:
    """Whether the row numbers the hours or periods of a day."""
    numbers = [int(cell) for cell in row if cell.isdecimal() and len(cell) < 4]
    steps = [after - before for before, after in pairwise(numbers)]
    return len(numbers) >= 23 and numbers[0] <= 1 and steps.count(1) >= len(steps) - 2


def _covers(row: list[str], shape: _Shape) -> bool:
    filled = [bool(_cell(row, index)) for index, _ in shape]
    return filled[-1] or sum(filled) > len(filled) / 2


def _is_unit_row(row: list[str], header: list[str], id_name: str | None) -> bool:
    return any(_UNIT.fullmatch(fold(cell)) for cell in row) and not _has_id(row, header, id_name)


def _holds_units(head: _Rows, index: int, shape: _Shape, id_name: str | None) -> bool:
    return (
        index > 0 and _is_unit_row(head[index], head[index - 1], id_name) and _covers(head[index - 1], shape)
    )


def _has_id(row: list[str], header: list[str], id_name: str | None) -> bool:
    """Whether `row` has an id under `header`. It is then data, whatever its other cells look like."""
    if id_name is None:
        return False
    columns = matches(id_name, header)
    columns = columns or [index for index, name in enumerate(header) if _NAMES_AN_ID.search(fold(name))]
    pairs = [(_cell(header, index), _cell(row, index)) for index in columns or [0]]
    if any(fold(id_name) in (fold(cell), fold(f"{name} {cell}")) for name, cell in pairs):
        return False  # Such as "Customer" over "ID".
    return any(name and not _NO_ID.fullmatch(cell) for name, cell in pairs)


def _header_rows(head: _Rows, index: int, shape: _Shape, id_name: str | None) -> list[int]:
    """The row `index`, and those above it that it needs to name every column."""
    rows = [index]
    while rows[0] > 0 and len(rows) < 3:
        above = head[rows[0] - 1]
        names = _heading(head, rows, 0, 0).names
        names = [_cell(names, column) for column, _ in shape]
        lacking = len(set(filter(None, names))) < len(names)
        units = len(rows) == 1 and _holds_units(head, index, shape, id_name)
        if not (units or (lacking and any(above[1:]))) or _has_id(head[rows[0]], above, id_name):
            break
        rows.insert(0, rows[0] - 1)
    return rows


def _heading(head: _Rows, rows: list[int], first: int, size: int) -> Heading:
    columns = [list(cells) for cells in zip_longest(*(head[row] for row in rows), fillvalue="")]
    for before, column in pairwise(columns):  # A merged cell names all the columns under it.
        for level in range(len(rows) - 1):
            if not column[level] and any(column[level + 1 :]) and any(before[level + 1 :]):
                column[level] = before[level]
    parts = [
        [" ".join(cell.split())[:MAX_NAME_LENGTH] for cell in dict.fromkeys(cells) if cell]
        for cells in columns
    ]
    return Heading([row + 1 for row in rows], first + 1, parts, size)


def next_table_row(head: _Rows, heading: Heading) -> int | None:
    """Where a second table starts: after an empty row, with another header and values under it."""
    header = head[heading.header_rows[-1] - 1] if heading.header_rows else []
    for index in range(heading.first_row, len(head) - 1):
        row = head[index]
        names = sum(kind_of(cell) == "text" for cell in row)
        if (
            names > 1
            and row != header
            and not (any(head[index - 1]) or _shape(row))
            and _shape(head[index + 1])
        ):
            return index + 1
    return None

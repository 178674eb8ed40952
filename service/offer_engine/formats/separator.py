"""Finds what separates the cells of a text file."""

import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise

from offer_engine.formats.cells import HEAD_ROWS, PADDING, kind_of

NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
"""In order of preference, since a comma may be a decimal mark and a space part of a cell."""
NONE = "\x1f"
"""The separator of a file with one column."""


def split_rows(text: str, separator: str, most: int | None = HEAD_ROWS) -> list[list[str]]:
    """The first rows of `text`, as trimmed cells."""
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for row in islice(reader, most):
            rows.append([cell.strip(PADDING) for cell in row])
    except csv.Error:  # An endless cell. Reading the whole file names its row.
        pass
    return rows


def usual_cells(rows: list[list[str]]) -> tuple[int, int]:
    """The commonest number of cells in a row, and how many rows have it. Titles count less."""
    counts = Counter(len(row) for row in rows if any(row))
    return max(
        counts.items(), key=lambda item: (item[1] / (4 if item[0] == 1 else 1), item[0]), default=(1, 0)
    )


def find_separator(text: str) -> str:
    """The separator that cuts the start of a file into even rows with the most numbers and times."""
    if declared := re.match(r'"?sep=([^\r\n"])"?\s', text, re.IGNORECASE):
        return declared[1] if declared[1] in NAMES else NONE
    scores = {}
    for separator in "\t;|,":
        rows = split_rows(text, separator)
        width, count = usual_cells(rows)
        if width > 1 and not (separator == "," and _is_one_column_of_numbers(rows)):
            values = sum(kind_of(cell) in ("number", "time") for row in rows for cell in row[:50])
            scores[separator] = values, count
    if scores:
        return max(scores, key=scores.__getitem__)
    return " " if _is_spaced(text) else NONE


def _is_one_column_of_numbers(rows: list[list[str]]) -> bool:
    """Whether the commas are decimal or thousands marks, and not what follows a row's number."""
    filled = [row for row in rows if any(row)]
    numbers = [row for row in filled if kind_of(",".join(row)) == "number"]
    if len(numbers) < 0.7 * len(filled):
        return False
    header = filled[: filled.index(numbers[0])][-1:]
    if header:
        return len(header[0]) == 1
    firsts = [int(row[0]) for row in numbers if row[0].isdecimal()]
    counts_up = sum(after - before == 1 for before, after in pairwise(firsts)) > 0.8 * len(numbers)
    one_number = re.compile(r"-?[\d. ]+(,\d+)?|-?\d{1,3}(,\d{3})+(\.\d+)?")
    return not counts_up and all(one_number.fullmatch(",".join(row)) for row in numbers)


def _is_spaced(text: str) -> bool:
    lines = [line.strip() for line in text.splitlines()[:HEAD_ROWS] if line.strip()]
    spaced = [
        line
        for line in lines
        if " " in line and kind_of(line) != "number" and kind_of(line.split()[-1]) == "number"
    ]
    # A lone header over such lines names one column of ids, such as "Unit 7".
    return len(spaced) > 0.7 * len(lines) and " " in lines[max(lines.index(spaced[0]) - 1, 0)]

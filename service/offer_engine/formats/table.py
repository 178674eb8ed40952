"""A table that has been opened: its rows, its columns and its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats.numbers import evidence, grouping, to_numbers
from offer_engine.formats.table_schema import DecimalMark
from offer_engine.formats.wording import fold, matches, quote, quoted

_SAMPLE_ROWS = 2000
_USUAL_MARK: dict[str | None, DecimalMark] = {",": "point", ";": "comma"}


@dataclass(frozen=True)
class Column:
    name: str
    """The header as written. Two header rows are joined, and a column without one is `column 3`."""
    key: str
    """Its name in `Table.rows`."""
    dtype: pl.DataType
    """String, except in a Parquet file."""
    parts: Sequence[str] = ()
    """The header's cells, from top to bottom."""

    @property
    def cells(self) -> pl.Expr:
        return pl.col(self.key)

    @property
    def text(self) -> pl.Expr:
        """The cells as trimmed text, with null for an empty one."""
        if self.dtype.is_float():  # An id that a data frame turned into 123.0 is 123.
            return self.cells.cast(pl.String).str.strip_suffix(".0")
        return self.cells.cast(pl.String)

    def __str__(self) -> str:
        return quote(self.name)


@dataclass
class Table:
    rows: pl.LazyFrame
    """`ROW` and each column's `key`, for the data rows, in the file's order."""
    columns: list[Column]
    height: int
    """At least the number of data rows: it counts empty ones too."""
    notes: list[str]
    titles: list[str] = field(default_factory=list)
    """The rows above the header."""
    sheet: str = ""
    """Its name in a workbook."""
    long_rows: dict[int, str] = field(default_factory=dict)
    """For a lenient caller, what is wrong with each row that has surplus cells."""
    short_rows: dict[int, str] = field(default_factory=dict)
    """For a lenient caller, what may be wrong with each row that lacks cells."""
    separator: str | None = None
    decimal_mark: DecimalMark | None = None

    @cached_property
    def sample(self) -> pl.DataFrame:
        """The first rows."""
        return self.rows.head(_SAMPLE_ROWS).collect(engine="streaming")

    def distinct(self, cells: pl.Expr, most: int) -> pl.Series:
        """The first `most` different values in all the rows."""
        rows = self.rows.select(cells).drop_nulls().unique(maintain_order=True).head(most)
        return rows.collect(engine="streaming").to_series()

    def get(self, *names: str) -> Column | None:
        """The column with the first of these headers that is there, ignoring case, spaces and underscores."""
        for name in names:
            found = self._called(name)
            if len(found) > 1:
                raise InputError("file", f"has {len(found)} columns called {quote(name)}; keep one")
            if found:
                return found[0]
        return None

    def find(self, wanted: str, option: str) -> Column:
        """The column that the user's `option` names, exactly or by a unique part."""
        found = [self.columns[index] for index in matches(wanted, [column.name for column in self.columns])]
        if len(found) != 1:
            found = self._called(wanted) or found
        if len(found) == 1:
            return found[0]
        names = quoted(column.name for column in found or self.columns)
        cause = f"matches {names}" if found else f"matches no column; the columns are {names}"
        raise InputError(option, f"{quote(wanted)} {cause}; name one of them with `{option}`")

    def _called(self, name: str) -> list[Column]:
        def squeezed(text: str) -> str:
            return fold(text).replace(" ", "").replace("-", "")

        return [each for each in self.columns if squeezed(name) in map(squeezed, [each.name, *each.parts])]

    def numbers(self, column: Column) -> pl.Expr:
        """The column as Float64, with null for a cell that is empty or not a finite number."""
        if column.dtype.is_numeric():
            # Through text, a Float32 0.1 stays 0.1.
            value = (column.text if column.dtype == pl.Float32 else column.cells).cast(pl.Float64)
            return pl.when(value.is_finite()).then(value)
        return to_numbers(column.text, self.decimal_mark or self._detect_mark(column))

    def _detect_mark(self, column: Column) -> DecimalMark:
        point, comma, ambiguous = self.sample.select(evidence(column.text)).row(0)
        if point == comma and self.sample.height == _SAMPLE_ROWS:
            marked = self.rows.select(column.text).filter(column.cells.str.contains("[.,]"))
            point, comma, ambiguous = marked.select(evidence(column.cells)).collect(engine="streaming").row(0)
        if point != comma or ambiguous is None:
            winner: DecimalMark = "comma" if comma > point else "point"
            if point or comma:
                self._check_thousands(column, winner, max(point, comma))
            if comma > point:
                self.notes.append(f"{column} has decimal commas.")
            return winner
        mark = None if point else self._mark_of_other_columns()
        if mark is None:
            raise _open_mark(column, ambiguous, "no other number tells which")
        if self.separator == ",":
            self._check_thousands(column, mark, votes=0)
        value = pl.select(to_numbers(pl.lit(ambiguous), mark)).item()
        self.notes.append(
            f"{quote(ambiguous)} in {column} is read as {value:g}. If not, give `decimal_mark`."
        )
        return mark

    def _check_thousands(self, column: Column, mark: DecimalMark, votes: int) -> None:
        """A stray `0,5` must not turn another row's `1.125` into 1125, however far down that row is."""
        if mark == _USUAL_MARK.get(self.separator):
            return
        other = column.cells.str.contains("." if mark == "comma" else ",", literal=True)
        found = self.rows.select(column.text).filter(other).select(grouping(column.cells, mark))
        doubtful, first, grouped = found.collect(engine="streaming").row(0)
        if doubtful and (self.separator == "," or (doubtful >= votes and not grouped)):
            raise _open_mark(column, first, f"the decimal {mark}s elsewhere in the file may be slips")

    def _mark_of_other_columns(self) -> DecimalMark | None:
        others = [
            each.cells.head(200)
            for each in self.columns
            if each.dtype == pl.String
            and not any(word in fold(each.name) for word in ("time", "date", "hour"))
        ]
        texts = self.sample.select(pl.concat(others or [pl.lit("")]).alias("text"))
        point, comma, _ = texts.select(evidence(pl.col("text"))).row(0)
        if comma and not point:
            return "comma"
        # Beside semicolons, a point is too often part of a time or a version to settle anything.
        return "point" if not comma and (self.separator == "," or (point and self.separator != ";")) else None


def _open_mark(column: Column, cell: str, cause: str) -> InputError:
    digits = cell.replace(",", "").replace(".", "")
    return InputError(
        "decimal_mark",
        f"{quote(cell)} in {column} could be {cell.replace(',', '.')} or {digits}, and {cause}; "
        "give `decimal_mark` as point or comma",
    )

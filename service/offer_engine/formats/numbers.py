"""Reads numbers written with either decimal mark, and with separators between thousands."""

import re
from functools import partial

import polars as pl

from offer_engine.formats.table_schema import DecimalMark

AMBIGUOUS = r"^[-+−(]?[1-9][0-9]{0,2}[.,][0-9]{3}[-)]?$"
"""Either about one or over a thousand."""


def _pattern(decimal: str, thousands: str) -> str:
    grouped = "|".join(
        rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{2}})*(?:{mark}[0-9]{{3}})+" for mark in (thousands, " ", "['’]")
    )
    return rf"^[-+]?(?:(?:[0-9]+|{grouped})(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][-+]?[0-9]+)?$"


_PATTERNS: dict[DecimalMark, str] = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}


def _plain_signs(text: pl.Expr) -> pl.Expr:
    plain = text.str.normalize("NFKC").str.replace("−", "-", literal=True)
    return plain.str.replace(r"^\(([0-9].*)\)$|^([0-9].*)-$", "-${1}${2}")


def evidence(text: pl.Expr) -> list[pl.Expr]:
    """Counts of the cells that are numbers only with a decimal `point` or `comma`, and an `ambiguous` one."""
    point, comma = (_plain_signs(text).str.contains(pattern) for pattern in _PATTERNS.values())
    return [
        (point & ~comma).sum().alias("point"),
        (comma & ~point).sum().alias("comma"),
        text.filter(text.str.contains(AMBIGUOUS)).first().alias("ambiguous"),
    ]


def grouping(text: pl.Expr, mark: DecimalMark) -> list[pl.Expr]:
    """Of cells with the other mark: how many are `doubtful`, the `first` such, and how many are `grouped`."""
    doubtful = text.str.contains(AMBIGUOUS)
    return [
        doubtful.sum().alias("doubtful"),
        text.filter(doubtful).first().alias("first"),
        (_plain_signs(text).str.contains(_PATTERNS[mark]) & ~doubtful).sum().alias("grouped"),
    ]


def to_numbers(text: pl.Expr, mark: DecimalMark) -> pl.Expr:
    """Float64 values, with null for what is not a finite number."""
    return text.map_batches(partial(_parse, mark=mark), pl.Float64, is_elementwise=True)


def _parse(texts: pl.Series, mark: DecimalMark) -> pl.Series:
    """Casts first, since patterns cost several times as much and few cells need them."""
    simple = texts
    if mark == "comma":
        simple = texts.str.replace(".", "_", literal=True).str.replace(",", ".", literal=True)
    values = simple.cast(pl.Float64, strict=False)
    if values.null_count() > texts.null_count():
        failed = (values.is_null() & texts.is_not_null()).arg_true()
        text = _plain_signs(pl.first())
        digits = text.str.replace_all(f"[ '’{re.escape(',' if mark == 'point' else '.')}]", "")
        number = digits.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        careful = (
            texts.gather(failed).to_frame().select(pl.when(text.str.contains(_PATTERNS[mark])).then(number))
        )
        values = values.scatter(failed, careful.to_series())
    finite = values.is_finite()
    return values if finite.all() else values.set(~finite.fill_null(True), None)

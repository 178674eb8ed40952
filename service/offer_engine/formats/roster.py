"""Reads a roster: who the customers are, their segments and sizes, and who has opted out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.core.errors import Fault, InputError
from offer_engine.formats.cells import ROW
from offer_engine.formats.output import FORMULA_START, unescaped
from offer_engine.formats.readings_columns import Source, customer_column, open_source
from offer_engine.formats.readings_schema import RosterOptions
from offer_engine.formats.table import Column, Table
from offer_engine.formats.wording import quote, quoted, rows_named
from offer_engine.planning.result import Notice

MAX_CUSTOMERS, MAX_ID_CHARACTERS, MAX_ANNUAL_KWH = 20_000_000, 200, 1e15

_OPTIONAL = {"segment": ["segment"], "annual_kwh": ["annual_kwh"], "opted_out": ["opted_out", "opt_out"]}
_YES = ["true", "t", "yes", "y", "1", "1.0", "x", "wahr", "ja", "vrai", "oui", "sí", "si", "verdadero"]
_NO = ["false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non", "falso"]
_MOST_EXAMPLES = 5


@dataclass(frozen=True)
class Roster:
    """Customers in the order of their ids."""

    ids: pl.Series
    segment: Ints
    weights: Floats
    """`annual_kwh`, or ones without it."""
    opted_out: Bools
    notes: list[str]
    notices: list[Notice]


def read_roster(path: Path, options: RosterOptions, segments: Sequence[str]) -> Roster:
    source = Source(path, "roster_file_id", "roster_options")
    with open_source(source, options, [options.customer_column or "customer_id", *_OPTIONAL]) as table:
        if table.height > MAX_CUSTOMERS:
            raise InputError("file", f"has {table.height:,} rows, but the limit is {MAX_CUSTOMERS:,}")
        columns = _find_columns(table, options, segments)
        rows = _cells(table, columns, segments)
        if faults := _faults(rows, segments):
            raise InputError.of(faults)
    segment = rows["position"].to_numpy().astype(np.int64)
    notices = _unused_columns(table, columns)
    weights = _weights(rows, segment, notices) if "annual_kwh" in columns else np.ones(len(rows))
    return Roster(rows["customer_id"], segment, weights, rows["out"].to_numpy(), table.notes, notices)


def _find_columns(table: Table, options: RosterOptions, segments: Sequence[str]) -> dict[str, Column]:
    columns = {"customer_id": customer_column(table, options.customer_column)}
    for name, headers in _OPTIONAL.items():
        wanted = getattr(options, f"{name}_column")
        if found := table.find(wanted, f"{name}_column") if wanted else table.get(*headers):
            columns[name] = found
    if "segment" not in columns and len(segments) > 1:
        raise InputError(
            "segment_column",
            f"has no column 'segment', but the plan has the segments {quoted(segments)}; "
            "add it, or name it with `segment_column`",
        )
    return columns


def _cells(table: Table, columns: dict[str, Column], segments: Sequence[str]) -> pl.DataFrame:
    """Sorted by id, with each cell's text and what it means. A meaning is null where there is none."""
    nothing = pl.lit(None, pl.String)
    texts = {name: columns[name].text if name in columns else nothing for name in ["customer_id", *_OPTIONAL]}
    kwh = table.numbers(columns["annual_kwh"]) if "annual_kwh" in columns else pl.lit(None, pl.Float64)
    rows = table.rows.select(ROW, **texts, kwh=kwh).collect(engine="streaming")
    if rows.is_empty():
        raise InputError("file", "has no customers")
    # Where some id starts a formula, the file is not escaped, and an apostrophe belongs to its id.
    ids = rows["customer_id"]
    if ids.str.starts_with("'").any() and not ids.str.contains(f"^{FORMULA_START}").any():
        rows = rows.with_columns(unescaped(ids))
    positions = {f"'{name}": k for k, name in enumerate(segments) if re.match(f"'*{FORMULA_START}", name)}
    positions |= {name: k for k, name in enumerate(segments)}
    segment = pl.col("segment").fill_null(segments[0]) if len(segments) == 1 else pl.col("segment")
    answers = rows["opted_out"].drop_nulls().unique().to_list()
    meanings = {text: text.lower() in _YES for text in answers if text.lower() in _YES + _NO}
    out = pl.col("opted_out").replace_strict(meanings, default=None, return_dtype=pl.Boolean)
    return rows.with_columns(
        position=segment.replace_strict(positions, default=None, return_dtype=pl.UInt8),
        out=pl.when(pl.col("opted_out").is_null()).then(False).otherwise(out),
    ).sort("customer_id")


def _faults(rows: pl.DataFrame, segments: Sequence[str]) -> list[Fault]:
    ids, kwh = pl.col("customer_id"), pl.col("kwh")
    checks = [
        ("customer_id", ids.is_null(), "every customer needs one"),
        (
            "customer_id",
            ids.str.len_chars() > MAX_ID_CHARACTERS,
            f"the limit is {MAX_ID_CHARACTERS} characters",
        ),
        (
            "customer_id",
            (ids == ids.shift(1)) | (ids == ids.shift(-1)),
            "duplicate ids are refused; keep one row",
        ),
        ("segment", pl.col("position").is_null(), f"the plan's segments are {quoted(segments)}"),
        (
            "annual_kwh",
            pl.col("annual_kwh").is_not_null() & ~kwh.is_between(0, MAX_ANNUAL_KWH).fill_null(False),
            f"it must be a number from 0 to {MAX_ANNUAL_KWH:g}",
        ),
        ("opted_out", pl.col("out").is_null(), "it must be true or false, yes or no, 1 or 0, or empty"),
    ]
    faults = []
    for name, wrong, cure in checks:
        found = rows.filter(wrong).group_by(name).agg(ROW).sort(pl.col(ROW).list.min())
        for text, numbers in found.head(_MOST_EXAMPLES).iter_rows():
            value = "empty" if text is None else quote(text)
            faults.append(Fault("file", f"{name} is {value} in {rows_named(numbers)}, but {cure}"))
        if len(found) > _MOST_EXAMPLES:
            faults.append(
                Fault("file", f"{len(found) - _MOST_EXAMPLES:,} more values of {name} are like these")
            )
    return faults


def _weights(rows: pl.DataFrame, segment: Ints, notices: list[Notice]) -> Floats:
    """New customers often have no figure yet. They count as their segment's mean, or else the roster's."""
    weights = rows["kwh"].to_numpy()
    known = ~np.isnan(weights)
    if known.all():
        return weights
    sums, counts = np.bincount(segment, np.nan_to_num(weights)), np.bincount(segment, known)
    overall = sums.sum() / counts.sum() if known.any() else 1.0
    means = np.divide(sums, counts, out=np.full(len(sums), overall), where=counts > 0)
    where = rows_named(rows[ROW].filter(~known).to_list())
    message = f"annual_kwh is empty in {where}, so those customers count as their segment's mean."
    notices.append(Notice(code="annual_kwh_missing", message=message))
    return np.where(known, weights, means[segment])


def _unused_columns(table: Table, columns: dict[str, Column]) -> list[Notice]:
    """A column of opt-outs under another name must not be passed over in silence."""
    unused = [column.name for column in table.columns if column not in columns.values()]
    missing = [name for name in ("annual_kwh", "opted_out") if name not in columns]
    if not (unused and missing):
        return []
    message = (
        f"The roster has no column {' or '.join(map(repr, missing))}, and nothing was read from "
        f"{quoted(unused, 8)}. If that is wrong, give {' or '.join(f'`{name}_column`' for name in missing)}."
    )
    return [Notice(code="unused_columns", message=message)]

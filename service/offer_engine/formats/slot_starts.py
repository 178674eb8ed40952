"""Gives rows whose time has been read their day, their day's step, and their start."""

from datetime import tzinfo

import polars as pl

from offer_engine.formats.cells import ROW
from offer_engine.formats.instants import day_edges, locate
from offer_engine.formats.stamps import day_of
from offer_engine.formats.times import DAY_SECONDS

_DAY, _OFFSET, _MOMENT = pl.col("day"), pl.col("offset"), pl.col("moment")


def slot_starts(parts: pl.DataFrame, zone: tzinfo, *, ending: bool, numbered: bool) -> pl.DataFrame:
    """For stamps' `PARTS`, with the `position` (from 0) and `step` of a numbered slot:

    `day`, counted from 1970 in `zone`, or null if the time is unreadable; `step`, the day's usual slot in
    seconds; `length`, where the row states its own; and `start`, `first` and `second`, from `locate`.
    """
    wall = _DAY * DAY_SECONDS + pl.col("seconds")
    length = (pl.col("end_seconds") - pl.col("seconds")) % DAY_SECONDS
    parts = parts.with_columns(
        wall=wall,
        moment=wall - _OFFSET.fill_null(0),
        length=length + 60 * (length % 300 == 240).cast(pl.Int64),  # As in 00:00 - 00:59.
    )
    readable = pl.coalesce("wall", "position").is_not_null() & _DAY.is_not_null()
    parts = parts.with_columns(
        day=pl.when(readable).then(_local_day(parts, zone, ending, numbered)),
        position=pl.when(_OFFSET.is_null()).then("position"),
    )
    steps = [pl.col("step"), pl.col("length").replace(0, None), _MOMENT.unique().sort().diff()]
    by_day = parts.group_by("day").agg(step=pl.coalesce(each.drop_nulls().mode().min() for each in steps))
    parts = parts.drop("step").join(by_day, on="day", how="left", maintain_order="left")
    starts = locate(parts["wall"], parts["offset"], parts["step"].fill_null(60) * int(ending), zone)
    return parts.select(ROW, "day", "step", "length", "position", "rank").hstack(starts)


def _local_day(parts: pl.DataFrame, zone: tzinfo, ending: bool, numbered: bool) -> pl.Expr:
    inside = _MOMENT - int(ending)  # A slot that ends at midnight belongs to the day before.
    bare = _DAY if numbered else inside // DAY_SECONDS
    written = parts.filter(_OFFSET.is_not_null())["day"].drop_nulls().unique()
    days = sorted({day + shift for day in written for shift in range(-2, 4)})
    if not days:
        return bare
    midnights = pl.Series([day_edges(day_of(day), zone)[0] for day in days])
    after = midnights.search_sorted(parts.select(inside.fill_null(0)).to_series(), "right").cast(pl.Int64)
    return pl.when(_OFFSET.is_null()).then(bare).otherwise(pl.Series(days).gather((after - 1).clip(0)))

"""Turns wall-clock stamps into instants, on days when the clock changes too.

Instants are whole seconds since 1970 in UTC. Wall times are counted alike, as if their clock were UTC.
"""

from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

import polars as pl

from offer_engine.formats.stamps import read_stamps
from offer_engine.formats.table_schema import DateOrder
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.zones import seconds_ahead

_ZERO = datetime(1970, 1, 1)


class Instants(NamedTuple):
    frame: pl.DataFrame
    """A row for each stamp: `stamp` as given; `start`, `first` and `second`, as `locate` gives them; `rank`,
    which is higher on a stamp marked as the repeat; and `readable`."""
    bare: bool
    """Whether any stamp needed the zone."""
    notes: list[str]


def read_instants(
    stamps: pl.Series,
    zone: tzinfo,
    *,
    offsets: pl.Series | None = None,
    closing_midnights: bool = False,
    ending_seconds: int = 0,
    date_order: DateOrder | None = None,
    near: date | None = None,
) -> Instants:
    """When the intervals start that one column's stamps name. Give a large file's distinct stamps.

    Stamps that end their interval come with its length, as `ending_seconds`. `offsets` are those that the
    table states for bare stamps, and with `closing_midnights` 00:00 means 24:00.
    `near` is a day that the file should hold, which settles the order of its dates.
    """
    parts, notes = read_stamps(stamps, zone, date_order, near)
    seconds = parts["seconds"].fill_null(0)
    wall = parts["day"] * DAY_SECONDS + (seconds.replace(0, DAY_SECONDS) if closing_midnights else seconds)
    offset = parts["offset"] if offsets is None else parts["offset"].fill_null(offsets)
    back = parts["end_seconds"].is_null().cast(pl.Int64) * ending_seconds  # A from-to label gives its start.
    frame = locate(wall, offset, back, zone).with_columns(
        stamp=stamps, rank=parts["rank"].fill_null(0), readable=wall.is_not_null()
    )
    return Instants(frame, bool((wall.is_not_null() & offset.is_null()).any()), notes)


def locate(wall: pl.Series, offset: pl.Series, back_seconds: pl.Series, zone: tzinfo) -> pl.DataFrame:
    """The instants at which intervals start, `back_seconds` before their stamps.

    A stamp without an `offset` is read in `zone`. Its `start` is null if the clock skips it. If a day can
    show the stamp twice, `first` and `second` are its two readings, and `start` is the one for a lone stamp.
    """
    days = (wall.filter(offset.is_null()) // DAY_SECONDS).drop_nulls().unique()
    steady = {day: seconds for day in days if (seconds := _steady_offset(day, zone)) is not None}
    ahead = offset.fill_null(
        (wall // DAY_SECONDS).replace_strict(steady, default=None, return_dtype=pl.Int64)
    )
    start = wall - ahead - back_seconds
    first, second = (pl.repeat(None, len(wall), dtype=pl.Int64, eager=True) for _ in range(2))
    changing = (start.is_null() & wall.is_not_null()).arg_true()
    if len(changing):
        pairs = list(zip(wall.gather(changing), back_seconds.gather(changing), strict=True))
        readings = {pair: _readings(*pair, zone) for pair in set(pairs)}
        for index, column in enumerate((start, first, second)):
            column.scatter(changing, pl.Series([readings[pair][index] for pair in pairs], dtype=pl.Int64))
    return pl.DataFrame({"start": start, "first": first, "second": second})


def _steady_offset(day: int, zone: tzinfo) -> int | None:
    """The zone's offset, unless it changes on or beside this day."""
    before, after = (
        seconds_ahead((_ZERO + timedelta(day + shift)).replace(tzinfo=zone)) for shift in (-1, 2)
    )
    return before if before == after else None


def _readings(wall: int, back_seconds: int, zone: tzinfo) -> tuple[int | None, int | None, int | None]:
    # Files write the end of the hour in which the clock changes by the new clock, or by the old one.
    by_new_clock = [end - back_seconds for end in instants_at(wall, zone)]
    by_old_clock = instants_at(wall - back_seconds, zone)
    both = sorted({*by_new_clock, *by_old_clock})
    lone = next(iter(by_new_clock + by_old_clock), None)
    return (lone, both[0], both[-1]) if len(both) > 1 else (lone, None, None)


def instants_at(wall: int, zone: tzinfo) -> list[int]:
    """When the clock shows `wall`: never, once or twice."""
    moment = (_ZERO + timedelta(seconds=wall)).replace(tzinfo=zone)
    early, late = wall - seconds_ahead(moment), wall - seconds_ahead(moment.replace(fold=1))
    return [] if early > late else sorted({early, late})


def day_edges(day: date, zone: tzinfo) -> tuple[int, int]:
    """The instants at which a day starts and ends."""
    start, end = (datetime.combine(each, datetime.min.time(), zone) for each in (day, day + timedelta(1)))
    return int(start.timestamp()), int(end.timestamp())

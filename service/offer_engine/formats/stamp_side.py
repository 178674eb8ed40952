"""Decides whether a forecast's stamps begin or end their slots."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, time, tzinfo
from itertools import pairwise

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import ROW
from offer_engine.formats.instants import instants_at
from offer_engine.formats.table_schema import StampSide
from offer_engine.formats.time_roles import TimeColumn
from offer_engine.formats.times import DAY_SECONDS
from offer_engine.formats.zones import seconds_ahead

_HOUR_SECONDS = 3600
_ENDING_TITLE = re.compile(
    r"(hour|interval)[- ]?ending|period[- ]ending (?!\d)|end of (the |each )?(hour|interval)", re.IGNORECASE
)


def move_closing_midnights(parts: pl.DataFrame) -> pl.DataFrame:
    """Turns 00:00 into 24:00, if it closes the days."""
    return (
        parts.with_columns(pl.col("seconds").replace(0, DAY_SECONDS))
        if midnight_closes_days(parts)
        else parts
    )


def midnight_closes_days(parts: pl.DataFrame) -> bool:
    """Whether 00:00 usually follows the evening of its own date."""
    day, seconds = pl.col("day"), pl.col("seconds")
    closing = (
        (seconds == 0)
        & (day == day.shift())
        & (day == day.shift(3))
        & (seconds.shift() >= DAY_SECONDS - _HOUR_SECONDS)
        & (seconds.shift(2) < seconds.shift())
        & (seconds.shift(3) < seconds.shift(2))
        & (seconds.shift(3) >= DAY_SECONDS - 3 * _HOUR_SECONDS)
    ).fill_null(False)
    usual = closing.sum() > (seconds == 0).sum() / 2
    return any(rows.select(usual).item() for rows in (parts, parts.reverse()))


def stamp_side(
    parts: pl.DataFrame,
    clock: TimeColumn,
    others: Sequence[TimeColumn],
    given: StampSide | None,
    title: str,
    zone: tzinfo,
) -> tuple[StampSide, str]:
    """The side, and the reason. `others` are the table's clocks that are not read."""
    closing = parts.filter(pl.col("seconds") == DAY_SECONDS)
    shows_24 = closing.height > (parts["seconds"] == 0).sum()
    if given == "beginning" and shows_24:
        raise InputError(
            "stamps",
            f"is beginning, but row {closing[ROW][0]} closes its day with midnight, as ending stamps do; "
            "give `stamps` as ending",
        )
    if given:
        return given, "as asked"
    if shows_24:
        return "ending", "since midnight closes each day"
    if clock.begins or clock.ends:
        return "ending" if clock.ends else "beginning", "as the header says"
    if _ENDING_TITLE.search(title):
        return "ending", "as the title says"
    if _starts_one_step_late(parts, zone):
        return "ending", "since they run from one step after midnight to midnight"
    begins = any(each.begins and _shows_the_stamps(each, parts) for each in others)
    for other in [] if begins else others:
        if _ends_at_the_stamps(other, parts, UTC if other.absolute else zone):
            raise InputError(
                "stamps",
                f"going by {other.column}, the stamps of {clock.column} end their slots, but their header "
                "does not say so; give `stamps` as ending, or as beginning if the two keep different clocks",
            )
    return "beginning", "by default. If they end them, give `stamps`"


def _shows_the_stamps(other: TimeColumn, parts: pl.DataFrame) -> bool:
    same = other.moments % DAY_SECONDS == parts["seconds"].head(len(other.moments))
    return other.role != "number" and same.sum() > len(same) / 2


def _ends_at_the_stamps(other: TimeColumn, parts: pl.DataFrame, zone: tzinfo) -> bool:
    """Whether `other` says where each row's slot ends, and that is the time of day of the row's stamp."""
    rows = parts.select("day", "seconds", "offset").head(len(other.moments))
    rows = rows.with_columns(end=other.moments.cast(pl.Int64)).drop_nulls(["day", "seconds", "end"])
    local = [_time_of_day(day, seconds, offset, zone) for day, seconds, offset, _ in rows.iter_rows()]
    if len(set(local)) < 2:
        return False
    ends, width = rows["end"], 1
    if other.role == "number":
        step = min(after - before for before, after in pairwise(sorted(set(local))))
        width = _HOUR_SECONDS if vocabulary.HOUR.within(other.column.name) else step
        ends *= width
    closes_days = other.role != "stamp" and (ends == DAY_SECONDS).any() and not (ends == 0).any()
    same = [end % DAY_SECONDS == at for end, at in zip(ends, local, strict=True) if at % width == 0]
    return (other.ends or closes_days) and sum(same) > len(same) / 2


def _time_of_day(day: int, seconds: int, offset: int | None, zone: tzinfo) -> int:
    if offset is not None:
        seconds += seconds_ahead(datetime.fromtimestamp(day * DAY_SECONDS + seconds - offset, zone)) - offset
    return seconds % DAY_SECONDS


def _starts_one_step_late(parts: pl.DataFrame, zone: tzinfo) -> bool:
    """Whether the stamps run from one step after a midnight to a midnight. Refuses if they half do."""
    wall = pl.col("day") * DAY_SECONDS + pl.col("seconds")
    stamps = parts.select(ROW, "offset", wall=wall, moment=wall - pl.col("offset").fill_null(0))
    stamps = stamps.drop_nulls("wall").unique("moment").sort("moment")
    if stamps.height < 3:
        return False
    step = stamps["moment"].diff().head(9).drop_nulls().mode().sort()[0]
    row, offset, first_wall, first = stamps.row(0)
    *_, last_wall, last = stamps.row(-1)
    late, closes = first_wall % DAY_SECONDS == step, last_wall % DAY_SECONDS == 0
    if offset is None:
        if not late or (last_wall + step) % DAY_SECONDS == 0:  # At most the first row is missing.
            return False
        # Whole days of UTC start at 01:00 in a zone that is one hour ahead.
        sure = closes and not any(each % DAY_SECONDS == 0 for each in instants_at(first_wall, zone))
    else:
        local = _is_midnight(first - step, zone) and _is_midnight(last, zone)
        if not (local or (late and closes)):
            return False
        # Hourly stamps may equally begin the slots of whole days in the next zone to the west.
        sure = step < _HOUR_SECONDS or (local and late and first % DAY_SECONDS != 0)
        if _is_midnight(first, zone):
            return False
    if not sure:
        raise InputError(
            "stamps",
            f"the earliest stamp, in row {row}, is one step after midnight, so stamps may end their slots; "
            "give `stamps` as beginning or ending",
        )
    return True


def _is_midnight(instant: int, zone: tzinfo) -> bool:
    return datetime.fromtimestamp(instant, zone).time() == time()

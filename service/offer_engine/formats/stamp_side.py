"""Decides whether a forecast's stamps begin or end their slots."""

import re
from datetime import datetime, time, tzinfo

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats.cells import ROW
from offer_engine.formats.instants import instants_at
from offer_engine.formats.table_schema import StampSide
from offer_engine.formats.time_roles import TimeColumn
from offer_engine.formats.times import DAY_SECONDS

_HOUR_SECONDS = 3600
_ENDING_TITLE = re.compile(
    r"(hour|interval)[- ]?ending|period[- ]ending (?!\d)|end of (the |each )?(hour|interval)", re.IGNORECASE
)


def move_closing_midnights(parts: pl.DataFrame) -> pl.DataFrame:
    """Turns 00:00 into 24:00, if it usually follows the evening of its own date."""
    day, seconds = pl.col("day"), pl.col("seconds")
    closing = (
        (seconds == 0)
        & (day == day.shift())
        & (seconds.shift() >= DAY_SECONDS - _HOUR_SECONDS)
        & (seconds.shift(2) < seconds.shift())
        & (seconds.shift(3) < seconds.shift(2))
        & (seconds.shift(3) >= DAY_SECONDS - 3 * _HOUR_SECONDS)
    ).fill_null(False)
    usual = closing.sum() > (seconds == 0).sum() / 2
    if not any(rows.select(usual).item() for rows in (parts, parts.reverse())):
        return parts
    return parts.with_columns(seconds=seconds.replace(0, DAY_SECONDS))


def stamp_side(
    parts: pl.DataFrame, clock: TimeColumn, given: StampSide | None, title: str, zone: tzinfo
) -> tuple[StampSide, str]:
    """The side, and the reason."""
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
    return "beginning", "by default. If they end them, give `stamps`"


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

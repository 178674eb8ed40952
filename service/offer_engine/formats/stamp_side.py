"""Decides whether a forecast's stamps begin or end their slots."""

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats.cells import ROW
from offer_engine.formats.table_schema import StampSide
from offer_engine.formats.time_columns import TimeColumn
from offer_engine.formats.times import DAY_SECONDS

_HOUR_SECONDS = 3600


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
    if not parts.select(closing.sum() > (seconds == 0).sum() / 2).item():
        return parts
    return parts.with_columns(seconds=seconds.replace(0, DAY_SECONDS))


def stamp_side(
    parts: pl.DataFrame, clock: TimeColumn, given: StampSide | None, day_edges: set[int]
) -> tuple[StampSide, str]:
    """The side, and the reason. `day_edges` are the instants at which the user's days start."""
    closing = parts.filter(pl.col("seconds") == DAY_SECONDS)
    shows_24 = closing.height > (parts["seconds"] == 0).sum()
    if given == "beginning" and shows_24:
        raise InputError(
            "stamps",
            f"is beginning, but row {closing[ROW][0]} closes its day with midnight, as only ending stamps do; "
            "give `stamps` as ending",
        )
    if given:
        return given, "as asked"
    if shows_24:
        return "ending", "since midnight closes each day"
    if clock.begins or clock.ends:
        return "ending" if clock.ends else "beginning", "as the header says"
    if _starts_one_step_late(parts, day_edges):
        return "ending", "since they run from one step after midnight to midnight"
    return "beginning", "by default"


def _starts_one_step_late(parts: pl.DataFrame, day_edges: set[int]) -> bool:
    wall = pl.col("day") * DAY_SECONDS + pl.col("seconds")
    stamps = parts.select(ROW, "offset", wall=wall, moment=wall - pl.col("offset").fill_null(0))
    stamps = stamps.drop_nulls("wall").unique("moment").sort("moment")
    if stamps.height < 3:
        return False
    step = stamps["moment"].diff().head(9).drop_nulls().mode().min()
    first, last = stamps.row(0, named=True), stamps.row(-1, named=True)
    late, closes = first["wall"] % DAY_SECONDS == step, last["wall"] % DAY_SECONDS == 0
    if late and closes:
        return True
    if first["offset"] is not None and first["moment"] - step in day_edges and last["moment"] in day_edges:
        # Hourly stamps may equally begin the slots of a day in the next zone to the west.
        if first["moment"] % _HOUR_SECONDS:
            return True
    elif not late or (last["wall"] + step) % DAY_SECONDS == 0 or first["offset"] is not None:
        return False
    raise InputError(
        "stamps",
        f"the earliest stamp, in row {first[ROW]}, is one step after midnight, so stamps may end their slots; "
        "give `stamps` as beginning or ending",
    )

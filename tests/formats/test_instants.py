from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from offer_engine.formats.instants import read_instants

CHICAGO = ZoneInfo("America/Chicago")


def utc(text):
    return text and int(datetime.fromisoformat(f"{text}Z").timestamp())


@pytest.mark.parametrize(
    ("stamp", "ending_seconds", "start", "first", "second"),
    [
        ("2020-07-01 12:00", 0, "2020-07-01T17:00", None, None),
        ("1 juillet 2020 24:00", 1800, "2020-07-02T04:30", None, None),
        ("2020-07-01T12:00:00+05:30", 0, "2020-07-01T06:30", None, None),
        ("2020-07-01 12:00 CST", 0, "2020-07-01T18:00", None, None),
        ("2020-07-01 11:59:59.997", 0, "2020-07-01T17:00", None, None),
        ("2020-03-08 02:30", 0, None, None, None),
        ("2020-03-08 02:00", 3600, "2020-03-08T07:00", None, None),
        ("2020-03-08 03:00", 3600, "2020-03-08T07:00", None, None),
        ("2020-11-01 01:30", 0, "2020-11-01T06:30", "2020-11-01T06:30", "2020-11-01T07:30"),
        ("2020-11-01 01:00", 3600, "2020-11-01T05:00", "2020-11-01T05:00", "2020-11-01T06:00"),
        ("2020-11-01 02:00", 3600, "2020-11-01T07:00", "2020-11-01T06:00", "2020-11-01T07:00"),
    ],
)
def test_when_an_interval_starts(stamp, ending_seconds, start, first, second):
    frame = read_instants(pl.Series([stamp]), CHICAGO, ending_seconds=ending_seconds).frame
    assert frame.select("start", "first", "second", "readable").row(0) == (
        *map(utc, (start, first, second)),
        True,
    )


@pytest.mark.parametrize(
    "stamp",
    [
        None,
        "soon",
        "12:00",
        "2020-02-30 12:00",
        "2020-07-01 25:00",
        "2020-07-01 12:00 XYZ",
        "2020-07-01 noon",
    ],
)
def test_what_is_no_stamp(stamp):
    frame = read_instants(pl.Series([stamp, "2020-07-01 12:00"]), CHICAGO).frame
    assert frame["readable"].to_list() == [False, True]


def test_a_stated_offset_fixes_a_bare_stamp():
    found = read_instants(pl.Series(["2020-07-01 12:00"]), CHICAGO, offsets=pl.Series([0]))
    assert (found.frame["start"][0], found.bare) == (utc("2020-07-01T12:00"), False)

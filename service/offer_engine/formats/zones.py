"""The clocks that files name by abbreviation, in a cell or a header."""

import re
from datetime import datetime, timedelta, tzinfo
from functools import cache

from offer_engine.core.clock import parse_zone
from offer_engine.formats.wording import words

_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "msk": 3,
    "jst": 9,
    "kst": 9,
    "awst": 8,
    "acst": 9.5,
    "acdt": 10.5,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "ast": -4,
    "adt": -3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "akst": -9,
    "akdt": -8,
    "hst": -10,
}
_PREVAILING = {"ept": "est", "cpt": "cst", "mpt": "mst", "ppt": "pst"}
_UTC = re.compile(r"(?:utc|gmt)(?:\s?([-+−])\s?(\d{1,2})(?::?(\d\d))?)?", re.IGNORECASE)

Offsets = dict[str, int]
"""Seconds ahead of UTC, by lower-case abbreviation."""


@cache
def abbreviations(zone: tzinfo | None) -> Offsets:
    """The usual abbreviations. The zone's own come first, since CST is also China's and IST Ireland's."""
    return {name: int(hours * 3600) for name, hours in _HOURS.items()} | _seasons(zone)


def _january_and_july(zone: tzinfo) -> list[datetime]:
    return [datetime(2024, month, 15, tzinfo=zone) for month in (1, 7)]


def _seasons(zone: tzinfo | None) -> Offsets:
    seasons = _january_and_july(zone) if zone else []
    return {str(each.tzname()).lower(): seconds_ahead(each) for each in seasons}


def own_offsets(zone: tzinfo) -> list[int]:
    """The zone's seconds ahead of UTC in January and in July."""
    return [seconds_ahead(each) for each in _january_and_july(zone)]


def is_other_zone(name: str, zone: tzinfo) -> bool:
    """Whether `name` is an IANA zone whose clock differs from that of `zone`."""
    try:
        return "/" in name and own_offsets(parse_zone(name)) != own_offsets(zone)
    except ValueError:
        return False


def seconds_ahead(moment: datetime) -> int:
    return int((moment.utcoffset() or timedelta()).total_seconds())


def header_offset(header: str) -> int | None:
    """Seconds ahead of UTC, for a header such as `HourUTC` or `Time (GMT+1)`."""
    said = set(words(header).split())
    if not said & {"utc", "gmt"} or said & {"bst", "local"} or not (match := _UTC.search(header)):
        return None
    seconds = int(match[2] or 0) * 3600 + int(match[3] or 0) * 60
    return seconds if match[1] == "+" else -seconds


def standard_time_named(header: str, zone: tzinfo) -> str | None:
    """The zone's standard time, such as EST, if a header names it and not its summer time."""
    seasons = _seasons(zone)
    named = set(words(header).split()) & set(seasons)
    standard = min(seasons, key=seasons.__getitem__)
    return standard.upper() if len(seasons) > 1 and named == {standard} else None


def foreign_clock(header: str, zone: tzinfo) -> str | None:
    """The local clock that a header names, such as CET/CEST, if `zone` never shows that time."""
    known = abbreviations(zone)
    named = [
        word
        for word in words(header).split()
        if _PREVAILING.get(word, word) in known and word not in ("z", "utc", "gmt", "west")
    ]
    offsets = {known[_PREVAILING.get(word, word)] for word in named}
    return "/".join(named).upper() if named and not offsets & set(_seasons(zone).values()) else None

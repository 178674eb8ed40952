"""Reads times of day: 13:00, 1 PM, 24:00, 02:00 DST, 13:00+01:00, 13:00 - 13:15, HE 2*."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from offer_engine.formats.zones import Offsets

DAY_SECONDS = 86_400

_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?|\([月火水木金土日]\)")
_TIME = re.compile(
    r"""
    (?:(?:he|hb|hr|hour(?:\ ?(?:ending|beginning))?|h|kl\.?|at)[ _]?)?
    (?: (?P<hour>\d{1,2})(?P<early>[ab](?!\.?m))?
        (?:[:.h時](?P<minute>\d\d)分?(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?
      | (?P<packed>\d{4}(?:\d\d)?) )
    \ ?(?:h|uhr|hrs?|[時时点시])?
    \ ?(?:(?P<half>[ap])\.?\ ?m\.?)?
    \ ?(?P<flag>\*|\(?dst\)?|[abxr](?![a-z]))?
    \ ?(?:\(?(?P<zone>[a-z]{1,4})\)?)??
    \ ?(?:(?P<sign>[-+])(?P<ahead>\d{1,2})(?::?(?P<ahead_minutes>\d\d))?)?
    (?:\ ?\[[\w/+-]+\]|(?(sign)\ [a-z]{3,4}))?
    """,
    re.VERBOSE | re.ASCII,
)
_BETWEEN = re.compile(r" ?(?:[-–—~〜/]|\bto\b|\bbis\b) ?t?")
_SECOND = re.compile(r"\d\d?:\d\d:(\d\d(?:[.,]\d+)?)")
_LAST_INSTANTS = (59, 59.9, 59.99, 59.997)
_RANKS = {None: 0, "a": 1, "b": 2}


class Time(NamedTuple):
    seconds: int
    """After midnight, up to 24:00."""
    offset: int | None = None
    """Seconds ahead of UTC."""
    rank: int = 0
    """Orders the two rows of a repeated hour: no mark, then A, then B or any other mark."""
    end_seconds: int | None = None
    """Where a from-to label ends."""


def read_times(texts: Iterable[str], zones: Offsets) -> dict[str, Time | None]:
    """What each lower-case text says. They are read together, since `01:00-02:00` may hold an offset."""
    bare = {text: _WEEKDAY.sub("", text).strip(" ,:_@-").removeprefix("t").strip() for text in texts}
    singles = {text: _single(time, zones) for text, time in bare.items()}
    spans = {text: _span(time, zones) for text, time in bare.items()}
    both = [span for text, span in spans.items() if span and singles[text]]
    # An offset stays the same as the hours go by, and the end of a slot does not.
    starts, ends = {span.seconds for span in both}, {span.end_seconds for span in both}
    if len(ends) > 1 and len(ends) > 0.75 * len(starts):
        return {text: spans[text] or singles[text] for text in bare}
    return {text: singles[text] or spans[text] for text in bare}


def have_drifted(texts: Iterable[str]) -> bool:
    """Whether times fall just short of their minutes by a spreadsheet's arithmetic.

    Then 23:59:59.998 is the next day's 00:00. Where each slot is named by its last instant, it is 24:00.
    """
    found = filter(None, (_SECOND.search(text) for text in texts))
    by_day = {match[1] for match in found if not match[0].startswith("23:59:59")}
    seconds = {float(each.replace(",", ".")) for each in by_day}
    if max(seconds, default=0) < 59:
        return False
    return len(seconds) > 1 or not (max(seconds) in _LAST_INSTANTS or max(seconds) >= 59.999)


def _span(text: str, zones: Offsets) -> Time | None:
    if len(text) > 80:
        return None
    for between in _BETWEEN.finditer(text):
        start, end = _single(text[: between.start()], zones), _single(text[between.end() :], zones)
        if start and end:
            if start.offset is None and end.offset == 0:  # Any other zone may hold for the end alone.
                start = start._replace(offset=0)
            if not re.search("[ap]\\.?m", text[: between.start()]) and re.search("[ap]\\.?m", text):
                length = (end.seconds - start.seconds) % (DAY_SECONDS // 2)  # As in "1-2 pm".
                start = start._replace(seconds=(end.seconds - length) % DAY_SECONDS)
            return start._replace(end_seconds=end.seconds)
    return None


def _single(text: str, zones: Offsets) -> Time | None:
    match = _TIME.fullmatch(text.strip()) if len(text) <= 80 else None
    if match is None or (match["zone"] and match["zone"] not in zones):
        return None
    if packed := match["packed"]:
        hour, minute, second = int(packed[:2]), int(packed[2:4]), float(packed[4:] or 0)
    else:
        hour, minute = int(match["hour"]), int(match["minute"] or 0)
        second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    # Spreadsheets keep time as a fraction, which comes back as 00:59:59.997.
    seconds = hour * 3600 + minute * 60 + (60 if second >= 59 else round(second))
    offset = zones.get(match["zone"])
    if match["sign"]:
        offset = int(match["sign"] + "1") * (
            int(match["ahead"]) * 3600 + int(match["ahead_minutes"] or 0) * 60
        )
    if minute > 59 or second >= 60 or seconds > DAY_SECONDS or abs(offset or 0) > 14 * 3600:
        return None
    return Time(seconds, offset, _RANKS.get(match["early"] or match["flag"], 2))


def read_offset(text: str, zones: Offsets) -> int | None:
    """Seconds ahead of UTC, for the likes of EDT, -4 and UTC+01:00."""
    time = _single(f"00:00 {text.lower()}", zones)
    return time.offset if time else None

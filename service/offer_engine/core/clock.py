"""Time zones by name."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

_OFFSET = re.compile(r"([+-])([01][0-9]|2[0-3]):([0-5][0-9])")


@cache
def _zone_names() -> frozenset[str]:
    # "localtime" is the machine's own zone, which would make a result depend on where it is computed.
    return frozenset(available_timezones() - {"localtime"})


def parse_zone(name: str) -> tzinfo:
    """The clock for an IANA name or a fixed offset such as `-05:00`. Raises `ValueError` otherwise."""
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3]))
        return timezone(-offset if match[1] == "-" else offset)
    if name in _zone_names():
        return ZoneInfo(name)
    raise ValueError(
        f"{name[:60]!r} is not a time zone; give an IANA name such as America/Toronto, "
        "or a fixed offset such as -05:00"
    )

"""Base classes and field types for requests and results.

A field's docstring is its description in the OpenAPI document.
"""

import re
from datetime import date, datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from offer_engine.core.clock import parse_zone

FIRST_YEAR, LAST_YEAR = 1970, 2200


class Request(BaseModel):
    """What a caller sends. Unknown fields, NaN, infinities and values of the wrong type are refused."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Result(BaseModel):
    """What the engine answers. It never holds NaN or an infinity."""

    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)


def _check_year(value: date) -> None:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"the year is {value.year}, but must be from {FIRST_YEAR} to {LAST_YEAR}")


def _instant(value: object) -> datetime:
    example = "2011-06-06T00:00:00-05:00"
    try:
        instant = value if isinstance(value, datetime) else datetime.fromisoformat(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError(f"must be an ISO 8601 time with its UTC offset, such as {example}") from None
    offset = instant.utcoffset()
    if offset is None:
        raise ValueError(f"has no UTC offset, so it names no one instant; write it like {example}")
    if offset.total_seconds() % 60:
        raise ValueError("has a UTC offset that is not a whole number of minutes")
    _check_year(instant)
    return instant


def _calendar_date(value: object) -> date:
    try:
        day = value if type(value) is date else date.fromisoformat(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError("must be a date written like 2011-06-06") from None
    _check_year(day)
    return day


def _zone_name(name: str) -> str:
    parse_zone(name)
    return name


def _name(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise ValueError("must not hold control characters, such as a tab or a line break")
    if text != text.strip():
        raise ValueError("must not start or end with a space, since files are read without such spaces")
    return text


Instant = Annotated[datetime, BeforeValidator(_instant)]
CalendarDate = Annotated[date, BeforeValidator(_calendar_date)]
ZoneName = Annotated[str, AfterValidator(_zone_name)]
Name = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_name)]
Share = Annotated[float, Field(ge=0, le=1)]
Seed = Annotated[int, Field(ge=0, le=2**32 - 1)]

"""Working days and days off."""

from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from holidays import HolidayBase

_SATURDAY = 5


def holiday_calendar(code: str) -> "HolidayBase":
    """The public holidays of a country (`CA`) or a part of one (`CA-ON`). Raises `ValueError` otherwise."""
    import holidays
    from holidays.registry import EntityLoader

    country, _, part = code.partition("-")
    if country.upper() not in set(EntityLoader.get_country_codes()):
        raise ValueError(f"{code!r} has no holiday calendar; give an ISO 3166 code such as DE or CA-ON")
    calendar = holidays.country_holidays(country.upper())
    if not part:
        return calendar
    parts = {name.upper(): name for name in calendar.subdivisions}
    if part.upper() not in parts:
        known = f"its parts are {', '.join(parts.values())}" if parts else "it has no parts"
        raise ValueError(f"{part!r} is not a part of {country.upper()}; {known}")
    return holidays.country_holidays(country.upper(), subdiv=parts[part.upper()])


def is_working_day(day: date, calendar: "HolidayBase | None") -> bool:
    return day.weekday() < _SATURDAY if calendar is None else calendar.is_working_day(day)

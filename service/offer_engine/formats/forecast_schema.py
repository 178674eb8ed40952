"""What reading a forecast file takes and gives."""

from pydantic import ConfigDict, Field, field_validator

from offer_engine.core.schema import CalendarDate, Result, ZoneName
from offer_engine.formats.table_schema import Header, StampSide, TableOptions
from offer_engine.planning.forecast import Forecast, Unit

MAX_FORECAST_BYTES = 256 * 2**20
"""The most that a forecast file may hold, packed or unpacked."""


class ForecastOptions(TableOptions):
    """Which day and column of a file to read."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"date": "2011-06-06", "timezone": "-05:00", "column": "Ontario Demand", "unit": "MW"}
            ]
        }
    )

    date: CalendarDate | None = None
    """The day to read, such as 2011-06-06. It may be left out for a file of one day."""
    timezone: ZoneName
    """The clock in which `date` is a day and bare stamps are read: an IANA zone or an offset like -05:00."""
    column: Header | None = None
    """The load column: its header or a unique part, ignoring case. Needed if several could be the load."""
    unit: Unit | None = None
    """Unit of the load: mean power (kW, MW, GW) or energy per slot. Needed if the file does not state it."""
    stamps: StampSide | None = None
    """Whether a stamp marks the beginning or the end of its slot. By default, what the file shows."""
    where: str | None = Field(default=None, max_length=1000)
    """Keeps the rows with a value in a column: COLUMN=VALUE. Join several conditions with semicolons."""
    slot_minutes: int | None = Field(default=None, ge=1, le=720)
    """Resamples to slots of this many minutes, a multiple of the file's own, conserving energy."""
    time_column: Header | None = None
    """The column that says when each row applies. Needed if several could."""

    @field_validator("where")
    @classmethod
    def _is_condition(cls, where: str | None) -> str | None:
        if where is not None and not ("=" in where and where.partition("=")[0].strip()):
            raise ValueError(f"must be written COLUMN=VALUE, such as Region=North, but is {where[:60]!r}")
        return where


class ParsedForecast(Result):
    """One day from a file."""

    forecast: Forecast
    """The day's load, ready to be a plan request's `forecast`."""
    notes: list[str]
    """What was detected, assumed and skipped. Check them the first time you read a new kind of file."""

"""How to read rosters and meter readings whose columns differ from ours, and how to write tables."""

from typing import Literal

from pydantic import Field

from offer_engine.core.schema import ZoneName
from offer_engine.formats.table_schema import Header, StampSide, TableOptions

OutputFormat = Literal["csv", "parquet"]
ReadingUnit = Literal["kWh", "Wh", "MWh", "kW", "W", "MW"]


class RosterOptions(TableOptions):
    """How to read a roster. A column is named by its header or by a unique part of it."""

    customer_column: Header | None = None
    """The column that stands for `customer_id`."""
    segment_column: Header | None = None
    """The column that stands for `segment`."""
    annual_kwh_column: Header | None = None
    """The column that stands for `annual_kwh`. Only the ratios matter, so it may be in any unit."""
    opted_out_column: Header | None = None
    """The column that stands for `opted_out`."""


class ReadingOptions(TableOptions):
    """How to read a table of readings. A column is named by its header or by a unique part of it."""

    customer_column: Header | None = None
    """The column that stands for `customer_id`."""
    time_column: Header | None = None
    """The column that stands for `start`."""
    value_column: Header | None = None
    """The column that stands for `kwh`."""
    unit: ReadingUnit | None = None
    """Energy per interval (kWh, Wh, MWh) or mean power (kW, W, MW). By default, the unit that the file
    states. It may contradict only the header `kwh`."""
    timezone: ZoneName | None = None
    """The clock of stamps without an offset: an IANA zone or a fixed offset such as -05:00.
    By default the customers' clock, provided that the grid's agrees with it."""
    stamps: StampSide | None = None
    """Which end of its interval a stamp names. By default the beginning, unless the header says otherwise."""
    interval_minutes: int | None = Field(default=None, ge=1, le=1440)
    """Length of every reading's interval, in minutes. By default it is found for each customer and day."""

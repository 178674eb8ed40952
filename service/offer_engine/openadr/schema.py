"""OpenADR 3 price events. The JSON names are the specification's, so an event is posted as it stands."""

from datetime import timedelta
from typing import Annotated, Literal

from pydantic import AwareDatetime, ConfigDict, Field, field_serializer

from offer_engine.core.schema import Result

OpenAdrVersion = Literal["3.1.0", "3.0.1"]
LATEST_VERSION: OpenAdrVersion = "3.1.0"

PROGRAM_ID = r"^[a-zA-Z0-9_-]{1,128}$"
ProgramId = Annotated[
    str, Field(pattern=PROGRAM_ID, description="The VTN's id for the program that the events belong to.")
]


class _Part(Result):
    # A field that an editor added to an exported event must not be dropped in silence.
    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True, extra="forbid")


class OpenAdrGroup(_Part):
    """A target as OpenADR 3.0.1 writes it."""

    type: Literal["GROUP"]
    """The kind of target."""
    values: list[str]
    """The cohort's id."""


class OpenAdrDescriptor(_Part):
    """What the numbers in the intervals mean."""

    object_type: Literal["EVENT_PAYLOAD_DESCRIPTOR"] = Field(alias="objectType")
    """The kind of descriptor."""
    payload_type: Literal["PRICE"] = Field(alias="payloadType")
    """The kind of payload that is described."""
    units: Literal["KWH"]
    """Prices are per kWh."""
    currency: str
    """ISO 4217 code of the prices."""


class OpenAdrPeriod(_Part):
    """When the first interval starts, and how long each lasts."""

    start: AwareDatetime
    """When the first interval starts. The others follow without gaps."""
    duration: timedelta
    """Length of each interval, as an ISO 8601 duration in elapsed time, such as PT1H."""

    @field_serializer("duration")
    def _elapsed(self, duration: timedelta) -> str:
        """Never in days, which a reader may take as calendar days of 23 or 25 hours."""
        seconds = duration.total_seconds()
        size, letter = (3600, "H") if seconds % 3600 == 0 else (60, "M") if seconds % 60 == 0 else (1, "S")
        return f"PT{seconds / size:.12g}{letter}"


class OpenAdrPrice(_Part):
    """The price of one interval."""

    type: Literal["PRICE"]
    """The kind of payload."""
    values: list[float] = Field(min_length=1, max_length=1)
    """The flat rate less the discount, in currency per kWh, unrounded."""


class OpenAdrInterval(_Part):
    """One slot of the plan."""

    id: int
    """The slot, counted from 0."""
    payloads: list[OpenAdrPrice] = Field(min_length=1, max_length=1)
    """The slot's price."""


class OpenAdrEvent(_Part):
    """The day's prices for everyone, or for one cohort: the body of a VTN's `POST /events`."""

    program_id: ProgramId = Field(alias="programID")
    event_name: str = Field(alias="eventName")
    """`offer-engine`, the day's start in UTC, and the cohort's id if there is one."""
    targets: list[str | OpenAdrGroup] = Field(default_factory=list, exclude_if=lambda targets: not targets)
    """The cohort's id: a string in 3.1.0, a GROUP in 3.0.1. Absent from an event for everyone."""
    payload_descriptors: list[OpenAdrDescriptor] = Field(alias="payloadDescriptors", min_length=1)
    """The unit and currency of the prices."""
    interval_period: OpenAdrPeriod = Field(alias="intervalPeriod")
    """When the intervals start, and how long each lasts."""
    intervals: list[OpenAdrInterval] = Field(min_length=1)
    """One interval for each slot, discounted or not."""


class OpenAdrEvents(Result):
    """A plan or an assignment as OpenADR events."""

    events: list[OpenAdrEvent]
    """Each is ready to post to a VTN."""

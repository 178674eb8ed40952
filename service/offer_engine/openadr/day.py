"""What is published in one go."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from offer_engine.core.errors import InputError
from offer_engine.openadr.events import day_name
from offer_engine.openadr.schema import OpenAdrEvents


@dataclass(frozen=True)
class Day:
    """All the events that a program should hold for one day, as they are posted. There may be none."""

    program_id: str
    name: str
    """What the name of each of the day's events starts with."""
    events: Sequence[dict[str, Any]]

    @classmethod
    def of(cls, export: OpenAdrEvents, program_id: str, start: datetime) -> Self:
        """Refuses an edited export whose events could not be told apart on the VTN."""
        name, seen = day_name(start), set()
        for index, event in enumerate(export.events):
            if event.program_id != program_id:
                raise InputError(
                    f"events[{index}].programID",
                    f"is {event.program_id!r}, but the program is {program_id!r}",
                )
            if not event.event_name.startswith(name) or event.event_name in seen:
                raise InputError(
                    f"events[{index}].eventName",
                    f"must be unique and start with {name!r}, since published events are found by name",
                )
            seen.add(event.event_name)
        return cls(program_id, name, export.model_dump(mode="json")["events"])

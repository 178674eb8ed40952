"""Makes a VTN hold exactly one copy of each of a day's events.

Names are not unique on a VTN and a POST has no idempotency key, so every post follows a look.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import httpx

from offer_engine.core.errors import Fault, InputError
from offer_engine.core.progress import Progress
from offer_engine.core.schema import Result
from offer_engine.core.validation import MOST_FAULTS
from offer_engine.openadr.comparing import difference, schedule_of
from offer_engine.openadr.day import Day
from offer_engine.openadr.events import NAME_PREFIX
from offer_engine.openadr.settings import VtnSettings
from offer_engine.openadr.vtn import Json, PassingError, Vtn, VtnError
from offer_engine.planning.result import Notice

Action = Literal["created", "unchanged", "replaced", "deleted"]


class PublishedEvent(Result):
    """What became of one event."""

    name: str
    """The event's name."""
    id: str
    """The VTN's id for it."""
    action: Action
    """What this run did."""


class Publication(Result):
    """What became of a day's events."""

    events: list[PublishedEvent]
    """The events that the VTN now holds for the day, then those that were deleted."""
    warnings: list[Notice]
    """Things to check on the VTN."""


@dataclass(frozen=True)
class _Step:
    action: Action
    wanted: Json
    stored: Json
    conflict: str | None = None


def publish_day(day: Day, settings: VtnSettings, progress: Progress, *, replace: bool = False) -> Publication:
    """Posts what is missing. If the VTN holds other events for the day, only `replace` changes anything."""
    with httpx.Client() as http:
        vtn = Vtn(settings, http)
        steps = list(_steps(day, vtn.events(day.program_id)))
        if not replace:
            _refuse_conflicts(steps)
        done: list[PublishedEvent] = []
        try:
            for step in steps:
                progress(len(done) / len(steps), f"Event {len(done) + 1} of {len(steps)}")
                done.append(_carry_out(vtn, step))
            warnings = list(_read_back(day, vtn.events(day.program_id)))
        except VtnError as error:
            raise VtnError(
                f"{error}. {len(done)} of {len(steps)} events are done; the same command does the rest"
            ) from None
    return Publication(events=done, warnings=warnings)


def _steps(day: Day, stored: list[Json]) -> Iterator[_Step]:
    spare = {event["id"]: event for event in stored if _name(event).startswith(day.name)}
    for wanted in day.events:
        namesakes = [event for event in spare.values() if _name(event) == _name(wanted)]
        if not namesakes:
            yield _Step("created", wanted, {})
            continue
        best = next((event for event in namesakes if not difference(event, wanted)), namesakes[0])
        conflict = difference(best, wanted)
        yield _Step("replaced" if conflict else "unchanged", wanted, spare.pop(best["id"]), conflict)
    names = set(map(_name, day.events))
    for event in spare.values():
        why = "is a second event of that name" if _name(event) in names else "is not among the new events"
        yield _Step("deleted", {}, event, why)


def _refuse_conflicts(steps: list[_Step]) -> None:
    conflicts = [
        Fault("", f"the VTN's event {step.stored['id']!r}, named {_name(step.stored)!r}, {step.conflict}")
        for step in steps
        if step.conflict
    ]
    if conflicts:
        advice = (
            f"nothing was changed, since the VTN holds {len(conflicts)} other event(s) for this day, which "
            "customers may have seen; --replace overwrites or deletes them"
        )
        raise InputError.of([*conflicts[:MOST_FAULTS], Fault("", advice)])


def _carry_out(vtn: Vtn, step: _Step) -> PublishedEvent:
    if step.action == "created":
        return PublishedEvent(name=_name(step.wanted), id=_create(vtn, step.wanted), action="created")
    if step.action == "replaced":
        vtn.put(step.stored["id"], step.wanted)
    elif step.action == "deleted":
        vtn.delete(step.stored["id"])
    return PublishedEvent(name=_name(step.stored), id=step.stored["id"], action=step.action)


def _create(vtn: Vtn, event: Json) -> str:
    """A post that failed may have been stored. One that timed out may yet be, so it is never repeated."""
    failure: PassingError | None = None

    def attempt() -> str:
        nonlocal failure
        if failure:
            for stored in vtn.events(event["programID"]):
                if _name(stored) == _name(event):
                    return stored["id"]
            if failure.unanswered:
                raise failure
        try:
            return vtn.post(event)
        except PassingError as error:
            failure = error
            raise

    return vtn.retrying(attempt)


def _read_back(day: Day, stored: list[Json]) -> Iterator[Notice]:
    for step in _steps(day, stored):
        if step.action == "created":
            message = (
                f"The VTN took {_name(step.wanted)!r} but does not list it, so publishing again would post "
                "it twice. Check that these credentials may read all events."
            )
            yield Notice(code="event_not_listed", message=message)
        elif step.conflict:
            message = f"The VTN's event {step.stored['id']!r}, named {_name(step.stored)!r}, {step.conflict}."
            yield Notice(code="event_differs", message=message)
    ours = schedule_of(day.events[0]) if day.events else None
    for event in stored:
        other_day = _name(event).startswith(NAME_PREFIX) and not _name(event).startswith(day.name)
        if ours and other_day and (theirs := schedule_of(event)) and theirs.overlaps(ours):
            message = (
                f"The VTN's event {event['id']!r}, named {_name(event)!r}, prices some of these hours too."
            )
            yield Notice(code="events_overlap", message=message)


def _name(event: Json) -> str:
    return str(event.get("eventName") or "")

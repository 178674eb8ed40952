"""`offer-engine publish`."""

import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.cli.documents import read_object
from offer_engine.cli.terminal import JsonFlag, print_json, print_table, progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.customers.saved import SavedAssignment
from offer_engine.openadr.day import Day
from offer_engine.openadr.events import assignment_events, plan_events
from offer_engine.openadr.schema import LATEST_VERSION, PROGRAM_ID, OpenAdrEvents, OpenAdrVersion
from offer_engine.planning.saved import SavedPlan


def publish(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE.json",
            help="A saved broadcast plan, a saved broadcast or robust assignment, or the API's `{events}`.",
        ),
    ],
    program_id: Annotated[
        str | None, typer.Option(help="The VTN's id for the program. Exported events carry their own.")
    ] = None,
    version: Annotated[
        OpenAdrVersion | None, typer.Option(help=f"The VTN's OpenADR version; {LATEST_VERSION} by default.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite or delete other events published for the same day.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the events, and contact no VTN.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Post a day's prices to an OpenADR 3 VTN. Running it again posts nothing twice.

    Set OFFER_ENGINE_VTN_URL, OFFER_ENGINE_VTN_CLIENT_ID and OFFER_ENGINE_VTN_CLIENT_SECRET first.
    """
    from offer_engine.openadr.publishing import publish_day
    from offer_engine.openadr.settings import read_vtn_settings

    data = read_object(file)
    if "events" in data:
        export, day = _exported(data, program_id, version)
    else:
        export, day = _saved(data, str(file), program_id, version or LATEST_VERSION)
    if dry_run:
        print_json(export)
        return
    with progress_bar() as progress:
        publication = publish_day(day, read_vtn_settings(), progress, replace=replace)
    if as_json:
        print_json(publication)
    elif publication.events:
        rows = [(event.name, ascii(event.id)[1:-1], event.action) for event in publication.events]
        print_table(["Event", "VTN's id", "Action"], rows, text_columns=3)
    else:
        print("No cohort holds an offer, so there is nothing to publish.")
    for warning in publication.warnings:
        print(f"warning: {warning.message}", file=sys.stderr)


def _saved(
    data: dict[str, Any], source: str, program_id: str | None, version: OpenAdrVersion
) -> tuple[OpenAdrEvents, Day]:
    if program_id is None or not re.fullmatch(PROGRAM_ID, program_id):
        raise InputError("--program-id", "must be the VTN's id for the program: letters, digits, - and _")
    match data:
        case {"plan": _}:
            assignment = validate(SavedAssignment, data)
            plan = assignment.plan
            export = assignment_events(plan, assignment.result, program_id, version)
        case {"request": _, "result": {"billing": _}}:
            plan = validate(SavedPlan, data)
            export = plan_events(plan, program_id, version)
        case _:
            raise InputError(
                source,
                "holds no finished plan, assignment or events; give a file that `plan --save` or `assign` "
                "wrote, or the answer to the API's GET .../openadr",
            )
    return export, Day.of(export, program_id, plan.result.slots[0].start)


def _exported(
    data: dict[str, Any], program_id: str | None, version: OpenAdrVersion | None
) -> tuple[OpenAdrEvents, Day]:
    export = validate(OpenAdrEvents, data)
    if not export.events:
        raise InputError("events", "is empty, since no cohort holds an offer; there is nothing to publish")
    first = export.events[0]
    if version and any(isinstance(target, str) == (version == "3.0.1") for target in first.targets):
        raise InputError("--version", f"is {version}, but the events were exported for the other version")
    return export, Day.of(export, program_id or first.program_id, first.interval_period.start)

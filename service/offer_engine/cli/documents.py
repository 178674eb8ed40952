"""The JSON files that commands read: requests, and saved plans and assignments."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.cli.terminal import progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.json_text import parse_json
from offer_engine.core.validation import validate
from offer_engine.customers.saved import SavedAssignment
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.saved import SavedPlan

RequestFile = Annotated[
    Path, typer.Argument(metavar="REQUEST.json", help="The request as JSON, or - for standard input.")
]
PlanFile = Annotated[
    Path,
    typer.Argument(
        metavar="PLAN.json",
        help="A plan from `plan --save`, `evaluate --save` or the API; or a request, which is planned first.",
    ),
]


def read_object(path: Path) -> dict[str, Any]:
    """The JSON object in a file, or on standard input for `-`."""
    data = parse_json(sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes(), str(path))
    if not isinstance(data, dict):
        raise InputError(str(path), f"must hold a JSON object, but starts with {json.dumps(data)[:20]}")
    return data


def read_plan(path: Path) -> SavedPlan:
    """The plan that a `PlanFile` argument names."""
    data = read_object(path)
    if "request" in data:
        if data.get("result") is None:
            raise InputError(str(path), "holds a job without a result; fetch it again when it has succeeded")
        return validate(SavedPlan, data)
    if "billing" in data:
        raise InputError(str(path), "holds a result without its request; write the plan with `plan --save`")

    from offer_engine.planning.planner import make_plan

    request = validate(PlanRequest, data)
    with progress_bar() as progress:
        return SavedPlan(request=request, result=make_plan(request, progress))


def read_assignment(path: Path) -> SavedAssignment:
    """What `assign` saved, with the path of its table as seen from here."""
    with path.open("rb") as file:
        if path.suffix != ".json" and b"{" not in file.read(100):
            raise InputError(
                str(path), "is not JSON; give the .json file that `assign` saved beside its table"
            )
    data = read_object(path)
    if "plan" not in data:
        raise InputError(str(path), "holds no assignment with its plan; give the file that `assign` saved")
    saved = validate(SavedAssignment, data)
    saved.result.file_id = str(path.resolve().parent / saved.result.file_id)
    return saved

"""Turns pydantic's findings into faults that name the field and the cause."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from offer_engine.core.errors import Fault, InputError

MOST_FAULTS = 20

Model = TypeVar("Model", bound=BaseModel)

_MESSAGES = {
    "missing": "is required",
    "extra_forbidden": "is not a known field; check its spelling and its place",
    "float_type": "must be a number, not {given}",
    "int_type": "must be a whole number, not {given}",
    "string_type": "must be a string, not {given}",
    "bool_type": "must be true or false, not {given}",
    "list_type": "must be a list, not {given}",
    "model_type": "must be an object, not {given}",
    "model_attributes_type": "must be an object, not {given}",
    "finite_number": "must be a finite number, not {given}",
    "literal_error": "must be {expected}, not {given}",
    "greater_than": "must be above {gt:g}, but is {given}",
    "greater_than_equal": "must be at least {ge:.12g}, but is {given}",
    "less_than": "must be below {lt:g}, but is {given}",
    "less_than_equal": "must be at most {le:.12g}, but is {given}",
    "too_short": "needs at least {min_length} items, but has {actual_length}",
    "too_long": "has {actual_length} items, but the limit is {max_length}",
}


def validate(model: type[Model], data: object) -> Model:
    """`data` as a `model`, or an `InputError` that lists what is wrong with it."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError.of(faults(error.errors(include_url=False))) from None


def faults(findings: Iterable[Mapping[str, Any]]) -> list[Fault]:
    """The first faults among pydantic's `errors()`.

    A validator may raise `InputError`, with fields relative to the model or field that it checks.
    """
    found: list[Fault] = []
    for finding in findings:
        cause = finding.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            found += [Fault(_path([*finding["loc"], field]), message) for field, message in cause.errors]
        else:
            found.append(Fault(_path(finding["loc"]), _message(finding)))
        if len(found) >= MOST_FAULTS:
            break
    return found[:MOST_FAULTS]


def _path(location: Iterable[str | int]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:120]}" for step in location if step != "")
    return "".join(steps).replace(".[", "[").removeprefix(".").encode(errors="replace").decode()


def _message(finding: Mapping[str, Any]) -> str:
    if template := _MESSAGES.get(finding["type"]):
        return template.format(given=_describe(finding.get("input")), **finding.get("ctx", {}))
    return finding["msg"].removeprefix("Value error, ")


def _describe(value: object) -> str:
    """A value as its JSON author would call it, short and always safe to echo."""
    match value:
        case None:
            return "null"
        case bool():
            return "true" if value else "false"
        case float() if not math.isfinite(value):
            return "NaN" if math.isnan(value) else "Infinity"
        case int() if abs(value) > 10**30:
            return "a number of over 30 digits"
        case int() | float():
            return repr(value)
        case str():
            return f"the string {value[:40]!r}"
        case dict():
            return "an object"
        case _:
            return f"a {type(value).__name__}"

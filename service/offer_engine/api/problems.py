"""Every error is an RFC 9457 problem."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match
from structlog.contextvars import get_contextvars

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Result
from offer_engine.core.validation import faults
from offer_engine.jobs.errors import BusyError, ConflictError, NotFoundError, UnavailableError
from offer_engine.jobs.logs import log
from offer_engine.jobs.schema import FieldError, printable

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_SECONDS = 5

_MEANINGS = {
    400: "The body broke off, or is not the multipart form that it claims to be.",
    401: "The API key is missing, unknown or revoked.",
    403: "The key lacks a scope; or, on a service without keys, the `Host` or `Origin` is foreign.",
    404: "Nothing has this id.",
    408: "The body stopped arriving.",
    409: "The call contradicts what is stored.",
    413: "The body is over its limit.",
    422: "The input is wrong. `errors` names each field and the cause.",
    429: "There is no room for more work. Try again after `Retry-After`.",
    500: "A fault of the service. Its log has the `request_id`.",
    503: "The database or the file storage is out of reach or full. Try again after `Retry-After`.",
}
_RETRY = {429, 503}
_STATUSES = {NotFoundError: 404, ConflictError: 409, BusyError: 429, UnavailableError: 503}


class Problem(Result):
    """Why a call was refused (RFC 9457)."""

    type: str
    """Always `about:blank`: the status says what kind of problem it is."""
    title: str
    """The name of the status."""
    status: int
    """The HTTP status."""
    detail: str
    """What is wrong, and what would be right."""
    errors: list[FieldError]
    """For a 413 or a 422, each fault with its field. Otherwise empty."""
    request_id: str
    """The call's id in the service's log."""


class TooLargeError(InputError):
    """A body or a file is over its limit."""


def problem(
    status: int, detail: str, errors: Sequence[FieldError] = (), headers: Mapping[str, str] | None = None
) -> Response:
    body = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=printable(detail),
        errors=list(errors),
        request_id=get_contextvars().get("request_id", ""),
    )
    retry = {"Retry-After": str(RETRY_AFTER_SECONDS)} if status in _RETRY else {}
    return Response(body.model_dump_json(), status, {**retry, **(headers or {})}, MEDIA_TYPE)


def problem_for(error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError.of(faults({**finding, "loc": finding["loc"][1:]} for finding in error.errors()))
    if isinstance(error, InputError):
        status = 413 if isinstance(error, TooLargeError) else 422
        return problem(status, "; ".join(map(str, error.errors)), FieldError.all_of(error))
    if isinstance(error, HTTPException):
        return problem(error.status_code, error.detail, headers=error.headers)
    if isinstance(error, UnavailableError):
        log.warning("unavailable", exc_info=error.__cause__)
    if known := _STATUSES.get(type(error)):
        return problem(known, str(error))
    log.error("request_failed", exc_info=error)
    return problem(500, "The call failed through a fault of the service. Its log has this request_id.")


def answer_with_problems(app: FastAPI) -> None:
    """Replaces FastAPI's own answers. The outermost middleware answers for every other error."""

    async def answer(request: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException) and error.status_code == 405:
            # Starlette names the methods of only the first route with this path.
            routes = [route for route in app.routes if route.matches(request.scope)[0] != Match.NONE]
            allowed = sorted({method for route in routes for method in getattr(route, "methods", ["GET"])})
            return problem(
                405, f"This path takes {' or '.join(allowed)}.", headers={"Allow": ", ".join(allowed)}
            )
        return problem_for(error)

    for kind in (RequestValidationError, HTTPException):
        app.add_exception_handler(kind, answer)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI's `responses` for these problems."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    retry = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}
    return {
        status: {"description": _MEANINGS[status], "content": content}
        | ({"headers": retry} if status in _RETRY else {})
        for status in statuses
    }

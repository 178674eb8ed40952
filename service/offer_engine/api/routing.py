"""What the routes share."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

from fastapi import FastAPI, Path, Query, Request, Response
from pydantic import BaseModel

from offer_engine.api.access import needs
from offer_engine.api.problems import documented
from offer_engine.jobs.scopes import Scope
from offer_engine.jobs.service import Service

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])

Id = Annotated[str, Path(description="The id that the service gave it.")]
Limit = Annotated[int, Query(ge=1, le=200, description="The most items on a page.")]
Cursor = Annotated[
    str | None, Query(pattern=r"^[0-9]{0,18}$", description="The `next_cursor` of the page before.")
]
DEFAULT_LIMIT = 50

LOCATION = {"Location": {"description": "The path to read it from.", "schema": {"type": "string"}}}


class Routes:
    """Adds routes under /v1, each with its scopes and its documented problems."""

    def __init__(self, app: FastAPI, tag: str) -> None:
        self._app, self._tag = app, tag

    def add(
        self,
        call: str,
        operation_id: str,
        scopes: Sequence[Scope],
        problems: Sequence[int] = (),
        **options: Any,
    ) -> Callable[[Endpoint], Endpoint]:
        """`call` is a method and a path, such as "GET /plans"."""
        method, path = call.split()
        statuses = sorted({401, 403, 422, 500, 503, *problems, *([404] if "{id}" in path else [])})

        def register(endpoint: Endpoint) -> Endpoint:
            purpose = options.pop("description", None) or " ".join((endpoint.__doc__ or "").split())
            self._app.add_api_route(
                f"/v1{path}",
                endpoint,
                methods=[method],
                operation_id=operation_id,
                summary=operation_id.replace("_", " ").capitalize(),
                description=f"{purpose}\n\nScope: {' and '.join(f'`{scope}`' for scope in scopes)}.",
                tags=[self._tag],
                dependencies=needs(*scopes),
                responses=options.pop("responses", {}) | documented(*statuses),
                **options,
            )
            return endpoint

        return register


def service_of(request: Request) -> Service:
    return request.app.state.service


def json_response(body: BaseModel | str, status: int = 200, location: str | None = None) -> Response:
    """An answer that FastAPI does not validate a second time."""
    text = body if isinstance(body, str) else body.model_dump_json()
    return Response(text, status, {"Location": location} if location else None, "application/json")

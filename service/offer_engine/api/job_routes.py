"""The five routes that every kind of job has."""

import asyncio
from contextlib import suppress
from typing import Annotated, Any

from fastapi import FastAPI, Header, Query, Request, Response
from pydantic import Field, create_model

from offer_engine.api.access import caller_of
from offer_engine.api.bodies import BODY_PROBLEMS, json_body, read_json
from offer_engine.api.routing import (
    DEFAULT_LIMIT,
    LOCATION,
    Cursor,
    Id,
    Limit,
    Routes,
    json_response,
    service_of,
)
from offer_engine.jobs import store
from offer_engine.jobs.errors import ConflictError, NotFoundError, UnavailableError
from offer_engine.jobs.kinds.kind import Kind
from offer_engine.jobs.logs import log
from offer_engine.jobs.metrics import observe_ending
from offer_engine.jobs.schema import UNFINISHED, JobInfo, JobList
from offer_engine.jobs.scopes import Scope
from offer_engine.jobs.sources import FILE
from offer_engine.jobs.storage import outputs_key

Wait = Annotated[
    float,
    Query(ge=0, le=60, allow_inf_nan=False, description="The longest wait for the job's end, in seconds."),
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes a repeat of this request return the first job. With another body, it is a 409.",
    ),
]


def add_job_routes(app: FastAPI, kind: Kind[Any, Any]) -> None:
    name, path, routes = kind.name, f"/{kind.name}s", Routes(app, f"{kind.name}s")
    read = [Scope.CUSTOMERS if kind.customer_data else Scope.READ]
    run = [Scope.RUN, Scope.CUSTOMERS] if kind.customer_data else [Scope.RUN]
    job = _job_schema(kind)

    @routes.add(
        f"POST {path}",
        f"create_{name}",
        run,
        [*BODY_PROBLEMS, 409, 429],
        description=kind.purpose,
        status_code=201,
        response_model=job,
        responses={
            201: {"description": "The job has ended. Its `status` says how.", "headers": LOCATION},
            202: {
                "description": "The job is stored, and has not ended yet.",
                "headers": LOCATION,
                "model": job,
            },
        },
        openapi_extra=json_body(kind.request),
    )
    async def create(request: Request, wait: Wait = 30, idempotency_key: IdempotencyKey = None) -> Response:
        stored = await _submit(request, kind, idempotency_key)
        if wait and stored.info.status in UNFINISHED:
            # Whatever happens during the wait, the caller must learn the id of the job that was stored.
            with suppress(UnavailableError, NotFoundError):
                stored = await service_of(request).job(name, stored.info.id, wait)
        status = 202 if stored.info.status in UNFINISHED else 201
        return json_response(stored.json(), status, f"/v1{path}/{stored.info.id}")

    @routes.add(f"GET {path}", f"list_{name}s", read, response_model=JobList)
    async def list_jobs(request: Request, limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None) -> Response:
        """List the jobs, newest first, without their requests and results."""
        return json_response(await service_of(request).database.read(store.list_jobs, name, limit, cursor))

    @routes.add(f"GET {path}/{{id}}", f"get_{name}", read, response_model=job)
    async def get(request: Request, id: Id, wait: Wait = 0) -> Response:
        """Read a job, at once or as soon as it ends."""
        return json_response((await service_of(request).job(name, id, wait)).json())

    @routes.add(f"POST {path}/{{id}}/cancel", f"cancel_{name}", run, response_model=job)
    async def cancel(request: Request, id: Id) -> Response:
        """Stop a job, and free its worker. A job that has ended stays as it is."""
        database, caller = service_of(request).database, caller_of(request)
        if (await database.read(store.get_info, [name], id)).created_by != caller.id:
            # The answer holds the whole job, so this would be a way to read any.
            caller.require(read)
        stored, ended = await database.write(store.cancel, name, id)
        if ended:
            log.info("job_ended", job_id=id, status="cancelled")
            observe_ending(name, "cancelled", None, {})
        return json_response(stored.json())

    @routes.add(f"DELETE {path}/{{id}}", f"delete_{name}", run, [409], status_code=204)
    async def delete(request: Request, id: Id) -> None:
        """Delete a job and its files, unless another job rests on them. A running job stops."""
        service = service_of(request)
        await service.database.write(store.delete, name, id)
        log.info("job_deleted", job_id=id)
        if kind.customer_data:
            await asyncio.to_thread(service.storage.remove, outputs_key(id))


def _job_schema(kind: Kind[Any, Any]) -> type[JobInfo]:
    result: Any = kind.result | None
    return create_model(
        f"{kind.name.capitalize()}Job",
        __base__=JobInfo,
        __doc__=f"One {kind.name}, with its request and its result.",
        request=(kind.request, Field(description="The request as it was sent, without the defaults.")),
        result=(result, Field(description="Null unless `status` is `succeeded`.")),
    )


async def _submit(request: Request, kind: Kind[Any, Any], idempotency_key: str | None) -> store.Job:
    service, caller = service_of(request), caller_of(request)
    body, text = await read_json(request, kind.request)
    references = list(kind.references(body))
    if any(reference.kinds == FILE for reference in references):
        caller.require([Scope.CUSTOMERS])
    if kind.check:
        # Where the reference is bad, `submit` says so.
        with suppress(NotFoundError, ConflictError):
            earlier = await service.database.read(store.load_result, references[0].kinds, references[0].id)
            await asyncio.to_thread(kind.check, body, earlier)
    submission = store.Submission(
        kind.name, kind.lane, text, references, kind.describe(body), caller.id, idempotency_key
    )
    job, is_new = await service.database.write(store.submit, submission, service.settings.max_queued_jobs)
    if is_new:
        log.info("job_queued", job_id=job.info.id)
    return job

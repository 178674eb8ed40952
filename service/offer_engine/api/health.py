"""Probes and metrics. They need no key, and tell nothing about any job or customer."""

from typing import Literal

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from offer_engine.api.problems import documented, problem
from offer_engine.api.routing import json_response, service_of
from offer_engine.core.schema import Result
from offer_engine.jobs import store
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.metrics import DATABASE_UP, observe_backlog


class Health(Result):
    """The answer of a probe that passes."""

    status: Literal["ok"]
    """Always `ok`."""


def add_health_routes(app: FastAPI) -> None:
    for path, operation_id, endpoint, problems, answer in (
        ("/healthz", "get_health", health, [403], {"response_model": Health}),
        ("/readyz", "get_readiness", readiness, [403, 503], {"response_model": Health}),
        ("/metrics", "get_metrics", metrics, [403], {"response_class": PlainTextResponse}),
    ):
        app.get(path, operation_id=operation_id, tags=["service"], responses=documented(*problems), **answer)(
            endpoint
        )


async def health() -> Response:
    """Whether the process answers. It asks neither the database nor a worker."""
    return json_response(Health(status="ok"))


async def readiness(request: Request) -> Response:
    """Whether the workers have warmed up, the database answers, and the file storage has answered."""
    service = service_of(request)
    if not service.is_warm:
        return problem(503, "The workers are warming up. Jobs are accepted, and wait for them.")
    await service.check_stores()
    return json_response(Health(status="ok"))


async def metrics(request: Request) -> Response:
    """Requests, the queue's depth and age, solve times and gaps, for Prometheus."""
    try:
        observe_backlog(await service_of(request).database.read(store.backlog))
        DATABASE_UP.set(1)
    except UnavailableError:
        DATABASE_UP.set(0)
    return Response(generate_latest(), media_type=CONTENT_TYPE_PLAIN_0_0_4)

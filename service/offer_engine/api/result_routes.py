"""Other views of a finished job: one customer's offers, and OpenADR events."""

import asyncio
from typing import Annotated

from fastapi import FastAPI, Path, Query, Request, Response

from offer_engine.api.routing import Id, Routes, json_response, service_of
from offer_engine.customers.assignment_schema import CustomerAssignment
from offer_engine.jobs import reads, store
from offer_engine.jobs.errors import NotFoundError
from offer_engine.jobs.scopes import Scope
from offer_engine.jobs.sources import ASSIGNMENT, PLAN
from offer_engine.openadr.events import assignment_events, plan_events
from offer_engine.openadr.schema import LATEST_VERSION, OpenAdrEvents, OpenAdrVersion, ProgramId

CustomerId = Annotated[str, Path(description="The customer's id in the roster, percent-encoded.")]
Version = Annotated[OpenAdrVersion, Query(description="The OpenADR version that the VTN speaks.")]


def add_result_routes(app: FastAPI) -> None:
    plans, assignments = Routes(app, "plans"), Routes(app, "assignments")
    plans.add(
        "GET /plans/{id}/openadr", "export_plan_openadr", [Scope.READ], [409], response_model=OpenAdrEvents
    )(export_plan)
    assignments.add(
        "GET /assignments/{id}/openadr",
        "export_assignment_openadr",
        [Scope.CUSTOMERS],
        [409],
        response_model=OpenAdrEvents,
    )(export_assignment)
    assignments.add(
        "GET /assignments/{id}/customers/{customer_id:path}",
        "get_assignment_customer",
        [Scope.CUSTOMERS],
        [409, 429],
        response_model=CustomerAssignment,
    )(get_customer)


async def export_plan(
    request: Request, id: Id, program_id: ProgramId, version: Version = LATEST_VERSION
) -> Response:
    """A broadcast plan or evaluation as one price event for everyone."""
    sources = await service_of(request).database.read(store.load_result, PLAN, id)
    return await asyncio.to_thread(lambda: json_response(plan_events(sources.plan(id), program_id, version)))


async def export_assignment(
    request: Request, id: Id, program_id: ProgramId, version: Version = LATEST_VERSION
) -> Response:
    """A broadcast or robust assignment as price events for its cohorts, so that controls see no discount."""
    sources = await service_of(request).database.read(store.load_result, ASSIGNMENT, id)
    return await asyncio.to_thread(
        lambda: json_response(assignment_events(*sources.assignment(id), program_id, version))
    )


async def get_customer(request: Request, id: Id, customer_id: CustomerId) -> Response:
    """One customer's group, offers and billing rules."""
    service = service_of(request)
    sources = await service.database.read(store.load_result, ASSIGNMENT, id)
    found = await service.readers.call(reads.look_up_customer, sources, service.storage.url, id, customer_id)
    if found is None:
        raise NotFoundError(f"The roster of {id} has no such customer.")
    return json_response(found)

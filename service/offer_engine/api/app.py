"""The HTTP application and its OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from offer_engine import __version__, web
from offer_engine.api import file_routes, forecast_routes
from offer_engine.api.access import Gate
from offer_engine.api.health import add_health_routes
from offer_engine.api.job_routes import add_job_routes
from offer_engine.api.middleware import Envelope
from offer_engine.api.problems import Problem, answer_with_problems
from offer_engine.api.result_routes import add_result_routes
from offer_engine.jobs.kinds import KINDS
from offer_engine.jobs.service import Service

_DESCRIPTION = """\
Finds the discounts that move tomorrow's load most cheaply, assigns them to customers and settles them.

Creating a job stores it, and then waits up to `wait` seconds: the answer is 201 if the job has ended, and
202 if not. Slots count from 0. Every price, discount and discomfort is per MWh. Errors are
`application/problem+json`.
"""

_COMMON: dict[str, Any] = {
    "redirect_slashes": False,
    # FastAPI's own traces hold whole paths, and so customers' ids.
    "telemetry": {"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
}


def api_app(service: Service | None, gate: Gate | None) -> FastAPI:
    app = FastAPIOffline(
        title="Offer Engine",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        static_url="/docs/static",
        # By default Swagger UI sends the document's address to an outside validator.
        swagger_ui_parameters={"validatorUrl": None},
        separate_input_output_schemas=False,
        **_COMMON,
    )
    for kind in KINDS.values():
        add_job_routes(app, kind)
    add_result_routes(app)
    forecast_routes.add_forecast_routes(app)
    file_routes.add_file_routes(app)
    web.mount(app)
    _complete_document(app)
    return _finish(app, service, gate)


def probe_app(service: Service) -> FastAPI:
    """All that a worker serves."""
    return _finish(FastAPI(openapi_url=None, **_COMMON), service, None)


def openapi_document() -> dict[str, Any]:
    return api_app(None, None).openapi()


def _finish(app: FastAPI, service: Service | None, gate: Gate | None) -> FastAPI:
    app.state.service, app.state.gate = service, gate
    add_health_routes(app)
    answer_with_problems(app)
    app.add_middleware(Envelope)
    return app


def _complete_document(app: FastAPI) -> None:
    """Adds the schemas that FastAPI cannot see: those of problems and of the forms that we stream."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
        del problem["$defs"]
        for schema in (problem, forecast_routes.FORM_SCHEMA, file_routes.UPLOAD_SCHEMA):
            document["components"]["schemas"][schema["title"]] = schema
        return document

    app.openapi = openapi  # type: ignore[method-assign]

"""Around every request: its id, the guard against foreign pages, its log line and its metrics."""

import re
import secrets
import time
from http import HTTPMethod

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from structlog.contextvars import bind_contextvars, clear_contextvars

from offer_engine.api.problems import problem_for
from offer_engine.jobs.logs import log
from offer_engine.jobs.metrics import REQUEST_SECONDS, REQUESTS

_PROBES = ("/healthz", "/readyz", "/metrics")


class Envelope:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start, headers, status = time.perf_counter(), Headers(scope=scope), 0
        given = headers.get("x-request-id", "")
        request_id = given if re.fullmatch(r"[A-Za-z0-9._-]{1,64}", given) else secrets.token_hex(8)
        clear_contextvars()
        bind_contextvars(request_id=request_id)

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, added = message["status"], MutableHeaders(scope=message)
                added["X-Request-ID"] = request_id
                added.setdefault("X-Content-Type-Options", "nosniff")
                added.setdefault("Cache-Control", "no-store")
            await send(message)

        try:
            if gate := scope["app"].state.gate:
                await gate.refuse_foreign(headers)
            await self._app(scope, receive, send_marked)
        except Exception as error:
            response = problem_for(error)
            if not status:
                await response(scope, receive, send_marked)
        finally:
            _observe(scope, status, time.perf_counter() - start)


def _observe(scope: Scope, status: int, seconds: float) -> None:
    # Only a route's template is logged, since a path or a query may hold a customer's id.
    route = getattr(scope.get("route"), "path_format", "other")
    method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "OTHER"
    REQUESTS.labels(method, route, status).inc()
    REQUEST_SECONDS.labels(method, route).observe(seconds)
    write = log.debug if route in _PROBES else log.info
    write("request", method=method, route=route, status=status, seconds=round(seconds, 4))

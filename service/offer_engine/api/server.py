"""Runs a `serve` or `worker` process until a signal stops it."""

import asyncio
import errno
import signal
import socket
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AbstractContextManager, asynccontextmanager, nullcontext

import uvicorn
from fastapi import FastAPI

from offer_engine.api.access import HOW_TO_MAKE_A_KEY, Gate
from offer_engine.api.app import api_app, probe_app
from offer_engine.core.errors import InputError
from offer_engine.core.loopback import is_loopback
from offer_engine.jobs import keys
from offer_engine.jobs.database import Database
from offer_engine.jobs.logs import log
from offer_engine.jobs.loops import first_of
from offer_engine.jobs.migrate import open_database
from offer_engine.jobs.service import Service, start_service
from offer_engine.jobs.settings import Settings

Greeting = Callable[[str, str], Coroutine[None, None, None]]
"""Runs once the API listens, with its address and a key."""

_SHORT_KEY = 20
_LAST_ANSWERS_SECONDS = 3


async def serve_api(settings: Settings, host: str, port: int, greet: Greeting | None) -> None:
    with open_database(settings) as database:
        family, address = _resolve(host, port)
        on_loopback = is_loopback(address[0])
        if not on_loopback and not _has_keys(settings, database):
            raise InputError(
                "--host",
                f"{host} can be reached from other machines, so it needs an API key. {HOW_TO_MAKE_A_KEY}",
            )
        if any(len(key) < _SHORT_KEY for key in settings.environment_keys):
            log.warning("short_api_key", advice=f"use at least {_SHORT_KEY} random characters")
        gate = Gate(database, settings.environment_keys, on_loopback=on_loopback)
        with _listen(family, address) as listener:
            async with _running(settings, database, listener, lambda service: api_app(service, gate)) as stop:
                if greet:
                    await first_of(greet(_url(listener), gate.own_key()), _wait(stop))
                await stop.wait()


async def serve_worker(settings: Settings, host: str, port: int | None) -> None:
    with (
        open_database(settings) as database,
        nullcontext() if port is None else _listen(*_resolve(host, port)) as listener,
    ):
        async with _running(settings, database, listener, probe_app) as stop:
            await stop.wait()


async def _wait(event: asyncio.Event) -> None:
    await event.wait()


def _has_keys(settings: Settings, database: Database) -> bool:
    with database.reading() as connection:
        return bool(settings.environment_keys) or any(
            not key.revoked_at for key in keys.list_keys(connection)
        )


@asynccontextmanager
async def _running(
    settings: Settings, database: Database, listener: socket.socket | None, app: Callable[[Service], FastAPI]
) -> AsyncIterator[asyncio.Event]:
    """Yields the event of the first signal, and drains on the way out. A second signal cuts that short."""
    stop, hurry = asyncio.Event(), asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: (hurry if stop.is_set() else stop).set()
        )
    async with start_service(settings, database) as service:
        server = listener and _Server(app(service), settings.drain_seconds + _LAST_ANSWERS_SECONDS)
        answering = server and listener and asyncio.create_task(server.serve([listener]))
        log.info(
            "listening" if listener else "started", url=listener and _url(listener), workers=settings.workers
        )
        try:
            yield stop
        finally:
            log.info("draining")
            if server:
                server.should_exit = True
            await service.drain(hurry)
            if answering:
                await answering
    log.info("stopped")


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, closing_seconds: float) -> None:
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            # Longer than clients and load balancers keep an idle connection, so that they close it first.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=round(closing_seconds),
        )
        super().__init__(config)

    def capture_signals(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return nullcontext()


def _resolve(host: str, port: int) -> tuple[socket.AddressFamily, tuple[str, int]]:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    except (OSError, UnicodeError):
        raise InputError("--host", f"{host!r} is not an address of this machine") from None
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address  # type: ignore[return-value]


def _listen(family: socket.AddressFamily, address: tuple[str, int]) -> socket.socket:
    # asyncio turns off Nagle's delay only for a socket that names its protocol.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind(address)
        listener.listen()
    except OSError as error:
        listener.close()
        if error.errno == errno.EADDRINUSE:
            raise OSError(
                f"port {address[1]} is in use; stop what uses it, or choose another with --port"
            ) from None
        raise OSError(f"cannot listen on {address[0]}, port {address[1]}: {error.strerror}") from None
    return listener


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

"""`offer-engine worker`"""

from typing import Annotated

import typer

from offer_engine.core.errors import InputError


def worker(
    host: Annotated[str, typer.Option(help="Address for --port.")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Serve /healthz, /readyz and /metrics on this port.")
    ] = None,
) -> None:
    """Run the jobs that servers on the same database have queued."""
    import asyncio

    from offer_engine.api.server import serve_worker
    from offer_engine.jobs.logs import configure_logs
    from offer_engine.jobs.settings import PREFIX, load_settings

    settings = load_settings()
    if not settings.workers:
        raise InputError(f"{PREFIX}WORKERS", "is 0, but a worker needs at least 1")
    configure_logs(settings.log_level)
    asyncio.run(serve_worker(settings, host, port))

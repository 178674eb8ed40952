"""The queue of many machines, and all that the service knows of Procrastinate.

A ticket carries a job's id to one worker, and is done once that worker has tried to claim the job. From
then on the job's lease takes over. So a ticket that comes twice, or for a cancelled job, does no harm.
"""

from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress

import psycopg
import sqlalchemy as sa
from procrastinate import App, PsycopgConnector, SyncPsycopgConnector
from procrastinate.exceptions import ConnectorException
from procrastinate.jobs import Status

from offer_engine.jobs.database import UNAVAILABLE, Database
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.lanes import LANES

# It never opens a connection of its own.
_issuer = App(connector=SyncPsycopgConnector())


def issue_ticket(connection: sa.Connection, job_id: str, lane: str) -> None:
    """Enqueues inside the transaction that stores the job, so there is never one without the other."""
    own = connection.connection.driver_connection
    with _outages():
        task = _issuer.configure_task("run_job", queue=lane, priority=-LANES.index(lane), connection=own)
        task.defer(job_id=job_id)


class TicketQueue:
    """One process's end of the queue."""

    def __init__(self, database: Database, lease_seconds: float) -> None:
        # Each call is one statement. Left in a transaction, a machine that froze would keep its locks.
        self._connector = PsycopgConnector(
            conninfo=database.conninfo,
            kwargs={"autocommit": True},
            min_size=1,
            max_size=2,
            timeout=5,
            reconnect_timeout=5,
        )
        self._manager = App(connector=self._connector).job_manager
        self._lease_seconds = lease_seconds
        self._worker_id: int | None = None

    @asynccontextmanager
    async def next_job(self, lanes: Sequence[str]) -> AsyncIterator[str | None]:
        try:
            with _outages():
                if self._worker_id is None:
                    self._worker_id = await self._manager.register_worker()
                ticket = await self._manager.fetch_job(list(lanes), self._worker_id)
            yield str(ticket.task_kwargs["job_id"]) if ticket else None
        except BaseException:
            # Without its heartbeat, any ticket that the old registration holds is soon offered again.
            self._worker_id = None
            raise
        if ticket:
            try:
                await self._manager.finish_job(ticket, Status.SUCCEEDED, delete_job=True)
            except (ConnectorException, psycopg.Error):
                self._worker_id = None

    async def tend(self) -> None:
        """Sends a heartbeat, and offers again the tickets of workers that send none."""
        with _outages():
            if self._worker_id is not None:
                await self._manager.update_heartbeat(self._worker_id)
            for ticket in await self._manager.get_stalled_jobs(seconds_since_heartbeat=self._lease_seconds):
                with suppress(ConnectorException):  # Another machine was first.
                    await self._manager.retry_job(ticket)
            await self._manager.prune_stalled_workers(3600 + self._lease_seconds)

    async def open(self) -> None:
        with _outages():
            await self._connector.open_async()

    async def close(self) -> None:
        await self._connector.close_async()


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except (ConnectorException, psycopg.Error) as error:
        raise UnavailableError(UNAVAILABLE) from error

"""Where a free worker gets its next job."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from typing import Protocol

from offer_engine.jobs import attempts
from offer_engine.jobs.database import Database


class Queue(Protocol):
    def next_job(self, lanes: Sequence[str]) -> AbstractAsyncContextManager[str | None]:
        """The id of a job to claim inside the block, or None where none waits."""

    async def tend(self) -> None:
        """Upkeep, to be called several times in each lease."""


class TableQueue:
    """On SQLite, the jobs table is its own queue."""

    def __init__(self, database: Database) -> None:
        self._database = database

    @asynccontextmanager
    async def next_job(self, lanes: Sequence[str]) -> AsyncIterator[str | None]:
        yield await self._database.read(attempts.oldest_queued, lanes)

    async def tend(self) -> None:
        """A table needs no upkeep."""


@asynccontextmanager
async def open_queue(database: Database, lease_seconds: float) -> AsyncIterator[Queue]:
    if not database.is_postgres:
        yield TableQueue(database)
        return

    from offer_engine.jobs.tickets import TicketQueue

    queue = TicketQueue(database, lease_seconds)
    await queue.open()
    try:
        yield queue
    finally:
        await queue.close()

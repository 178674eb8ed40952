"""Wakes coroutines when a job is queued or ends. A waiter holds no thread and no connection."""

import asyncio
from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager, contextmanager

from offer_engine.jobs import store
from offer_engine.jobs.database import NEWS_CHANNEL, Database
from offer_engine.jobs.loops import in_background, repeat

POLL_SECONDS = 0.25
"""For news that does not arrive: from another process on SQLite, or while PostgreSQL's connection is down."""


class Watch:
    def __init__(self, database: Database) -> None:
        self.work = asyncio.Event()
        """Set when there may be a job to start. Whoever starts jobs clears it."""
        self._database = database
        self._waiters: dict[str, set[asyncio.Event]] = {}

    def running(self) -> AbstractAsyncContextManager[None]:
        loop = asyncio.get_running_loop()
        self._database.on_news = lambda topic: loop.call_soon_threadsafe(self._deliver, topic)
        listeners = [repeat(self._listen)] if self._database.is_postgres else []
        return in_background(repeat(self._poll, POLL_SECONDS), *listeners)

    @contextmanager
    def end_of(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set when the job ends or is deleted."""
        ended = asyncio.Event()
        waiters = self._waiters.setdefault(job_id, set())
        waiters.add(ended)
        try:
            yield ended
        finally:
            waiters.remove(ended)
            if not waiters:
                del self._waiters[job_id]

    def _deliver(self, topic: str) -> None:
        for event in [self.work] if topic == store.QUEUED else self._waiters.get(topic, ()):
            event.set()

    async def _poll(self) -> None:
        if awaited := set(self._waiters):
            for job_id in awaited - await self._database.read(store.unfinished):
                self._deliver(job_id)

    async def _listen(self) -> None:
        from psycopg import AsyncConnection

        async with await AsyncConnection.connect(self._database.conninfo, autocommit=True) as connection:
            await connection.execute(f"LISTEN {NEWS_CHANNEL}")
            async for news in connection.notifies():
                self._deliver(news.payload)

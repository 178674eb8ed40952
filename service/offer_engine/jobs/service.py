"""The running parts of one `serve` or `worker` process, put together."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, aclosing, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from offer_engine.jobs import store
from offer_engine.jobs.database import Database
from offer_engine.jobs.loops import first_of, wait_for
from offer_engine.jobs.readers import Readers
from offer_engine.jobs.runner import Runner, run_jobs
from offer_engine.jobs.schema import UNFINISHED
from offer_engine.jobs.scratch import scratch_folder
from offer_engine.jobs.settings import Settings
from offer_engine.jobs.storage import Storage
from offer_engine.jobs.watch import Watch


@dataclass
class Service:
    settings: Settings
    database: Database
    storage: Storage
    scratch: Path
    watch: Watch
    readers: Readers
    runner: Runner | None
    """None in an API that only queues."""
    _drained: asyncio.Event = field(default_factory=asyncio.Event)
    _storage_answered: bool = False

    @property
    def is_warm(self) -> bool:
        return self.runner is None or self.runner.crew.warm.is_set()

    async def check_stores(self) -> None:
        """The file storage need only answer once. That proves its settings, and plans can do without it."""
        await self.database.read(store.backlog)
        if not self._storage_answered:
            await asyncio.to_thread(self.storage.check)
            self._storage_answered = True

    async def job(self, kind: str, job_id: str, wait_seconds: float) -> store.Job:
        """A job, as soon as it has ended or the time is up."""
        if wait_seconds:
            with self.watch.end_of(job_id) as ended:
                if (await self.database.read(store.get_info, [kind], job_id)).status in UNFINISHED:
                    await first_of(wait_for(ended, wait_seconds), self._drained.wait())
        return await self.database.read(store.get, [kind], job_id)

    async def drain(self, hurry: asyncio.Event) -> None:
        """Finishes or hands back this process's jobs, and then lets every waiting request answer."""
        if self.runner:
            await self.runner.drain(hurry)
        self._drained.set()


@asynccontextmanager
async def start_service(settings: Settings, database: Database) -> AsyncIterator[Service]:
    # With the default of a few threads, slow uploads would keep requests for plans waiting.
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(64))
    storage, watch = Storage.of(settings), Watch(database)
    async with AsyncExitStack() as stack:
        scratch = stack.enter_context(scratch_folder(settings.folder("scratch")))
        await stack.enter_async_context(watch.running())
        readers = await stack.enter_async_context(aclosing(Readers(settings, scratch)))
        runner = None
        if settings.workers:
            runner = await stack.enter_async_context(run_jobs(settings, database, storage, watch, scratch))
        yield Service(settings, database, storage, scratch, watch, readers, runner)

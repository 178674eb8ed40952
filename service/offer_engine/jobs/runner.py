"""Takes jobs from the queue, runs them in worker processes, and stores how they end."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress
from pathlib import Path

from offer_engine.jobs import attempts
from offer_engine.jobs.attempts import WORKER_LOST, Attempt, Failure, Order, Success
from offer_engine.jobs.child import Child, Limits
from offer_engine.jobs.crew import Crew
from offer_engine.jobs.database import Database
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.kinds import KINDS
from offer_engine.jobs.lanes import LANES
from offer_engine.jobs.logs import log
from offer_engine.jobs.loops import first_of, in_background, repeat, wait_for
from offer_engine.jobs.metrics import observe_ending
from offer_engine.jobs.perform import perform
from offer_engine.jobs.queues import Queue, open_queue
from offer_engine.jobs.schema import Status
from offer_engine.jobs.settings import Settings
from offer_engine.jobs.storage import Storage, outputs_key
from offer_engine.jobs.watch import POLL_SECONDS, Watch

_STORAGE_PAUSE_SECONDS = 2


class Runner:
    """With N workers it keeps N + 1 processes, of which each lane may use N."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        storage: Storage,
        watch: Watch,
        queue: Queue,
        scratch: Path,
    ) -> None:
        self._settings, self._database, self._storage = settings, database, storage
        self._watch, self._queue = watch, queue
        self._limits = Limits(settings.job_time_limit_seconds, settings.job_memory_limit_mib)
        self.crew = Crew(settings.workers + 1, scratch, self._limits, watch.work.set)
        self._running: dict[Attempt, asyncio.Task[None]] = {}
        self._starting = asyncio.Lock()
        self._draining = False
        self._out_of_time = asyncio.Event()
        self._in_touch = True

    async def drain(self, hurry: asyncio.Event) -> None:
        """Starts no more jobs, gives the running ones some time, and hands back those that need more."""
        self._draining = True
        await first_of(self._finish_running(), wait_for(hurry, self._settings.drain_seconds))
        self._out_of_time.set()
        await self._finish_running()

    async def _finish_running(self) -> bool:
        async with self._starting:
            return bool(self._running and await asyncio.wait(self._running.values()))

    async def dispatch(self) -> None:
        self._watch.work.clear()
        async with self._starting:
            more = not self._draining and await self._start_next()
        if not more:
            await wait_for(self._watch.work, POLL_SECONDS)

    async def _start_next(self) -> bool:
        """Whether the queue gave a job, and so may hold more."""
        busy = [attempt.lane for attempt in self._running]
        lanes = [lane for lane in LANES if busy.count(lane) < self._settings.workers]
        if not lanes or not (child := self.crew.borrow()):
            return False
        order = None
        try:
            async with self._queue.next_job(lanes) as job_id:
                if job_id:
                    order = await self._database.write(attempts.claim, job_id, self._settings.lease_seconds)
                if order:
                    self._running[order.attempt] = asyncio.create_task(self._run(order, child))
        finally:
            if not order:
                self.crew.give_back(child, used=False)
        return job_id is not None

    async def _run(self, order: Order, child: Child) -> None:
        attempt, start = order.attempt, time.monotonic()
        log.info("job_started", job_id=attempt.job_id, attempt=attempt.number, pid=child.pid)
        try:
            try:
                outcome = await first_of(
                    self._work(order, child), self._hold(attempt, child), self._give_up()
                )
            finally:
                self.crew.give_back(child, used=True)
            await self._conclude(attempt, outcome, time.monotonic() - start)
        except Exception as error:  # The lease will run out, and the job start again.
            log.error("attempt_not_recorded", job_id=attempt.job_id, exc_info=error)
        finally:
            del self._running[attempt]
            self._watch.work.set()

    async def _work(self, order: Order, child: Child) -> Success | Failure | None:
        outcome = await child.call(self._limits, perform, order, self._storage.url)
        if isinstance(outcome, Failure) and outcome.error.code == "storage_unavailable":
            await asyncio.sleep(_STORAGE_PAUSE_SECONDS * min(order.attempt.number, 4))
        return outcome

    async def _hold(self, attempt: Attempt, child: Child) -> None:
        """Renews the lease and stores the progress, until the job is cancelled, deleted or taken away."""
        lease_seconds = self._settings.lease_seconds
        stored, renewed_at = None, time.monotonic()
        with self._watch.end_of(attempt.job_id) as ended:
            while not await wait_for(ended, POLL_SECONDS):
                if (
                    progress := child.progress
                ) != stored or time.monotonic() - renewed_at > lease_seconds / 5:
                    with suppress(UnavailableError):
                        if not await self._database.write(attempts.renew, attempt, progress, lease_seconds):
                            return
                        stored, renewed_at = progress, time.monotonic()

    async def _give_up(self) -> None:
        await self._out_of_time.wait()

    async def _conclude(
        self, attempt: Attempt, outcome: Success | Failure | None, seconds: float | None
    ) -> None:
        status = await self._record(attempt, outcome)
        if status == "succeeded" and not isinstance(outcome, Success):
            return  # The worker that seemed lost was first after all.
        facts: dict[str, object] = {"job_id": attempt.job_id, "attempt": attempt.number}
        if isinstance(outcome, Failure):
            facts |= {"code": outcome.error.code} | ({"trace": outcome.trace} if outcome.trace else {})
        if status is None:
            log.info("attempt_dropped", **facts)
        elif status == "queued":
            log.warning("job_requeued", **facts)
        else:
            at_fault = isinstance(outcome, Failure) and outcome.error.code != "invalid_input"
            (log.error if at_fault else log.info)("job_ended", status=status, **facts)
            observe_ending(
                attempt.kind, status, seconds, outcome.measures if isinstance(outcome, Success) else {}
            )
        if status != "succeeded" and KINDS[attempt.kind].customer_data:
            await asyncio.to_thread(self._storage.remove, outputs_key(attempt.job_id, attempt.number))

    async def _record(self, attempt: Attempt, outcome: Success | Failure | None) -> Status | None:
        """Keeps the outcome through an outage of the database, for as long as this process lives."""
        with suppress(UnavailableError):
            return await self._database.write(attempts.record, attempt, outcome)
        log.warning("outcome_waits_for_database", job_id=attempt.job_id)
        while not await wait_for(self._out_of_time, 0.5):
            with suppress(UnavailableError):
                return await self._database.write(attempts.record, attempt, outcome)
        raise UnavailableError

    async def recover(self) -> None:
        """Queues again the jobs of processes that have stopped renewing their leases."""
        was_in_touch, self._in_touch = self._in_touch, False
        lapsed = await self._database.read(attempts.lapsed, {attempt.job_id for attempt in self._running})
        self._in_touch = True
        # After an outage every lease has run out, so the living get one round to renew theirs.
        for attempt in lapsed if was_in_touch else ():
            await self._conclude(attempt, Failure(WORKER_LOST, may_succeed=True), None)


@asynccontextmanager
async def run_jobs(
    settings: Settings, database: Database, storage: Storage, watch: Watch, scratch: Path
) -> AsyncIterator[Runner]:
    async with open_queue(database, settings.lease_seconds) as queue:
        runner = Runner(settings, database, storage, watch, queue, scratch)
        pause_seconds = settings.lease_seconds / 5
        loops = (
            repeat(runner.dispatch),
            repeat(runner.recover, pause_seconds),
            repeat(queue.tend, pause_seconds),
        )
        async with aclosing(runner.crew), in_background(*loops):
            yield runner

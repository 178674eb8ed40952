"""One worker process, with hard limits on time and memory.

Each is a Pebble pool of one, and is thrown away whole after any mishap. The processes of a larger pool share
a pipe and its lock, so one that is killed while it holds the lock would stall the others.
"""

import asyncio
import multiprocessing
import secrets
import shutil
import time
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psutil
from pebble import ProcessExpired, ProcessPool

from offer_engine.jobs import inside
from offer_engine.jobs.attempts import WORKER_LOST, Failure
from offer_engine.jobs.schema import JobError, JobProgress

T = TypeVar("T")

_CHECK_SECONDS = 0.05
# A process keeps much of the memory that a large job took.
_IDLE_MEMORY_MIB = 1024


class Limits(NamedTuple):
    seconds: float
    memory_mib: int


class Child:
    def __init__(self, scratch: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self._folder = scratch / f"worker-{secrets.token_hex(6)}"
        self._report = context.RawArray("c", inside.REPORT.size)
        self._pool = ProcessPool(1, 0, inside.start, [self._report, self._folder], context)
        self._process: psutil.Process | None = None
        self._spoiled = False
        self._closing: asyncio.Task[None] | None = None

    @property
    def pid(self) -> int | None:
        return self._process and self._process.pid

    @property
    def progress(self) -> JobProgress:
        return inside.read_report(self._report)

    @property
    def is_alive(self) -> bool:
        return not self._spoiled and self._memory_mib() > 0

    def is_fit(self, limits: Limits) -> bool:
        """Whether it should take another call, now that it has answered one."""
        return self.is_alive and self._memory_mib() < min(_IDLE_MEMORY_MIB, limits.memory_mib)

    async def call(self, limits: Limits | None, function: Callable[..., T], *arguments: Any) -> T | Failure:
        """The value of `function` in the process. If this is cancelled, the process is killed."""
        self._spoiled = True
        self._report.raw = bytes(inside.REPORT.size)
        try:
            if self._process is None:
                self._process = psutil.Process(await self._schedule(inside.introduce))
            value = self._schedule(inside.guarded, function, *arguments)
            if breach := await self._supervise(value, limits):
                return Failure(breach)
            self._spoiled = False
            return value.result()
        except (ProcessExpired, BrokenProcessPool, RuntimeError, psutil.Error) as error:
            self._spoiled = True
            return Failure(
                WORKER_LOST, may_succeed=True, trace=[f"exit code {getattr(error, 'exitcode', None)}"]
            )
        finally:
            if self._spoiled:
                self._kill()

    def _schedule(self, function: Callable[..., T], *arguments: Any) -> asyncio.Future[T]:
        future = asyncio.wrap_future(self._pool.schedule(function, arguments))
        # Nobody asks for the error of a call that was given up.
        future.add_done_callback(lambda done: done.cancelled() or done.exception())
        return future

    async def _supervise(self, value: asyncio.Future[T], limits: Limits | None) -> JobError | None:
        start = time.monotonic()
        while not (await asyncio.wait([value], timeout=_CHECK_SECONDS))[0]:
            if limits and time.monotonic() - start > limits.seconds:
                message = f"The work was stopped at the service's time limit of {limits.seconds:g} seconds."
                return JobError(code="time_limit", message=message, errors=[])
            if limits and self._memory_mib() > limits.memory_mib:
                message = f"The work was stopped at the service's memory limit of {limits.memory_mib} MiB."
                return JobError(code="memory_limit", message=message, errors=[])
        return None

    def _memory_mib(self) -> float:
        """Resident memory, less mapped files, which the system can take back. 0 for a dead process."""
        try:
            memory = self._process and self._process.memory_info()
        except psutil.Error:
            return 0
        return (memory.rss - getattr(memory, "shared", 0)) / 2**20 if memory else 0

    def _kill(self) -> None:
        self._pool.stop()
        if self._process:
            with suppress(psutil.Error):
                self._process.kill()

    async def close(self) -> None:
        """Clears up once. The thread outlives a cancelled call, and a second would close its pipes again."""
        if self._closing is None:
            self._kill()
            self._closing = asyncio.create_task(asyncio.to_thread(self._clear_up))
        await asyncio.shield(self._closing)

    def _clear_up(self) -> None:
        self._pool.join()
        shutil.rmtree(self._folder, ignore_errors=True)

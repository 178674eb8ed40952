"""Keeps a number of worker processes warm. A job never goes to one that still loads or compiles."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from offer_engine.jobs import perform
from offer_engine.jobs.attempts import Failure
from offer_engine.jobs.child import Child, Limits
from offer_engine.jobs.logs import log
from offer_engine.jobs.loops import stop

_RETRY_SECONDS = 2


class Crew:
    def __init__(self, size: int, scratch: Path, limits: Limits, on_idle: Callable[[], None]) -> None:
        self.warm = asyncio.Event()
        """Set once every place was filled. It stays set while a process is replaced."""
        self._size, self._scratch, self._limits, self._on_idle = size, scratch, limits, on_idle
        self._all: set[Child] = set()
        self._idle: list[Child] = []
        self._hiring: set[asyncio.Task[None]] = set()
        self._hired = 0
        self._compiling = asyncio.Lock()
        for _ in range(size):
            self._hire(None)

    def borrow(self) -> Child | None:
        """An idle process, if there is one. Those that died while idle are replaced."""
        for child in [child for child in self._idle if not child.is_alive]:
            self._idle.remove(child)
            self._hire(child)
        return self._idle.pop() if self._idle else None

    def give_back(self, child: Child, *, used: bool) -> None:
        if not used or child.is_fit(self._limits):
            self._idle.append(child)
        else:
            self._hire(child)

    def _hire(self, predecessor: Child | None) -> None:
        task = asyncio.create_task(self._fill_place(predecessor))
        self._hiring.add(task)
        task.add_done_callback(self._hiring.discard)

    async def _fill_place(self, child: Child | None) -> None:
        while True:
            try:
                if child:
                    await child.close()
                    self._all.discard(child)
                self._all.add(child := Child(self._scratch))
                if not (failure := await self._warm_up(child)):
                    break
                log.error("worker_not_started", trace=failure.trace)
            except OSError as error:
                log.error("worker_not_started", exc_info=error)
            await asyncio.sleep(_RETRY_SECONDS)
        log.info("worker_ready", pid=child.pid)
        self._idle.append(child)
        self._hired += 1
        if self._hired >= self._size:
            self.warm.set()
        self._on_idle()

    async def _warm_up(self, child: Child) -> Failure | None:
        if failure := await child.call(None, perform.load_solvers):
            return failure
        # The first process compiles the kernels, and the others then load them from the disk.
        async with self._compiling:
            if not self._hired:
                return await child.call(None, perform.warm_up)
        return await child.call(None, perform.warm_up)

    async def aclose(self) -> None:
        await stop(*self._hiring)
        await asyncio.gather(*(child.close() for child in self._all))

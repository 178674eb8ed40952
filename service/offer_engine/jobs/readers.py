"""Processes for calls that read a file and answer at once. The web process reads no caller's file itself."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from offer_engine.core.errors import Fault, InputError
from offer_engine.jobs.attempts import Failure
from offer_engine.jobs.child import Child, Limits
from offer_engine.jobs.errors import BusyError, UnavailableError
from offer_engine.jobs.logs import log
from offer_engine.jobs.settings import Settings

T = TypeVar("T")

_PROCESSES = 2
_LONGEST_WAIT_SECONDS = 30
_LONGEST_READ_SECONDS = 120


class Readers:
    """They start at first use, and are apart from the workers, so an API that only queues has them too."""

    def __init__(self, settings: Settings, scratch: Path) -> None:
        seconds = min(_LONGEST_READ_SECONDS, settings.job_time_limit_seconds)
        self._limits = Limits(seconds, settings.job_memory_limit_mib)
        self._scratch = scratch
        self._places = asyncio.Semaphore(_PROCESSES)
        self._idle: list[Child] = []

    async def call(self, function: Callable[..., T], *arguments: Any) -> T:
        try:
            await asyncio.wait_for(self._places.acquire(), _LONGEST_WAIT_SECONDS)
        except TimeoutError:
            raise BusyError("Too many files are being read. Try again shortly.") from None
        try:
            value = await self._call(function, *arguments)
        finally:
            self._places.release()
        if isinstance(value, Failure):
            raise _refusal(value)
        return value

    async def _call(self, function: Callable[..., T], *arguments: Any) -> T | Failure:
        while self._idle and not self._idle[-1].is_alive:
            await self._idle.pop().close()
        child = self._idle.pop() if self._idle else Child(self._scratch)
        try:
            return await child.call(self._limits, function, *arguments)
        finally:
            if child.is_fit(self._limits):
                self._idle.append(child)
            else:
                await child.close()

    async def aclose(self) -> None:
        await asyncio.gather(*(child.close() for child in self._idle))


def _refusal(failure: Failure) -> Exception:
    error = failure.error
    if error.code == "invalid_input":
        return InputError.of([Fault(fault.field, fault.message) for fault in error.errors])
    log.error("read_failed", code=error.code, trace=failure.trace)
    match error.code:
        case "time_limit" | "memory_limit":
            return InputError("file", f"is too large to read at once. {error.message}")
        case "storage_unavailable":
            return UnavailableError(error.message)
        case "worker_lost":
            return UnavailableError(
                "The process that read the file died. If it does again, the file is damaged."
            )
        case _:
            return RuntimeError(error.message)

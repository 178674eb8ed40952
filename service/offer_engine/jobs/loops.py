"""Small tools for the tasks that run in the background."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

from offer_engine.jobs.logs import log

T = TypeVar("T")


async def wait_for(event: asyncio.Event, seconds: float) -> bool:
    """Whether `event` was set within `seconds`."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()


async def first_of(*coroutines: Coroutine[Any, Any, T]) -> T:
    """The value of whichever ends first. The others are cancelled."""
    tasks = [asyncio.create_task(coroutine) for coroutine in coroutines]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task in done).result()
    finally:
        await stop(*tasks)


async def stop(*tasks: asyncio.Task[Any]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


@asynccontextmanager
async def in_background(*coroutines: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    tasks = [asyncio.create_task(coroutine) for coroutine in coroutines]
    try:
        yield
    finally:
        await stop(*tasks)


async def repeat(step: Callable[[], Awaitable[object]], pause_seconds: float = 0) -> None:
    """Calls `step` until cancelled, whatever it raises. A run of failures is logged once."""
    failing = False
    while True:
        try:
            await step()
        except Exception as error:
            if not failing:
                log.error("background_task_failing", task=step.__qualname__, exc_info=error)
            failing = True
        else:
            if failing:
                log.info("background_task_recovered", task=step.__qualname__)
            failing = False
        # A library that is cancelled in mid-call may raise an error of its own instead.
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError
        await asyncio.sleep(max(pause_seconds, 0.5) if failing else pause_seconds)

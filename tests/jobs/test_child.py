"""A worker process under its limits, and what it says when work goes wrong."""

import asyncio
import itertools
from unittest.mock import Mock

import psutil

from offer_engine.jobs.child import Child, Limits
from offer_engine.jobs.scratch import scratch_folder

ROOMY = Limits(seconds=600, memory_mib=4096)


def call(folder, limits, function, *arguments):
    """The answer, and whether the process would be used again."""

    async def run():
        child = Child(folder)
        try:
            return await child.call(limits, function, *arguments), child.is_fit(limits)
        finally:
            await child.close()
            assert not psutil.pid_exists(child.pid)
            assert not list(folder.iterdir())

    return asyncio.run(run())


def test_compiled_code_that_never_returns_is_killed_at_the_time_limit(tmp_path):
    failure, fit = call(tmp_path, ROOMY._replace(seconds=0.2), sum, itertools.repeat(0))
    assert (failure.error.code, failure.may_succeed, fit) == ("time_limit", False, False)


def test_work_is_killed_at_the_memory_limit(tmp_path):
    hoard = "hoard = b'x' * 400 * 2**20; import time; time.sleep(600)"
    failure, fit = call(tmp_path, ROOMY._replace(memory_mib=300), exec, hoard)
    assert (failure.error.code, failure.may_succeed, fit) == ("memory_limit", False, False)


def test_a_crash_may_be_tried_again_and_leaves_no_files(tmp_path):
    crash = "import os, tempfile; tempfile.mkstemp(); os.kill(os.getpid(), 9)"
    failure, fit = call(tmp_path, ROOMY, exec, crash)
    assert (failure.error.code, failure.may_succeed, fit) == ("worker_lost", True, False)


def test_a_fault_is_reported_without_its_data(tmp_path, capfd):
    failure, fit = call(tmp_path, ROOMY, exec, "print('customer-17'); {}['customer-17']")
    assert (failure.error.code, failure.trace[0], fit) == ("internal_error", "builtins.KeyError", True)
    assert "customer-17" not in f"{failure} {capfd.readouterr()}"


def test_a_close_that_is_cancelled_and_repeated_clears_up_once(tmp_path):
    """As when the service stops while a worker is replaced. Two threads would close the same pipes."""

    async def run():
        child = Child(tmp_path)
        await child.call(ROOMY, int)
        child._pool.join = Mock(wraps=child._pool.join)
        first = asyncio.create_task(child.close())
        while not child._pool.join.called:
            await asyncio.sleep(0)
        first.cancel()
        await child.close()
        assert not psutil.pid_exists(child.pid)
        return child._pool.join.call_count

    assert asyncio.run(run()) == 1


def test_scratch_space_of_the_dead_is_cleared_and_of_the_living_kept(tmp_path):
    (dead := tmp_path / "process-dead").mkdir()
    (dead / "readings.csv").touch()
    with scratch_folder(tmp_path) as first, scratch_folder(tmp_path) as second:
        assert set(tmp_path.glob("process-*")) == {first, second}
    assert not list(tmp_path.glob("process-*"))

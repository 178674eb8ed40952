"""A job ends once, whoever else still works on it."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from offer_engine.jobs import attempts, files, store
from offer_engine.jobs.attempts import MOST_LOST_ATTEMPTS, WORKER_LOST, Failure
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.lanes import BATCH, LANES, PLANS
from offer_engine.jobs.queues import open_queue
from offer_engine.jobs.schema import JobProgress
from tests.jobs.conftest import SUCCESS

LOST = Failure(WORKER_LOST, may_succeed=True)
HALF = JobProgress(fraction=0.5, message="Half")


def test_of_many_workers_one_claims_a_job(jobs):
    job_id = jobs.add()
    with ThreadPoolExecutor(6) as workers:
        assert [attempt.number for attempt in workers.map(jobs.claim, [job_id] * 12) if attempt] == [1]


def test_a_worker_that_was_given_up_for_lost_changes_nothing(jobs):
    alive, late = jobs.claim(jobs.add()), jobs.claim(jobs.add(), lease_seconds=-1)
    assert jobs.call(attempts.lapsed, ()) == [late]
    assert jobs.call(attempts.record, late, LOST) == "queued"
    assert jobs.call(attempts.record, late, SUCCESS) is None

    successor = jobs.claim(late.job_id)
    assert [jobs.call(attempts.renew, a, HALF, 600) for a in (late, successor, alive)] == [False, True, True]
    assert jobs.call(attempts.record, late, replace(SUCCESS, result='"late"')) is None
    assert jobs.call(attempts.record, successor, SUCCESS) == "succeeded"
    assert jobs.call(attempts.record, late, LOST) is None
    assert jobs.get(late.job_id).result == SUCCESS.result


def test_recording_a_success_again_keeps_its_files_once(jobs):
    attempt, success = (
        jobs.claim(jobs.add()),
        replace(SUCCESS, files=[files.NewFile("file_1", "a", 1, "", "k")]),
    )
    assert [jobs.call(attempts.record, attempt, success) for _ in range(2)] == ["succeeded"] * 2
    assert [file.job_id for file in jobs.call(files.list_files, 9, None).items] == [attempt.job_id]


def test_a_result_that_comes_after_a_cancel_is_dropped_with_its_files(jobs):
    attempt, success = (
        jobs.claim(jobs.add()),
        replace(SUCCESS, files=[files.NewFile("file_1", "a", 1, "", "k")]),
    )
    jobs.call(store.cancel, "plan", attempt.job_id)
    assert jobs.call(attempts.record, attempt, success) is None
    assert (jobs.get(attempt.job_id).info.status, jobs.get(attempt.job_id).result) == ("cancelled", None)
    assert jobs.call(files.list_files, 9, None).items == []


def test_lost_attempts_are_bounded_but_handing_back_is_not(jobs):
    job_id = jobs.add()
    outcomes = [None] * 2 * MOST_LOST_ATTEMPTS + [LOST] * MOST_LOST_ATTEMPTS
    statuses = [jobs.call(attempts.record, jobs.claim(job_id), outcome) for outcome in outcomes]
    assert statuses == ["queued"] * (len(outcomes) - 1) + ["failed"]
    assert jobs.get(job_id).info.error.code == "worker_lost"
    assert jobs.claim(job_id) is None


def test_plans_go_first_and_each_lane_in_order(database, jobs):
    batch, first, second = jobs.add("settlement", lane=BATCH), jobs.add(), jobs.add()

    async def take(*choices):
        taken = []
        async with open_queue(database, 600) as queue:
            for lanes in choices:
                async with queue.next_job(lanes) as job_id:
                    taken.append(job_id and jobs.claim(job_id).job_id)
        return taken

    assert asyncio.run(take(LANES, LANES, [PLANS], LANES, LANES)) == [first, second, None, batch, None]


def test_a_job_is_offered_again_if_its_taker_fails_before_claiming_it(database, jobs):
    job_id = jobs.add()

    async def fail_and_retake():
        async with open_queue(database, 0) as queue:
            with pytest.raises(UnavailableError):
                async with queue.next_job(LANES):
                    raise UnavailableError
            await queue.tend()
            async with queue.next_job(LANES) as offered:
                return offered

    assert asyncio.run(fail_and_retake()) == job_id


@pytest.mark.parametrize("settings", ["postgres"], indirect=True)
def test_the_queue_opens_no_transaction_whose_locks_a_frozen_machine_would_keep(database):
    async def in_a_transaction():
        async with open_queue(database, 600) as queue, queue._connector.pool.connection() as connection:
            await connection.execute("SELECT 1")
            return connection.info.transaction_status.name != "IDLE"

    assert not asyncio.run(in_a_transaction())

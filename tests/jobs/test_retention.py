"""What `prune` deletes, and what it keeps."""

import os
from dataclasses import replace
from datetime import timedelta

import pytest

from offer_engine.jobs import attempts, files, store, tables
from offer_engine.jobs.retention import delete_expired, find_expired
from offer_engine.jobs.sources import ASSIGNMENT, FILE, PLAN, Reference
from offer_engine.jobs.storage import Storage, outputs_key
from tests.jobs.conftest import SUCCESS
from tests.support.command import run_command


@pytest.fixture
def storage(settings):
    return Storage.of(settings)


def write(storage, key):
    storage.create(key).finish()
    return files.NewFile(tables.new_id("file"), "table.csv", 0, "", key)


def content(storage):
    return sorted(storage.written_before(tables.now() + timedelta(days=1)))


def remaining(jobs):
    return jobs.call(lambda connection: {row.id for row in connection.execute(tables.jobs.select())})


def test_old_jobs_and_files_go_unless_a_newer_job_rests_on_them(database, storage, jobs):
    roster, spare = (jobs.call(files.add, write(storage, f"uploads/{n}"), "local").id for n in "ab")
    plan, lone_plan, unfinished = jobs.finished(), jobs.finished(), jobs.add()
    attempt = jobs.claim(jobs.add("assignment", [Reference("p", plan, PLAN), Reference("r", roster, FILE)]))
    table = write(storage, f"{outputs_key(attempt.job_id, 1)}/table")
    jobs.call(attempts.record, attempt, replace(SUCCESS, files=[table]))
    cutoff = tables.now()
    settlement = jobs.finished("settlement", [Reference("a", attempt.job_id, ASSIGNMENT)])

    expired = find_expired(database, storage, cutoff)
    assert (expired.jobs, expired.uploads, expired.kept) == ([lone_plan], [spare], 3)
    delete_expired(database, storage, expired)
    assert remaining(jobs) == {plan, unfinished, attempt.job_id, settlement}
    assert content(storage) == [table.storage_key, "uploads/a"]

    delete_expired(database, storage, find_expired(database, storage, tables.now()))
    assert (remaining(jobs), content(storage)) == ({unfinished}, [])
    assert jobs.call(files.list_files, 9, None).items == []


def test_a_job_that_is_made_meanwhile_keeps_what_it_rests_on(database, storage, jobs):
    plan = jobs.finished()
    expired = find_expired(database, storage, tables.now())
    simulation = jobs.add("simulation", [Reference("plan_id", plan, PLAN)])
    delete_expired(database, storage, expired)
    assert remaining(jobs) == {plan, simulation}
    jobs.call(store.cancel, "simulation", simulation)
    delete_expired(database, storage, expired)
    assert remaining(jobs) == {simulation}


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_the_command_removes_abandoned_content_but_not_an_upload_under_way(settings, storage, jobs):
    jobs.finished()
    for key in ("uploads/abandoned", "uploads/under-way"):
        write(storage, key)
    os.utime(settings.folder("files") / "uploads/abandoned", (0, 0))
    env = {"OFFER_ENGINE_DATA_DIR": str(settings.data_dir)}
    assert (
        "Would delete"
        in run_command("prune", "--older-than-days", 0, "--dry-run", env=os.environ | env).stdout
    )
    assert (len(remaining(jobs)), len(content(storage))) == (1, 2)
    run_command("prune", "--older-than-days", 1, env=os.environ | env)
    assert (len(remaining(jobs)), content(storage)) == (1, ["uploads/under-way"])

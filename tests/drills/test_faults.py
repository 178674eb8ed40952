"""Every acknowledged job ends, once, with the right result, whatever is killed."""

import hashlib
import itertools
import json
from collections import Counter
from functools import cache

import pytest

import offer_engine
from offer_engine.jobs.attempts import MOST_LOST_ATTEMPTS
from offer_engine.planning.request import example_request
from tests.drills.drill import LEASE_SECONDS, Fleet
from tests.support import bills
from tests.support.days import segment
from tests.support.server import SETUPS, deployment, eventually

FAULTS = ["kill_child", "kill_worker", "kill_api", "cut_database"]
MECHANISMS = ["base", "robust", "optimized"]
SLOTS_AN_HOUR = 4


def plan_request(mechanism, name):
    """Long enough to be struck while it runs. Its segment's name shows whose result a job was given."""
    request = example_request() | {"mechanism": mechanism, "solver": {"time_limit_seconds": 600}}
    values = [value + part for value in request["forecast"]["values"] for part in range(SLOTS_AN_HOUR)]
    request["forecast"] |= {"values": values, "slot_minutes": 60 // SLOTS_AN_HOUR}
    return request | {"population": {"segments": [segment(name, mean=3)]}}


@cache
def planned_here(mechanism):
    return offer_engine.plan(plan_request(mechanism, "NAME")).model_dump_json()


def check_plan(job):
    [named] = job["request"]["population"]["segments"]
    expected = json.loads(planned_here(job["request"]["mechanism"]).replace("NAME", named["name"]))
    expected["optimality"]["solve_seconds"] = job["result"]["optimality"]["solve_seconds"]
    assert job["result"] == expected


def check_assignment(fleet, job, undisturbed):
    file_id = job["result"]["file_id"]
    assert job["result"] == undisturbed["result"] | {"file_id": file_id}
    tables = (
        fleet.call("GET", f"/v1/files/{each['result']['file_id']}/content") for each in (job, undisturbed)
    )
    assert len({hashlib.sha256(table.content).digest() for table in tables}) == 1


def run_drill(fleet, count, batch):
    undisturbed = bills.assign(fleet.apis[0])
    jobs = [
        ("assignment", undisturbed["request"], f"job-{number}")
        if number % 5 == 4
        else ("plan", plan_request(MECHANISMS[number % 3], f"job-{number}"), f"job-{number}")
        for number in range(count)
    ]
    locations, first_seen = [], []
    for start, fault in zip(range(0, count, batch), itertools.cycle(FAULTS)):
        locations += fleet.strike(fault, jobs[start : start + batch])
        # So that no job meets enough faults to be given up, at most two batches are in flight.
        first_seen += map(fleet.ended, locations[len(first_seen) : start])
    first_seen += map(fleet.ended, locations[len(first_seen) :])

    for (kind, request, key), location, job in zip(jobs, locations, first_seen, strict=True):
        assert (job["status"], job["request"]) == ("succeeded", request), job["error"]
        check_plan(job) if kind == "plan" else check_assignment(fleet, job, undisturbed)
        assert fleet.submit(kind, request, key) == location
        assert fleet.ended(location) == job
    assignments = [job["id"] for job in fleet.listed("assignments")]
    assert len(fleet.listed("plans")) + len(assignments) == count + 2
    assert sorted(filter(None, (file["job_id"] for file in fleet.listed("files")))) == sorted(assignments)
    assert set(Counter(event["job_id"] for event in fleet.events("job_ended")).values()) == {1}
    return first_seen


def crash_its_worker_every_time(fleet):
    request = plan_request("broadcast", "poison") | {"solver": {"time_limit_seconds": 5}}
    location = fleet.submit("plan", request, "poison")
    for attempt in range(1, MOST_LOST_ATTEMPTS + 1):
        facts = {"job_id": location.rpartition("/")[2], "attempt": attempt}
        [(worker, started)] = eventually(
            lambda facts=facts: [(w, e) for w in fleet.workers for e in w.events("job_started", **facts)], 600
        )
        fleet.kill_child(worker, started)
    job = fleet.ended(location)
    assert (job["error"]["code"], job["attempts"]) == ("worker_lost", MOST_LOST_ATTEMPTS)
    assert fleet.ended(fleet.submit("plan", request, "poison again"))["status"] == "succeeded"


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize(
    ("count", "batch", "workers"),
    [pytest.param(12, 3, 1, marks=pytest.mark.slow), pytest.param(200, 10, 2, marks=pytest.mark.soak)],
)
def test_the_fault_drill(setup, count, batch, workers, tmp_path):
    with deployment(tmp_path, setup, lease_seconds=LEASE_SECONDS) as deployed:
        fleet = Fleet(deployed, workers)
        jobs = run_drill(fleet, count, batch)
        interrupted = sum(job["attempts"] > 1 for job in jobs)
        assert interrupted, "no fault struck a running job, so the drill showed nothing"
        if count > 100:
            crash_its_worker_every_time(fleet)
        assert fleet.events("request_failed") == []
    eventually(lambda: not fleet.survivors())
    print(f"{count} jobs on {setup}: {interrupted} ran again, after {dict(fleet.faults)}")

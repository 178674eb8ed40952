"""A full queue, a full disk, a lost database and lost storage."""

import resource

import psutil
import pytest

from tests.support.calls import (
    child_running,
    ended,
    frozen_workers,
    long_plan,
    problem,
    submit,
    succeed,
    upload,
)
from tests.support.days import make_request
from tests.support.server import SETUPS, deployment


@pytest.mark.parametrize("setup", SETUPS)
def test_a_full_lane_answers_429_until_there_is_room(tmp_path, setup):
    with deployment(tmp_path, setup, workers=0, max_queued_jobs=2) as deployed:
        server, key = deployed.serve(), {"Idempotency-Key": "monday"}
        first, _ = (
            submit(server, "plans", make_request(), headers=key),
            submit(server, "plans", make_request()),
        )
        refused = server.http.post("/v1/plans", json=make_request())
        assert "queue is full" in problem(refused, 429)["detail"]
        assert int(refused.headers["Retry-After"]) > 0
        assert submit(server, "plans", make_request(), headers=key) == first
        submit(server, "calibrations", {"observations_file_id": upload(server, "segment\n")})
        server.http.post(f"{first}/cancel")
        submit(server, "plans", make_request())


@pytest.mark.parametrize("setup", ["postgres"], indirect=True)
def test_a_lost_database_gives_503_and_a_result_waits_for_its_return(deployed, server):
    with frozen_workers(server):
        child = child_running(server, path := submit(server, "plans", make_request()))
        with deployed.database_down():
            child.resume()
            for response in (server.http.post("/v1/plans", json=make_request()), server.http.get("/readyz")):
                assert "database" in problem(response, 503)["detail"]
                assert "Retry-After" in response.headers
            assert server.http.get("/healthz").status_code == 200
            assert "offer_engine_database_up 0" in server.http.get("/metrics").text
            server.wait_for(lambda: server.events("outcome_waits_for_database"))
    job = ended(server, path)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert server.http.get("/readyz").status_code == 200
    succeed(server, "plans", make_request())


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux")
@pytest.mark.parametrize("setup", ["sqlite"], indirect=True)
def test_a_full_disk_gives_503_until_there_is_room(deployed, server):
    """A limit on the size of files fails the same writes as a full disk, those of the log too."""
    plan, stored, process = (
        succeed(server, "plans", make_request()),
        deployed.stored_keys(),
        psutil.Process(server.pid),
    )
    usual = process.rlimit(resource.RLIMIT_FSIZE)
    process.rlimit(resource.RLIMIT_FSIZE, (100, usual[1]))
    try:
        problem(server.http.post("/v1/plans", json=make_request()), 503)
        for size in (1, 1000, 3 * 2**20):
            assert (
                "full" in problem(server.http.post("/v1/files", files={"file": bytes(size)}), 503)["detail"]
            )
        assert server.http.get(f"/v1/plans/{plan['id']}").json() == plan
    finally:
        process.rlimit(resource.RLIMIT_FSIZE, usual)
    assert deployed.stored_keys() == stored
    upload(server, bytes(1000))
    succeed(server, "plans", make_request())


@pytest.mark.parametrize("setup", ["sqlite"], indirect=True)
def test_a_job_outlasts_a_short_loss_of_the_storage(deployed, server):
    plan, roster = succeed(server, "plans", make_request()), upload(server, "customer_id\n1\n2\n")
    folder = deployed.data_dir / "files"
    away = folder.rename(folder.with_name("away"))
    try:
        problem(server.http.get(f"/v1/files/{roster}/content"), 503)
        path = submit(server, "assignments", {"plan_id": plan["id"], "roster_file_id": roster})
        server.wait_for(lambda: server.events("job_requeued", code="storage_unavailable"))
    finally:
        away.rename(folder)
    assert ended(server, path)["status"] == "succeeded"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "code"),
    [({"job_time_limit_seconds": 1}, "time_limit"), ({"job_memory_limit_mib": 50}, "memory_limit")],
)
def test_a_job_past_a_hard_limit_fails_once(tmp_path, limit, code):
    with deployment(tmp_path, **limit) as deployed:
        server = deployed.serve()
        job = ended(server, submit(server, "plans", long_plan()))
        assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", code, 1)

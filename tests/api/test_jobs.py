"""The contract that every kind of job keeps, on both set-ups."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.calls import (
    child_running,
    ended,
    faults,
    frozen_workers,
    long_plan,
    problem,
    submit,
    succeed,
)
from tests.support.days import make_request
from tests.support.server import eventually, is_running

OWN_OFFER = {"segment": "all", "from_slot": 0, "to_slot": 1, "fraction": 0.4, "discount": 10}


def test_a_plan_is_answered_within_its_wait(server):
    response = server.http.post("/v1/plans?wait=60", json=make_request())
    job = response.json()
    assert (response.status_code, job["status"], job["error"]) == (201, "succeeded", None)
    assert job["request"] == make_request(forecast={"start": "2024-06-03T00:00:00Z"})
    assert job["result"]["cost"]["baseline"] == 70 * 10 + 30 * 90 + 40 * 10
    assert job["result"]["optimality"]["status"] == "optimal"
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert (job["progress"]["fraction"], job["attempts"], job["created_by"]) == (1, 1, "local")
    assert server.http.get(response.headers["Location"]).json() == job


def test_a_plan_that_outlasts_its_wait_is_polled(server):
    with frozen_workers(server):
        response = server.http.post("/v1/plans?wait=0.05", json=make_request())
        assert (response.status_code, response.json()["result"]) == (202, None)
        child_running(server, path := response.headers["Location"])
        assert server.http.get(path, params={"wait": 0.05}).json()["status"] == "running"
    assert ended(server, path)["status"] == "succeeded"


def test_lists_are_paged_newest_first_without_the_bulky_parts(server):
    jobs = [succeed(server, "evaluations", make_request() | {"offers": [OWN_OFFER]}) for _ in range(5)]
    first = server.http.get("/v1/evaluations?limit=3").json()
    succeed(server, "evaluations", make_request() | {"offers": []})
    second = server.http.get("/v1/evaluations", params={"limit": 2, "cursor": first["next_cursor"]}).json()
    brief = [{name: job[name] for name in job if name not in ("request", "result")} for job in jobs]
    assert first["items"] + second["items"] == brief[::-1]
    assert first["items"][0]["summary"] == {
        "mechanism": "optimized",
        "day": "2024-06-03",
        "currency": "CAD",
        "savings": jobs[-1]["result"]["cost"]["savings"],
        "customers": None,
    }
    assert server.http.get("/v1/evaluations?limit=200").json()["next_cursor"] is None


def test_cancelling_a_solve_kills_it_and_frees_its_worker(server):
    path = submit(server, "plans", long_plan())
    child = child_running(server, path)
    eventually(lambda: server.http.get(path).json()["progress"]["fraction"] > 0)
    waiting, never_started = (submit(server, "plans", make_request()) for _ in range(2))
    assert server.http.post(f"{never_started}/cancel").json()["status"] == "cancelled"
    assert server.http.get("/healthz").status_code == 200
    assert server.http.get(waiting).json()["status"] == "queued"

    cancelled = server.http.post(f"{path}/cancel").json()
    assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)
    assert ended(server, waiting)["status"] == "succeeded"
    eventually(lambda: not is_running(child))
    assert server.http.get(path).json() == cancelled
    assert server.http.get(never_started).json()["attempts"] == 0
    assert server.http.post(f"{waiting}/cancel").json()["status"] == "succeeded"


def test_long_work_does_not_starve_a_plan_and_stops_when_deleted(server):
    plan = succeed(server, "plans", make_request())
    long_work = {"plan_id": plan["id"], "customers": 200_000, "runs": 10_000}
    running, waiting = (submit(server, "simulations", long_work) for _ in range(2))
    child = child_running(server, running)
    succeed(server, "plans", make_request("robust"))
    assert [server.http.get(path).json()["status"] for path in (running, waiting)] == ["running", "queued"]

    assert "rests on" in problem(server.http.delete(f"/v1/plans/{plan['id']}"), 409)["detail"]
    for path in (waiting, running, f"/v1/plans/{plan['id']}"):
        assert server.http.delete(path).status_code == 204
        problem(server.http.get(path), 404)
    eventually(lambda: not is_running(child))


def test_a_killed_worker_harms_no_other_job_and_its_own_runs_again(server):
    expected = succeed(server, "plans", make_request())["result"]["offers"]
    with frozen_workers(server):
        hit, other = submit(server, "plans", make_request()), submit(server, "comparisons", day_only())
        child_running(server, other)
        child_running(server, hit).kill()
    job = ended(server, hit)
    assert (job["attempts"], job["result"]["offers"]) == (2, expected)
    job = ended(server, other)
    assert (job["attempts"], len(job["result"]["rows"])) == (1, 4)


def day_only():
    return {name: part for name, part in make_request().items() if name != "mechanism"}


def test_waiting_requests_hold_no_threads(server):
    with frozen_workers(server), ThreadPoolExecutor(80) as clients:
        path = submit(server, "plans", make_request())
        answers = [clients.submit(ended, server, path) for _ in range(80)]
        process = psutil.Process(server.pid)
        eventually(lambda: len(process.net_connections()) > 80)
        assert server.http.get("/v1/plans?limit=1").json()["items"][0]["status"] in ("queued", "running")
        assert process.num_threads() < 60
        for child in server.children():
            child.resume()
        assert {answer.result()["status"] for answer in answers} == {"succeeded"}


def test_fifty_requests_with_one_idempotency_key_make_one_job(server):
    def send(_):
        return server.http.post("/v1/plans", json=make_request("base"), headers={"Idempotency-Key": "race"})

    before = succeed(server, "plans", make_request())["id"]
    with ThreadPoolExecutor(50) as clients:
        responses = list(clients.map(send, range(50)))
    assert {response.status_code for response in responses} <= {201, 202}
    (job_id,) = {response.json()["id"] for response in responses}
    assert [job["id"] for job in server.http.get("/v1/plans?limit=2").json()["items"]] == [job_id, before]


def test_an_idempotency_key_belongs_to_one_body_and_route_while_its_job_lasts(server):
    key, request = {"Idempotency-Key": "monday"}, make_request()
    first = ended(server, submit(server, "plans", request, headers=key))
    respelled = json.dumps(dict(reversed(request.items())), indent=1).replace("110", "110.0")
    repeat = server.http.post("/v1/plans", content=respelled, headers=key)
    assert (repeat.status_code, repeat.json()) == (201, first)
    problem(server.http.post("/v1/plans", json=make_request("robust"), headers=key), 409)
    submit(server, "evaluations", request | {"offers": []}, headers=key)
    server.http.delete(f"/v1/plans/{first['id']}")
    assert (
        ended(server, submit(server, "plans", make_request("robust"), headers=key))["status"] == "succeeded"
    )


def test_bad_references_are_refused_at_once_by_field(server):
    with frozen_workers(server):
        unfinished = submit(server, "plans", make_request()).rpartition("/")[2]
        response = server.http.post("/v1/assignments", json={"plan_id": unfinished, "roster_file_id": "no\0"})
    found = faults(response)
    assert "must name a job that has succeeded" in found["plan_id"]
    assert "there is no file" in found["roster_file_id"]
    ended(server, f"/v1/plans/{unfinished}")
    wrong_kind = {"assignment_id": unfinished, "meter_file_ids": ["a", "b"], "baseline": {"file_id": "c"}}
    assert list(faults(server.http.post("/v1/settlements", json=wrong_kind))) == [
        "assignment_id",
        "meter_file_ids[0]",
        "meter_file_ids[1]",
        "baseline.file_id",
    ]
    assert (
        "no plan or evaluation"
        in faults(server.http.post("/v1/simulations", json={"plan_id": "x"}))["plan_id"]
    )
    too_large = {"plan_id": unfinished, "customers": 2_000_000, "runs": 10_000}
    assert "limit" in faults(server.http.post("/v1/simulations", json=too_large))["runs"]
    problem(server.http.get(f"/v1/evaluations/{unfinished}"), 404)


def test_metrics_show_the_queue_and_the_solves(server):
    def samples():
        families = text_string_to_metric_families(server.http.get("/metrics").text)
        return {(s.name, *sorted(s.labels.values())): s.value for f in families for s in f.samples}

    with frozen_workers(server):
        paths = [submit(server, "plans", make_request()) for _ in range(3)]
        child_running(server, paths[0])
        busy = samples()
    assert (busy["offer_engine_queue_depth", "plan"], busy["offer_engine_jobs_running", "plan"]) == (2, 1)
    assert busy["offer_engine_queue_age_seconds", "plan"] > 0
    assert busy["offer_engine_http_requests_total", "/v1/plans", "202", "POST"] >= 3
    for name in ("offer_engine_solve_seconds_count", "offer_engine_plan_gap_count"):
        eventually(lambda name=name: samples()[name,] == busy[name,] + 3)
    assert samples()["offer_engine_queue_depth", "plan"] == 0


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs Linux")
def test_only_the_workers_load_the_solvers(server):
    child = child_running(server, f"/v1/plans/{succeed(server, 'plans', make_request())['id']}")
    web, worker = (Path(f"/proc/{pid}/maps").read_text() for pid in (server.pid, child.pid))
    for library in ("numba", "highspy", "polars"):
        assert library in worker
        assert library not in web

"""Requests that schemathesis makes from the OpenAPI document, valid and not, against a live server."""

import os
import subprocess
import sys

import pytest
import schemathesis

from tests.support import bills
from tests.support.calls import succeed
from tests.support.days import make_request
from tests.support.server import SETUPS, running_server

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def finished_jobs(server):
    """A job of each kind. Generated requests seldom get as far as a result."""
    day = make_request("broadcast")
    assignment = bills.assign(server, day)
    plan = server.http.get(f"/v1/plans/{assignment['request']['plan_id']}").json()
    pilot = [{"shift_hours": 1, "discount": d, "offered": 100, "accepted": 4 * d} for d in (5, 10)]
    requests = {
        "evaluation": day | {"discounts": [0, 5]},
        "comparison": {name: part for name, part in day.items() if name != "mechanism"},
        "simulation": {"plan_id": plan["id"], "customers": 100, "runs": 5},
        "calibration": {"observations": [{"segment": "all"} | each for each in pilot]},
        "sample": {"plan_id": plan["id"], "customers": 100},
    }
    others = [succeed(server, f"{kind}s", request) for kind, request in requests.items()]
    return {job["kind"]: job for job in [plan, assignment, bills.settle(server, assignment), *others]}


def test_every_read_of_a_real_result_keeps_to_the_schema(server):
    document = server.http.get("/openapi.json").json()
    schema = schemathesis.openapi.from_dict(document)
    jobs = finished_jobs(server)
    ids = {f"{kind}s": job["id"] for kind, job in jobs.items()}
    ids["files"] = jobs["settlement"]["result"]["file_id"]
    for path in (path for path, methods in document["paths"].items() if "get" in methods):
        url = path.format(id="{" in path and ids[path.split("/")[2]], customer_id=bills.CUSTOMERS[0])
        answer = server.http.get(url, params={"program_id": "p1"} if path.endswith("openadr") else None)
        schema[path]["GET"].validate_response(answer.raise_for_status())


def check(server, folder, *options):
    # Without a wait of 0, each valid request would hold the run until its job had ended.
    (folder / "schemathesis.toml").write_text("[parameters]\nwait = 0\n")
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", "--seed", "1"]
    command += ["--checks", ",".join(CHECKS), "--request-timeout", "120", "--max-redirects", "0"]
    command += ["--header", f"Authorization: {server.http.headers['Authorization']}"]
    command += ["--suppress-health-check", "all", "--generation-database", "none", *options]
    environment = os.environ | {"no_proxy": "*"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stdout + done.stderr
    assert server.events("request_failed") == []
    return done.stdout


def test_a_few_requests_to_every_route(server, tmp_path):
    check(server, tmp_path, "--phases", "fuzzing", "--max-examples", "3")


@pytest.mark.slow
@pytest.mark.parametrize("setup", SETUPS)
def test_many_requests_to_every_route(setup, tmp_path):
    settings = {"api_keys": "a-key-for-schemathesis", "job_time_limit_seconds": 120}
    with running_server(tmp_path, setup, **settings) as server:
        finished_jobs(server)
        print(check(server, tmp_path, "--max-examples", "30"))
        assert server.events("job_ended", code="internal_error") == []

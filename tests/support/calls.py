"""Short ways to call a running server."""

from contextlib import contextmanager, suppress

import psutil

from tests.support.days import make_request, segment
from tests.support.server import eventually


def submit(server, kinds, request, **options):
    """The path of a new job, without waiting for it."""
    response = server.http.post(f"/v1/{kinds}?wait=0", json=request, **options)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def ended(server, path):
    def job_if_ended():
        job = server.http.get(path, params={"wait": 30}).json()
        return job["status"] not in ("queued", "running") and job

    return eventually(job_if_ended, 300)


def succeed(server, kinds, request):
    job = ended(server, submit(server, kinds, request))
    assert job["status"] == "succeeded", job["error"]
    return job


def upload(server, content, name="table.csv"):
    response = server.http.post("/v1/files", files={"file": (name, content)})
    assert response.status_code == 201, response.text
    return response.json()["id"]


def problem(response, status):
    """The body of a response, which must be a problem with this status."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    body = response.json()
    assert (body["status"], body["request_id"]) == (status, response.headers["X-Request-ID"])
    return body


def faults(response, status=422):
    return {error["field"]: error["message"] for error in problem(response, status)["errors"]}


def long_plan():
    """A search that lasts far longer than any test waits to interrupt it."""
    values = [100 + (37 * slot) % 61 for slot in range(480)]
    supply = {"tiers": [{"up_to_mw": 120, "price": 10}, {"up_to_mw": 140, "price": 50}, {"price": 90}]}
    solver = {"time_limit_seconds": 600, "gap": 0}
    return make_request(
        "broadcast",
        values,
        supply,
        [segment(correlation="independent")],
        forecast={"slot_minutes": 3, "error_share": 0.05},
        solver=solver,
    )


def child_running(server, path, attempt=1):
    """The process that runs a job, once it has started."""
    job_id = path.rpartition("/")[2]
    started = server.wait_for(lambda: server.events("job_started", job_id=job_id, attempt=attempt))
    return psutil.Process(started[0]["pid"])


def warm_children(server, count=2):
    def found():
        warm = {event["pid"] for event in server.events("worker_ready")}
        children = [child for child in server.children() if child.pid in warm]
        return len(children) == count and children

    return server.wait_for(found)


@contextmanager
def frozen_workers(server):
    """Any job that a server with one worker starts meanwhile stays running, at no cost."""
    children = warm_children(server)
    for child in children:
        child.suspend()
    try:
        yield
    finally:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.resume()

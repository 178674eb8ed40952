"""Starting, stopping, restarting and sharing the work."""

import os
import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from offer_engine.jobs.attempts import MOST_LOST_ATTEMPTS
from tests.support.calls import (
    child_running,
    ended,
    frozen_workers,
    long_plan,
    submit,
    succeed,
    warm_children,
)
from tests.support.days import make_request
from tests.support.server import SETUPS, deployment, eventually, is_running

# The second set-up costs several more starts of the solvers.
BOTH = ["sqlite", pytest.param("postgres", marks=pytest.mark.slow)]


@pytest.mark.parametrize("setup", BOTH)
def test_after_a_kill_finished_jobs_are_there_and_unfinished_ones_run_once_more(tmp_path, setup):
    with deployment(tmp_path, setup, lease_seconds=4) as deployed:
        first = deployed.serve()
        finished = succeed(first, "plans", make_request())
        with frozen_workers(first):
            paths = [submit(first, "plans", make_request()) for _ in range(12)]
            child_running(first, paths[0])
            children = first.children()
            first.kill()
        eventually(lambda: not any(map(is_running, children)))

        second, worker = deployed.serve(ready=False), deployed.worker(ready=False)
        jobs = [ended(second, path) for path in paths]
        assert second.http.get(f"/v1/plans/{finished['id']}").json() == finished
        assert [job["attempts"] for job in jobs] == [2] + [1] * 11
        assert all(job["result"]["offers"] == finished["result"]["offers"] for job in jobs)
        assert worker.http.get("/v1/plans").status_code == 404
        assert (second.stop(), worker.stop()) == (0, 0)
        starts = [event["job_id"] for process in (second, worker) for event in process.events("job_started")]
        assert sorted(starts) == sorted(job["id"] for job in jobs)
        assert not list(deployed.data_dir.glob("scratch/process-*"))


@pytest.mark.parametrize("setup", BOTH)
def test_sigterm_finishes_what_it_can_and_hands_back_the_rest(tmp_path, setup):
    with deployment(tmp_path, setup, drain_seconds=600) as deployed, ThreadPoolExecutor(2) as clients:
        server = deployed.serve()
        day = {name: part for name, part in make_request().items() if name != "mechanism"}
        with frozen_workers(server):
            long = clients.submit(server.http.post, "/v1/plans?wait=60", json=long_plan())
            short = clients.submit(server.http.post, "/v1/comparisons?wait=60", json=day)
            server.wait_for(lambda: len(server.events("job_started")) == 2)
            queued, children = submit(server, "comparisons", day), server.children()
            os.killpg(server.pid, signal.SIGTERM)
            server.wait_for(lambda: server.events("draining"))
        assert (short.result().status_code, short.result().json()["status"]) == (201, "succeeded")
        assert server.stop() == 0
        assert (long.result().status_code, long.result().json()["status"]) == (202, "queued")
        assert not any(map(is_running, children))
        assert len(server.events("job_started")) == 2
        with deployed.connect() as connection:
            rows = connection.exec_driver_sql(
                "SELECT id, lost_attempts FROM jobs WHERE status = 'queued'"
            ).all()
        assert dict(rows) == {long.result().json()["id"]: 0, queued.rpartition("/")[2]: 0}


@pytest.mark.slow
@pytest.mark.parametrize("setup", SETUPS)
def test_a_job_that_always_kills_its_worker_fails_and_can_be_sent_again(tmp_path, setup):
    with deployment(tmp_path, setup) as deployed:
        server = deployed.serve()
        path = submit(server, "plans", long_plan())
        for attempt in range(1, MOST_LOST_ATTEMPTS + 1):
            child_running(server, path, attempt).kill()
        job = ended(server, path)
        assert (job["status"], job["error"]["code"], job["attempts"]) == (
            "failed",
            "worker_lost",
            MOST_LOST_ATTEMPTS,
        )

        for idle in warm_children(server):
            idle.kill()
        warm_children(server)
        child_running(server, submit(server, "plans", long_plan()))


@pytest.mark.slow
def test_a_process_that_froze_past_its_lease_loses_its_job_and_comes_back(tmp_path):
    with deployment(tmp_path, "postgres", lease_seconds=2) as deployed:
        api, sleeper = deployed.serve(workers=0), deployed.worker()
        with frozen_workers(sleeper):
            child_running(sleeper, path := submit(api, "plans", make_request()))
            os.kill(sleeper.pid, signal.SIGSTOP)
        other = deployed.worker()
        job = ended(api, path)
        assert other.stop() == 0
        os.kill(sleeper.pid, signal.SIGCONT)
        sleeper.wait_for(lambda: sleeper.events("attempt_dropped"))
        assert (job["attempts"], api.http.get(path).json()) == (2, job)
        succeed(api, "plans", make_request())


def test_the_example_is_planned_through_the_service_which_keeps_serving(tmp_path):
    with deployment(tmp_path, api_keys="a key that the example need not be told") as deployed:
        server = deployed.start("serve", "--example", "--port", 0)
        (address,) = server.wait_for(lambda: re.findall(r"This plan +(\S+)", server.log()))
        savings = server.http.get(address).json()["result"]["cost"]["savings"]
        assert savings > 0
        assert re.search(rf"Savings +{savings:,.0f} CAD", server.log())
        assert "{" not in server.log()
        assert httpx.get(address, trust_env=False).status_code == 401
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(120) == 0
        assert "Traceback" not in server.log()


def test_a_port_that_is_taken_gets_a_clear_message(tmp_path):
    with deployment(tmp_path) as deployed, socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port} is in use" in deployed.command("serve", "--port", port, expect=1).stderr

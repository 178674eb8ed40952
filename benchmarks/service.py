"""The service over HTTP, with real processes, on SQLite and (if one is running) on PostgreSQL."""

import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import httpx
import psycopg

import offer_engine
from benchmarks.harness import Table
from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.jobs.tables import documents, jobs, new_id
from offer_engine.planning.request import example_request
from tests.support.calls import ended, submit, succeed
from tests.support.days import make_request
from tests.support.server import POSTGRES_URL, Deployment, Server, deployment

CLIENTS = 50
Rows = Iterator[list[str]]


def run(quick: bool) -> Iterable[Table]:
    setups = ["sqlite", *(["postgres"] if _has_postgres() else [])]
    for title, headers, rows_of in [
        (
            "A warm 24-slot plan over HTTP (medians; the limit is 3 times the call in-process, plus 50 ms)",
            ["mechanism", "in-process ms", "HTTP ms", "limit ms"],
            warm_plans,
        ),
        (
            "A batch of plans, with one worker and with two",
            ["plans", "one worker s", "two workers s", "speed-up"],
            batches,
        ),
        (
            f"{CLIENTS} clients at once, each planning, reading and listing",
            ["requests", "5xx", "other failures", "requests/s", "median plan ms", "median read ms"],
            crowd,
        ),
        (
            "Reading and listing plans as the store grows (medians)",
            ["call", "stored", "ms", "then stored", "ms", "ratio"],
            large_store,
        ),
    ]:
        rows = []
        for setup in setups:
            with TemporaryDirectory() as folder, deployment(folder, setup) as deployed:
                rows += [[setup, *row] for row in rows_of(deployed, quick)]
        yield Table(title, ["set-up", *headers], rows)


def warm_plans(deployed: Deployment, quick: bool) -> Rows:
    server = deployed.serve()
    for mechanism in ["optimized"] if quick else MECHANISMS:
        request = example_request() | {"mechanism": mechanism}
        repeats = 3 if quick or mechanism == "broadcast" else 25
        calls = partial(offer_engine.plan, request), partial(_plan, server.http, request)
        here, there = _medians_ms(calls, repeats)
        yield [mechanism, f"{here:.1f}", f"{there:.1f}", f"{3 * here + 50:.1f}"]


def batches(deployed: Deployment, quick: bool) -> Rows:
    """Broadcast plans, which take long enough for the solving to outweigh the queueing."""
    request = example_request() | {"mechanism": "broadcast", "solver": {"time_limit_seconds": 600}}
    count, seconds = 2 if quick else 20, []
    for workers in (1, 2):
        server = deployed.serve(workers=workers)
        start = time.perf_counter()
        paths = [submit(server, "plans", request) for _ in range(count)]
        assert {ended(server, path)["status"] for path in paths} == {"succeeded"}
        seconds.append(time.perf_counter() - start)
        server.stop()
    yield [str(count), *(f"{each:.2f}" for each in seconds), f"{seconds[0] / seconds[1]:.2f}"]


def crowd(deployed: Deployment, quick: bool) -> Rows:
    server, request = deployed.serve(workers=2), example_request()

    def client(http: httpx.Client) -> Iterator[httpx.Response]:
        for _ in range(1 if quick else 10):
            yield (created := http.post("/v1/plans?wait=60", json=request))
            yield http.get(created.headers.get("Location", "/v1/plans"))
            yield http.get("/v1/plans")

    def visit(_number: int) -> list[httpx.Response]:
        with httpx.Client(base_url=server.url, timeout=300, trust_env=False) as http:
            return list(client(http))

    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        answers = [answer for answers in pool.map(visit, range(CLIENTS)) for answer in answers]
    rate, classes = (
        len(answers) / (time.perf_counter() - start),
        Counter(a.status_code // 100 for a in answers),
    )
    plans = [answer for answer in answers if answer.request.method == "POST"]
    failed = sum(answer.is_success and answer.json()["status"] == "failed" for answer in plans)
    reads = [answer for answer in answers if answer.request.method == "GET"]
    waits = (statistics.median(a.elapsed.total_seconds() * 1000 for a in some) for some in (plans, reads))
    yield [f"{figure:,.0f}" for figure in (len(answers), classes[5], classes[4] + failed, rate, *waits)]


def large_store(deployed: Deployment, quick: bool) -> Rows:
    server = deployed.serve()
    original = succeed(server, "plans", make_request())
    sizes, times, ids = [100, 1000] if quick else [1000, 100_000], [], [original["id"]]
    for size in sizes:
        ids += _copy_plan(deployed, original["id"], size - len(ids))
        paths = {
            "read the oldest": f"/v1/plans/{ids[0]}",
            "read one in the middle": f"/v1/plans/{ids[size // 2]}",
            "list the newest 50": "/v1/plans",
            "list 50 in the middle": f"/v1/plans?cursor={size // 2}",
        }
        times.append(
            _medians_ms([partial(_get, server, path) for path in paths.values()], 10 if quick else 200)
        )
    for name, few, many in zip(paths, *times, strict=True):
        yield [name, f"{sizes[0]:,}", f"{few:.2f}", f"{sizes[1]:,}", f"{many:.2f}", f"{many / few:.2f}"]


def _copy_plan(deployed: Deployment, plan_id: str, count: int) -> list[str]:
    """Stores copies of a finished plan, since solving that many would take an hour."""
    ids = [new_id("plan") for _ in range(count)]
    with deployed.connect() as connection:
        job = dict(connection.execute(jobs.select().filter_by(id=plan_id)).mappings().one())
        texts = dict(connection.execute(documents.select().filter_by(job_id=plan_id)).mappings().one())
        del job["number"]
        connection.execute(jobs.insert(), [job | {"id": id} for id in ids])
        connection.execute(documents.insert(), [texts | {"job_id": id} for id in ids])
    return ids


def _medians_ms(calls: Iterable[Callable[[], object]], repeats: int) -> list[float]:
    """The calls take turns, so that the machine's load falls on all alike. The first round warms."""
    calls = list(calls)
    rounds = [[_milliseconds(call) for call in calls] for _ in range(repeats + 1)]
    return [statistics.median(column) for column in zip(*rounds[1:], strict=True)]


def _milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return (time.perf_counter() - start) * 1000


def _plan(http: httpx.Client, request: dict[str, Any]) -> None:
    assert http.post("/v1/plans", json=request).json()["status"] == "succeeded"


def _get(server: Server, path: str) -> None:
    server.http.get(path).raise_for_status()


def _has_postgres() -> bool:
    try:
        psycopg.connect(POSTGRES_URL, connect_timeout=5).close()
    except psycopg.OperationalError:
        print("No PostgreSQL at TEST_POSTGRES_URL or 127.0.0.1:5432: measuring SQLite only.", file=sys.stderr)
        return False
    return True

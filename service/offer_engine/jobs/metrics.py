"""Prometheus metrics. Counters and histograms are this process's; the queue's gauges are the database's."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

from offer_engine.jobs.kinds import KINDS
from offer_engine.jobs.tables import now

disable_created_metrics()

_SECONDS = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 60, 300, 1800)

REQUESTS = Counter("offer_engine_http_requests", "HTTP requests answered", ["method", "route", "status"])
REQUEST_SECONDS = Histogram(
    "offer_engine_http_request_seconds",
    "Time to answer, with any wait",
    ["method", "route"],
    buckets=_SECONDS,
)
DATABASE_UP = Gauge("offer_engine_database_up", "Whether the database answered this scrape")
MEASURES = {
    "solve_seconds": Histogram("offer_engine_solve_seconds", "Search time of plans", buckets=_SECONDS),
    "gap": Histogram(
        "offer_engine_plan_gap", "Proved gap of plans", buckets=(1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5)
    ),
}

_ENDED = Counter("offer_engine_jobs_ended", "Jobs that this process ended", ["kind", "status"])
_JOB_SECONDS = Histogram(
    "offer_engine_job_seconds", "Time of a job's last attempt", ["kind"], buckets=_SECONDS
)
_DEPTH = Gauge("offer_engine_queue_depth", "Jobs that wait for a worker", ["kind"])
_AGE = Gauge("offer_engine_queue_age_seconds", "Age of the oldest job that waits", ["kind"])
_RUNNING = Gauge("offer_engine_jobs_running", "Jobs that run, on any machine", ["kind"])


def observe_ending(kind: str, status: str, seconds: float | None, measures: Mapping[str, float]) -> None:
    _ENDED.labels(kind, status).inc()
    if seconds is not None:
        _JOB_SECONDS.labels(kind).observe(seconds)
    for name, value in measures.items():
        MEASURES[name].observe(value)


def observe_backlog(rows: Iterable[tuple[str, str, int, datetime]]) -> None:
    found = {
        (kind, status): (count, (now() - oldest).total_seconds()) for kind, status, count, oldest in rows
    }
    for kind in KINDS:
        depth, age = found.get((kind, "queued"), (0, 0))
        _DEPTH.labels(kind).set(depth)
        _AGE.labels(kind).set(age)
        _RUNNING.labels(kind).set(found.get((kind, "running"), (0, 0))[0])

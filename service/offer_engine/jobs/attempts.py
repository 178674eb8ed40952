"""What workers do with jobs.

Each write names its attempt, so a worker that was given up for lost changes nothing when it comes back.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sqlalchemy as sa

from offer_engine.jobs import files, store
from offer_engine.jobs.database import clock
from offer_engine.jobs.schema import JobError, JobProgress, Status
from offer_engine.jobs.sources import Sources, load_sources
from offer_engine.jobs.tables import documents, jobs, now

MOST_LOST_ATTEMPTS = 5

WORKER_LOST = JobError(
    code="worker_lost",
    message=f"The job's worker died {MOST_LOST_ATTEMPTS} times. The machine may be short of memory.",
    errors=[],
)


class Attempt(NamedTuple):
    job_id: str
    number: int
    kind: str
    lane: str

    @property
    def is_current(self) -> sa.ColumnElement[bool]:
        return (jobs.c.id == self.job_id) & (jobs.c.status == "running") & (jobs.c.attempts == self.number)


@dataclass(frozen=True)
class Order:
    """All that a worker process needs for one attempt, since it has no connection to the database."""

    attempt: Attempt
    request: str
    sources: Sources


@dataclass(frozen=True)
class Success:
    result: str
    summary: dict[str, Any]
    files: Sequence[files.NewFile]
    measures: dict[str, float]


@dataclass(frozen=True)
class Failure:
    """An attempt that went wrong. If another `may_succeed`, the job fails only after several."""

    error: JobError
    may_succeed: bool = False
    trace: Sequence[str] = field(default_factory=list)


def oldest_queued(connection: sa.Connection, lanes: Sequence[str]) -> str | None:
    """The next job of the first of `lanes` that has one."""
    for lane in lanes:
        waiting = sa.select(jobs.c.id).filter_by(status="queued", lane=lane)
        if job_id := connection.scalar(waiting.order_by(jobs.c.number).limit(1)):
            return job_id
    return None


def claim(connection: sa.Connection, job_id: str, lease_seconds: float) -> Order | None:
    """Starts an attempt, unless another worker was first or the job has ended."""
    starting = jobs.update().filter_by(id=job_id, status="queued")
    starting = starting.values(
        status="running",
        attempts=jobs.c.attempts + 1,
        started_at=now(),
        lease_until=clock(connection) + lease_seconds,
        progress_message="Starting",
    )
    row = connection.execute(starting.returning(jobs.c.attempts, jobs.c.kind, jobs.c.lane)).first()
    if row is None:
        return None
    request = connection.execute(sa.select(documents.c.request).filter_by(job_id=job_id)).scalar_one()
    return Order(Attempt(job_id, *row), request, load_sources(connection, job_id))


def renew(connection: sa.Connection, attempt: Attempt, progress: JobProgress, lease_seconds: float) -> bool:
    """Extends the lease. False where the job is no longer this attempt's."""
    renewal = jobs.update().where(attempt.is_current)
    renewal = renewal.values(
        lease_until=clock(connection) + lease_seconds,
        progress_fraction=progress.fraction,
        progress_message=progress.message,
    )
    return bool(connection.execute(renewal).rowcount)


def record(connection: sa.Connection, attempt: Attempt, outcome: Success | Failure | None) -> Status | None:
    """Stores how an attempt ended; with no outcome, hands the job back. It is safe to repeat.

    Returns the status that the attempt left the job in, or None where it had lost the job.
    """
    job = connection.execute(
        jobs.select().filter_by(id=attempt.job_id).with_for_update(key_share=True)
    ).first()
    if job is None or job.attempts != attempt.number:
        return None
    if job.status != "running":
        # An earlier call may have committed just as its connection broke.
        return "succeeded" if job.status == "succeeded" else None
    if isinstance(outcome, Success):
        summary = job.summary | outcome.summary
        store.end(connection, job.id, "succeeded", attempt.is_current, progress_fraction=1, summary=summary)
        connection.execute(documents.update().filter_by(job_id=job.id).values(result=outcome.result))
        for file in outcome.files:
            files.add(connection, file, job.created_by, job.id)
        return "succeeded"
    lost = job.lost_attempts + (outcome is not None)
    if outcome and (not outcome.may_succeed or lost >= MOST_LOST_ATTEMPTS):
        store.end(connection, job.id, "failed", attempt.is_current, error=outcome.error.model_dump())
        return "failed"
    again = jobs.update().where(attempt.is_current).values(status="queued", lost_attempts=lost)
    connection.execute(
        again.values(started_at=None, lease_until=None, progress_fraction=0, progress_message="Queued again")
    )
    store.enqueue(connection, job.id, job.lane)
    return "queued"


def lapsed(connection: sa.Connection, except_jobs: Collection[str]) -> list[Attempt]:
    """The attempts whose lease has run out."""
    query = sa.select(jobs.c.id, jobs.c.attempts, jobs.c.kind, jobs.c.lane).filter_by(status="running")
    rows = connection.execute(query.where(jobs.c.lease_until < clock(connection)))
    return [Attempt(*row) for row in rows if row.id not in except_jobs]

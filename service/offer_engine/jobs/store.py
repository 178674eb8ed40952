"""What callers do with jobs: submit, read, list, cancel and delete them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from offer_engine.jobs.database import announce, is_postgres, lock_store
from offer_engine.jobs.errors import BusyError, ConflictError, NotFoundError
from offer_engine.jobs.paging import newest_first
from offer_engine.jobs.schema import UNFINISHED, JobInfo, JobList, JobSummary, Status
from offer_engine.jobs.sources import (
    Reference,
    Sources,
    check_references,
    link,
    load_sources,
    refuse_if_used,
    users_of_job,
)
from offer_engine.jobs.tables import documents, has_id, jobs, new_id, now, sources

QUEUED = "queued"
"""The news that a job waits for a worker. The news that a job has ended is its id."""


@dataclass(frozen=True)
class Submission:
    kind: str
    lane: str
    request: str
    references: Sequence[Reference]
    summary: JobSummary
    created_by: str
    idempotency_key: str | None


class Job(NamedTuple):
    """A job, with its request and result as the JSON text that was stored."""

    info: JobInfo
    request: str
    result: str | None

    def json(self) -> str:
        head = self.info.model_dump_json().removesuffix("}")
        return f'{head},"request":{self.request},"result":{self.result or "null"}}}'


def submit(connection: sa.Connection, job: Submission, max_queued: int) -> tuple[Job, bool]:
    """The job, and whether it is new rather than an earlier one with the same idempotency key."""
    digest = hashlib.sha256(job.request.encode()).hexdigest()
    lock_store(connection)
    if earlier_id := _earlier(connection, job, digest):
        return get(connection, [job.kind], earlier_id), False
    inherited = check_references(connection, job.references)
    waiting = sa.select(sa.func.count()).where(jobs.c.status == "queued", jobs.c.lane == job.lane)
    if connection.execute(waiting).scalar_one() >= max_queued:
        raise BusyError(f"The queue is full, with {max_queued} jobs waiting. Try again shortly.")
    summary = inherited | {"savings": None} | job.summary.model_dump(mode="json", exclude_none=True)
    values = {
        "id": new_id(job.kind),
        "kind": job.kind,
        "lane": job.lane,
        "status": "queued",
        "created_at": now(),
        "created_by": job.created_by,
        "idempotency_key": job.idempotency_key,
        "request_sha256": digest,
        "attempts": 0,
        "lost_attempts": 0,
        "progress_fraction": 0,
        "progress_message": "Queued",
        "summary": summary,
    }
    row = connection.execute(jobs.insert().returning(jobs), values).mappings().one()
    connection.execute(documents.insert(), {"job_id": row["id"], "request": job.request})
    link(connection, row["id"], job.references)
    enqueue(connection, row["id"], job.lane)
    return Job(_info(row), job.request, None), True


def _earlier(connection: sa.Connection, job: Submission, digest: str) -> str | None:
    if job.idempotency_key is None:
        return None
    same_key = jobs.select().filter_by(
        kind=job.kind, created_by=job.created_by, idempotency_key=job.idempotency_key
    )
    earlier = connection.execute(same_key).first()
    if earlier and earlier.request_sha256 != digest:
        raise ConflictError(
            f"This Idempotency-Key made {earlier.id} from a different request. Send a new key, or none."
        )
    return earlier.id if earlier else None


def enqueue(connection: sa.Connection, job_id: str, lane: str) -> None:
    """Tells the workers of a queued job, if the transaction commits."""
    if is_postgres(connection):
        from offer_engine.jobs.tickets import issue_ticket

        issue_ticket(connection, job_id, lane)
    announce(connection, QUEUED)


def get(connection: sa.Connection, kinds: Sequence[str], job_id: str) -> Job:
    query = sa.select(jobs, documents.c.request, documents.c.result).join(documents)
    row = _find(connection, query, kinds, job_id)
    return Job(_info(row), row["request"], row["result"])


def get_info(connection: sa.Connection, kinds: Sequence[str], job_id: str) -> JobInfo:
    return _info(_find(connection, jobs.select(), kinds, job_id))


def load_result(connection: sa.Connection, kinds: Sequence[str], job_id: str) -> Sources:
    """A job that has succeeded, with all that it rests on."""
    if (status := get_info(connection, kinds, job_id).status) != "succeeded":
        raise ConflictError(f"{job_id} is {status}, so it has no result.")
    return load_sources(connection, job_id, itself=True)


def _find(
    connection: sa.Connection, query: sa.Select[Any], kinds: Sequence[str], job_id: str
) -> sa.RowMapping:
    row = connection.execute(query.where(has_id(jobs, job_id))).mappings().first()
    if row is None or row["kind"] not in kinds:
        raise NotFoundError(f"There is no {' or '.join(kinds)} with the id {job_id[:70]!r}.")
    return row


def _info(row: sa.RowMapping) -> JobInfo:
    progress = {"fraction": row["progress_fraction"], "message": row["progress_message"]}
    return JobInfo.model_validate({**row, "progress": progress})


def list_jobs(connection: sa.Connection, kind: str, limit: int, cursor: str | None) -> JobList:
    rows, next_cursor = newest_first(connection, jobs, limit, cursor, jobs.c.kind == kind)
    return JobList(items=[_info(row) for row in rows], next_cursor=next_cursor)


def unfinished(connection: sa.Connection) -> set[str]:
    return set(connection.scalars(sa.select(jobs.c.id).where(jobs.c.status.in_(UNFINISHED))))


def backlog(connection: sa.Connection) -> Sequence[sa.Row[str, str, int, datetime]]:
    """For each kind and unfinished status: how many jobs there are, and when the oldest was made."""
    query = sa.select(jobs.c.kind, jobs.c.status, sa.func.count(), sa.func.min(jobs.c.created_at))
    query = query.where(jobs.c.status.in_(UNFINISHED)).group_by(jobs.c.kind, jobs.c.status)
    return connection.execute(query).all()


def end(
    connection: sa.Connection, job_id: str, status: Status, only_if: sa.ColumnElement[bool], **values: Any
) -> bool:
    """Ends a job. Of all that race to do so, `only_if` lets one through."""
    values |= {"finished_at": now(), "lease_until": None, "progress_message": status.capitalize()}
    ending = jobs.update().where(jobs.c.id == job_id, only_if).values(status=status, **values)
    if not connection.execute(ending).rowcount:
        return False
    if status != "succeeded":
        connection.execute(sources.delete().where(sources.c.job_id == job_id))
    announce(connection, job_id)
    return True


def cancel(connection: sa.Connection, kind: str, job_id: str) -> tuple[Job, bool]:
    """The job, and whether this call ended it."""
    get_info(connection, [kind], job_id)
    ended = end(connection, job_id, "cancelled", jobs.c.status.in_(UNFINISHED))
    return get(connection, [kind], job_id), ended


def delete(connection: sa.Connection, kind: str, job_id: str) -> None:
    """Deletes a job with the records of its files. A worker that runs it stops."""
    lock_store(connection)
    get_info(connection, [kind], job_id)
    refuse_if_used(connection, job_id, users_of_job(job_id))
    connection.execute(jobs.delete().where(jobs.c.id == job_id))
    announce(connection, job_id)

"""Deleting what is old."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import sqlalchemy as sa

from offer_engine.jobs.database import Database, lock_store
from offer_engine.jobs.storage import Storage, outputs_key
from offer_engine.jobs.tables import files, jobs, now, sources

_BATCH = 500
# Content is written before its record, so only old content without one is surely abandoned.
_ABANDONED_AFTER = timedelta(days=1)


@dataclass
class Expired:
    jobs: list[str] = field(default_factory=list)
    """Newest first, so each comes before those that it rests on."""
    uploads: list[str] = field(default_factory=list)
    abandoned: list[str] = field(default_factory=list)
    """Storage keys of content that no record names, as a killed process leaves it."""
    kept: int = 0
    """Old jobs and uploads that a newer job rests on."""


def find_expired(database: Database, storage: Storage, before: datetime) -> Expired:
    """The jobs that ended and the uploads made before a time, unless a job that stays rests on them."""
    old_content = storage.written_before(now() - _ABANDONED_AFTER)
    with database.reading() as connection:
        ended = sa.select(jobs.c.id).where(jobs.c.finished_at < before).order_by(jobs.c.number.desc())
        uploaded = sa.select(files.c.id).where(files.c.job_id.is_(None), files.c.created_at < before)
        old_jobs, old_uploads = connection.scalars(ended).all(), connection.scalars(uploaded).all()
        old = {*old_jobs, *old_uploads}
        links = connection.execute(_links()).all()
        recorded = set(connection.scalars(sa.select(files.c.storage_key)))
    going = _unneeded(old, links)
    return Expired(
        [job_id for job_id in old_jobs if job_id in going],
        [file_id for file_id in old_uploads if file_id in going],
        [key for key in old_content if key not in recorded],
        len(old - going),
    )


def _links() -> sa.Select[str, str]:
    """Each job with the job or the upload that it rests on. A produced file stands for its job."""
    source = sa.func.coalesce(sources.c.source_job_id, files.c.job_id, files.c.id)
    return sa.select(sources.c.job_id, source).outerjoin(files, files.c.id == sources.c.source_file_id)


def _unneeded(ids: set[str], links: Sequence[sa.Row[str, str]]) -> set[str]:
    while needed := {source for user, source in links if user not in ids and source in ids}:
        ids = ids - needed
    return ids


def delete_expired(database: Database, storage: Storage, expired: Expired) -> None:
    """Works in short transactions, so that a running service is not held up."""
    for table, ids in ((jobs, expired.jobs), (files, expired.uploads)):
        for batch in _batches(ids):
            with database.writing() as connection:
                keys = _delete(connection, table, batch)
            for key in keys:
                storage.remove(key)
    for key in expired.abandoned:
        storage.remove(key)


def _batches(ids: list[str]) -> Iterator[list[str]]:
    return (ids[start : start + _BATCH] for start in range(0, len(ids), _BATCH))


def _delete(connection: sa.Connection, table: sa.Table, ids: list[str]) -> set[str]:
    """Returns the storage keys that go with the rows."""
    lock_store(connection)
    links = _links()
    links = links.where(links.selected_columns[1].in_(ids))
    # A job may have been made from one of them since they were found.
    going = _unneeded(set(ids), connection.execute(links).all())
    stored = connection.execute(files.select().where(files.c.id.in_(going) | files.c.job_id.in_(going))).all()
    connection.execute(sources.delete().where(sources.c.job_id.in_(going)))
    connection.execute(table.delete().where(table.c.id.in_(going)))
    return {outputs_key(file.job_id) if file.job_id else file.storage_key for file in stored}

"""The records of stored files. A file has one only once its content is stored whole."""

import re
from typing import NamedTuple

import sqlalchemy as sa

from offer_engine.jobs.database import lock_store
from offer_engine.jobs.errors import ConflictError, NotFoundError
from offer_engine.jobs.paging import newest_first
from offer_engine.jobs.schema import FileList, StoredFile
from offer_engine.jobs.sources import refuse_if_used, users_of_file
from offer_engine.jobs.tables import files, has_id, now

_NAME_BYTES = 200


class NewFile(NamedTuple):
    id: str
    name: str
    size_bytes: int
    sha256: str
    storage_key: str


def plain_name(name: str) -> str:
    """A caller's file name as one harmless part of a path. A long one keeps its end."""
    last = "".join(filter(str.isprintable, re.split(r"[/\\]", name)[-1]))
    short = last.encode()[-_NAME_BYTES:].decode(errors="ignore").strip()
    return short if short.strip(".") else "file"


def add(connection: sa.Connection, file: NewFile, created_by: str, job_id: str | None = None) -> StoredFile:
    values = file._asdict() | {"created_at": now(), "created_by": created_by, "job_id": job_id}
    connection.execute(files.insert(), values)
    return StoredFile.model_validate(values)


def get(connection: sa.Connection, file_id: str) -> tuple[StoredFile, str]:
    """The file, and its key in the storage."""
    row = connection.execute(files.select().where(has_id(files, file_id))).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no file with the id {file_id[:70]!r}.")
    return StoredFile.model_validate(dict(row)), row["storage_key"]


def list_files(connection: sa.Connection, limit: int, cursor: str | None) -> FileList:
    rows, next_cursor = newest_first(connection, files, limit, cursor)
    return FileList(items=[StoredFile.model_validate(dict(row)) for row in rows], next_cursor=next_cursor)


def delete(connection: sa.Connection, file_id: str) -> str:
    """Deletes an upload's record, and returns its key in the storage."""
    lock_store(connection)
    file, storage_key = get(connection, file_id)
    if file.job_id:
        raise ConflictError(f"{file_id} is part of the result of {file.job_id}. Delete that job instead.")
    refuse_if_used(connection, file_id, users_of_file(file_id))
    connection.execute(files.delete().where(files.c.id == file_id))
    return storage_key

"""What a job rests on: earlier jobs and files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sqlalchemy as sa

from offer_engine.core.errors import Fault, InputError
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.jobs.errors import ConflictError, NotFoundError
from offer_engine.jobs.tables import documents, files, has_id, jobs, sources
from offer_engine.planning.saved import SavedPlan

FILE = ("file",)
PLAN = ("plan", "evaluation")
ASSIGNMENT = ("assignment",)


class Reference(NamedTuple):
    """A request's field, the id in it, and the kinds of thing that the id may name."""

    field: str
    id: str
    kinds: tuple[str, ...]


def given(name: str, source_id: str | None, kinds: tuple[str, ...]) -> list[Reference]:
    """The reference in a field that may be left out."""
    return [] if source_id is None else [Reference(name, source_id, kinds)]


@dataclass
class Sources:
    """Finished jobs as (request, result) JSON, and files as (name, storage key), each by id."""

    jobs: dict[str, tuple[str, str]] = field(default_factory=dict)
    files: dict[str, tuple[str, str]] = field(default_factory=dict)

    def plan(self, job_id: str) -> SavedPlan:
        request, result = map(json.loads, self.jobs[job_id])
        return SavedPlan.model_validate({"request": request, "result": result})

    def plan_of(self, assignment_id: str) -> SavedPlan:
        return self.plan(json.loads(self.jobs[assignment_id][0])["plan_id"])

    def assignment(self, job_id: str) -> tuple[SavedPlan, AssignmentResult]:
        return self.plan_of(job_id), AssignmentResult.model_validate_json(self.jobs[job_id][1])


def check_references(connection: sa.Connection, references: Sequence[Reference]) -> dict[str, Any]:
    """Refuses ids that name nothing usable. Returns the summary of the job referred to, if there is one."""
    faults: list[Fault] = []
    summary: dict[str, Any] = {}
    for name, source_id, kinds in references:
        table = files if kinds == FILE else jobs
        row = connection.execute(table.select().where(has_id(table, source_id))).first()
        if row is None or (table is jobs and row.kind not in kinds):
            faults.append(Fault(name, f"there is no {' or '.join(kinds)} with the id {source_id[:70]!r}"))
        elif table is jobs and row.status != "succeeded":
            faults.append(Fault(name, f"must name a job that has succeeded, but {row.id} is {row.status}"))
        elif table is jobs:
            summary = row.summary
    if faults:
        raise InputError.of(faults)
    return summary


def link(connection: sa.Connection, job_id: str, references: Sequence[Reference]) -> None:
    for name, source_id, kinds in references:
        source = {"source_file_id" if kinds == FILE else "source_job_id": source_id}
        connection.execute(sources.insert(), {"job_id": job_id, "field": name} | source)


def users_of_job(job_id: str) -> sa.CompoundSelect[str]:
    """The jobs that rest on a job, or on a file that it produced."""
    users = sa.select(sources.c.job_id)
    return sa.union_all(
        users.where(sources.c.source_job_id == job_id),
        users.join(files, files.c.id == sources.c.source_file_id).where(files.c.job_id == job_id),
    )


def users_of_file(file_id: str) -> sa.Select[str]:
    return sa.select(sources.c.job_id).where(sources.c.source_file_id == file_id)


def refuse_if_used(
    connection: sa.Connection, source_id: str, users: sa.Select[str] | sa.CompoundSelect[str]
) -> None:
    if user := connection.scalar(users.limit(1)):
        raise ConflictError(f"{user} rests on {source_id}. Delete that job first.")


def load_sources(connection: sa.Connection, job_id: str, *, itself: bool = False) -> Sources:
    """What a job rests on, and what that rests on in turn, with the files that those jobs produced."""
    found = Sources()
    pending, file_ids = [job_id], []
    while pending:
        current = pending.pop()
        if itself or current != job_id:
            texts = connection.execute(documents.select().filter_by(job_id=current)).first()
            if texts is None:
                raise NotFoundError(f"{current} has just been deleted.")
            found.jobs[current] = texts.request, texts.result
        for row in connection.execute(sources.select().where(sources.c.job_id == current)).all():
            if row.source_file_id:
                file_ids.append(row.source_file_id)
            elif row.source_job_id not in found.jobs:
                pending.append(row.source_job_id)
    if found.jobs or file_ids:
        wanted = files.select().where(files.c.id.in_(file_ids) | files.c.job_id.in_(found.jobs))
        found.files = {row.id: (row.name, row.storage_key) for row in connection.execute(wanted)}
    return found

"""Jobs and files as the API shows them."""

from datetime import date, datetime
from typing import Literal, Self

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Result
from offer_engine.planning.request import Mechanism

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


class FieldError(Result):
    """One thing wrong with the input."""

    field: str
    """The field, parameter or option to change, such as `forecast.values[3]`."""
    message: str
    """What is wrong, and what would be right."""

    @classmethod
    def all_of(cls, error: InputError) -> list[Self]:
        return [cls(field=printable(field), message=printable(message)) for field, message in error.errors]


def printable(text: str) -> str:
    """`text` without what UTF-8 or PostgreSQL cannot hold."""
    return text.replace("\0", "?").encode(errors="replace").decode()


class JobProgress(Result):
    """How far a job is."""

    fraction: float
    """Share of the work that is done (0 to 1)."""
    message: str
    """What the job is doing."""


class JobError(Result):
    """Why a job failed."""

    code: str
    """`invalid_input`, `time_limit`, `memory_limit`, `worker_lost`, `storage_unavailable`
    or `internal_error`."""
    message: str
    """What went wrong, and what to do about it."""
    errors: list[FieldError]
    """For `invalid_input`, each fault with its field. Otherwise empty."""


class JobSummary(Result):
    """A few facts to tell jobs apart in a list. Each is null where it does not apply, or is not known yet."""

    mechanism: Mechanism | None = None
    """The plan's mechanism."""
    day: date | None = None
    """The date on which the plan starts, on the grid's clock."""
    currency: str | None = None
    """ISO 4217 code of `savings`."""
    savings: float | None = None
    """A plan's savings, an assignment's expected savings or a simulation's mean savings, in currency."""
    customers: int | None = None
    """Number of customers who were assigned, settled or simulated."""


class JobInfo(Result):
    """A job without its request and result."""

    id: str
    """The job's id."""
    kind: str
    """What the job does, such as `plan` or `settlement`."""
    status: Status
    """`succeeded`, `failed` and `cancelled` are final."""
    created_at: datetime
    """When the job was stored, in UTC."""
    started_at: datetime | None
    """When its newest attempt started, in UTC. Null while it is queued."""
    finished_at: datetime | None
    """When it ended, in UTC. Null until then."""
    created_by: str
    """Id of the API key that made the job, or `local` on a service without keys."""
    attempts: int
    """How often the job was started. A job starts again when its worker is lost."""
    progress: JobProgress
    """How far it is."""
    summary: JobSummary
    """A few facts for a list."""
    error: JobError | None
    """Why it failed. Null unless `status` is `failed`."""


class JobList(Result):
    """One page of jobs."""

    items: list[JobInfo]
    """The jobs, newest first."""
    next_cursor: str | None
    """The `cursor` of the next page. Null on the last."""


class StoredFile(Result):
    """A file that was uploaded, or that a job produced."""

    id: str
    """The file's id."""
    name: str
    """Its name, without any folder."""
    size_bytes: int
    """Its size, in bytes."""
    sha256: str
    """SHA-256 of its content, in hexadecimal."""
    created_at: datetime
    """When it was stored, in UTC."""
    created_by: str
    """Id of the API key that uploaded it or made its job, or `local` on a service without keys."""
    job_id: str | None
    """The job that produced it. Null for an upload."""


class FileList(Result):
    """One page of files."""

    items: list[StoredFile]
    """The files, newest first."""
    next_cursor: str | None
    """The `cursor` of the next page. Null on the last."""

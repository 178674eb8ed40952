"""The tables. A change here needs a migration, and a test holds the two together."""

import re
import secrets
from datetime import UTC, datetime

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
    }
)


class UtcTime(sa.TypeDecorator[datetime]):
    """An instant that comes back in UTC, whatever the database and its session's zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def now() -> datetime:
    return datetime.now(UTC)


def new_id(kind: str) -> str:
    return f"{kind}_{secrets.token_hex(12)}"


def has_id(table: sa.Table, text: str) -> sa.ColumnElement[bool]:
    """A match on a caller's id, which may hold characters that a database refuses."""
    return table.c.id == text if re.fullmatch(r"[a-z0-9_]{1,64}", text) else sa.false()


_Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("number", _Serial, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("lane", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("started_at", UtcTime),
    sa.Column("finished_at", UtcTime),
    sa.Column("created_by", sa.Text, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("request_sha256", sa.Text, nullable=False),
    # Each start raises `attempts`, and only the holder of the newest number may write to a running job.
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("lost_attempts", sa.Integer, nullable=False),
    # Seconds since 1970 on the database's clock, the one clock that all machines share.
    sa.Column("lease_until", sa.Double),
    sa.Column("progress_fraction", sa.Double, nullable=False),
    sa.Column("progress_message", sa.Text, nullable=False),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.UniqueConstraint("kind", "created_by", "idempotency_key"),
    sa.Index(None, "kind", "number"),
    sa.Index(None, "status", "lane", "number"),
    sqlite_autoincrement=True,
)

# The bulky parts, as the JSON text that the API returns.
documents = sa.Table(
    "job_documents",
    metadata,
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("result", sa.Text),
)

files = sa.Table(
    "files",
    metadata,
    sa.Column("number", _Serial, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("size_bytes", sa.BigInteger, nullable=False),
    sa.Column("sha256", sa.Text, nullable=False),
    sa.Column("storage_key", sa.Text, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("created_by", sa.Text, nullable=False),
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), index=True),
    sqlite_autoincrement=True,
)

# What each job rests on: another job or a file.
sources = sa.Table(
    "job_sources",
    metadata,
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("field", sa.Text, primary_key=True),
    sa.Column("source_job_id", sa.Text, sa.ForeignKey("jobs.id"), index=True),
    sa.Column("source_file_id", sa.Text, sa.ForeignKey("files.id"), index=True),
)

api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("sha256", sa.Text, nullable=False),
    sa.Column("scopes", sa.JSON, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("revoked_at", UtcTime),
)

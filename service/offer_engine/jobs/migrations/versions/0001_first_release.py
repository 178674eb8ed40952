"""The tables of the first release."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_Time = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create_jobs()
    _create_files()
    _create_sources()
    _create_keys()
    connection = op.get_bind()
    if connection.dialect.name == "postgresql":
        from procrastinate.schema import SchemaManager

        connection.exec_driver_sql(SchemaManager.get_schema().replace("%", "%%"))


def _job_owns(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=f"fk_{table}_job_id", ondelete="CASCADE")


def _create_jobs() -> None:
    op.create_table(
        "jobs",
        sa.Column("number", _Serial),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("lane", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("created_at", _Time, nullable=False),
        sa.Column("started_at", _Time),
        sa.Column("finished_at", _Time),
        sa.Column("created_by", sa.Text, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("request_sha256", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("lost_attempts", sa.Integer, nullable=False),
        sa.Column("lease_until", sa.Double),
        sa.Column("progress_fraction", sa.Double, nullable=False),
        sa.Column("progress_message", sa.Text, nullable=False),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("error", sa.JSON),
        sa.PrimaryKeyConstraint("number", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sa.UniqueConstraint(
            "kind", "created_by", "idempotency_key", name="uq_jobs_kind_created_by_idempotency_key"
        ),
        sa.Index("ix_jobs_kind_number", "kind", "number"),
        sa.Index("ix_jobs_status_lane_number", "status", "lane", "number"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "job_documents",
        sa.Column("job_id", sa.Text),
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("result", sa.Text),
        sa.PrimaryKeyConstraint("job_id", name="pk_job_documents"),
        _job_owns("job_documents"),
    )


def _create_files() -> None:
    op.create_table(
        "files",
        sa.Column("number", _Serial),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("size_bytes", sa.BigInteger, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("storage_key", sa.Text, nullable=False),
        sa.Column("created_at", _Time, nullable=False),
        sa.Column("created_by", sa.Text, nullable=False),
        sa.Column("job_id", sa.Text),
        sa.PrimaryKeyConstraint("number", name="pk_files"),
        sa.UniqueConstraint("id", name="uq_files_id"),
        _job_owns("files"),
        sa.Index("ix_files_job_id", "job_id"),
        sqlite_autoincrement=True,
    )


def _create_sources() -> None:
    op.create_table(
        "job_sources",
        sa.Column("job_id", sa.Text),
        sa.Column("field", sa.Text),
        sa.Column("source_job_id", sa.Text),
        sa.Column("source_file_id", sa.Text),
        sa.PrimaryKeyConstraint("job_id", "field", name="pk_job_sources"),
        _job_owns("job_sources"),
        sa.ForeignKeyConstraint(["source_job_id"], ["jobs.id"], name="fk_job_sources_source_job_id"),
        sa.ForeignKeyConstraint(["source_file_id"], ["files.id"], name="fk_job_sources_source_file_id"),
        sa.Index("ix_job_sources_source_job_id", "source_job_id"),
        sa.Index("ix_job_sources_source_file_id", "source_file_id"),
    )


def _create_keys() -> None:
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Text),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("scopes", sa.JSON, nullable=False),
        sa.Column("created_at", _Time, nullable=False),
        sa.Column("revoked_at", _Time),
        sa.PrimaryKeyConstraint("id", name="pk_api_keys"),
    )

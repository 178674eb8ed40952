"""The tables, and databases of other releases."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from procrastinate.schema import SchemaManager

from offer_engine.core.errors import InputError
from offer_engine.jobs import files, keys, store
from offer_engine.jobs.database import Database
from offer_engine.jobs.kinds import KINDS
from offer_engine.jobs.migrate import open_database
from offer_engine.jobs.settings import Settings, load_settings
from offer_engine.jobs.tables import metadata

FIRST_RELEASE_KEY = "key_dc15483ede24_a22fa70bf6fd6716ec12f95bb64409990f8a0cdeeaf7c7d0646466d2b5f67f54"


def test_the_migrations_make_the_tables_that_the_code_expects(database):
    def ours(name, kind, _parents):
        return not (kind == "table" and name.startswith(("procrastinate_", "sqlite_")))

    with database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": ours})
        assert compare_metadata(context, metadata) == []


def test_procrastinates_schema_is_the_one_that_our_migrations_know():
    """A newer Procrastinate needs a migration of ours that applies its own."""
    newest = max(path.name for path in Path(SchemaManager.get_migrations_path()).glob("*.sql"))
    assert newest == "03.04.00_50_post_add_retry_failed_job_procedure.sql"


def test_a_database_from_a_newer_release_is_refused(settings, database):
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(OSError, match=r"newer release .* 9999"), open_database(settings):
        pass


def test_replicas_that_start_at_once_migrate_in_turn(settings):
    def start(_):
        with open_database(settings) as database, database.writing() as connection:
            return keys.create(connection, "replica", [])[0].id

    with ThreadPoolExecutor(6) as replicas:
        made = set(replicas.map(start, range(6)))
    with open_database(settings) as database, database.reading() as connection:
        assert {key.id for key in keys.list_keys(connection)} == made


def test_a_database_of_the_first_release_opens(tmp_path):
    """Never make this file anew: it stands for the databases that users have."""
    with closing(sqlite3.connect(tmp_path / "offer-engine.db")) as old:
        old.executescript(Path(__file__).with_name("first_release.sql").read_text())
    with open_database(Settings(data_dir=tmp_path)) as database, database.reading() as connection:
        found = [job for kind in KINDS for job in store.list_jobs(connection, kind, 9, None).items]
        assert [(job.kind, job.status) for job in found] == [
            ("plan", "queued"),
            ("plan", "succeeded"),
            ("assignment", "failed"),
            ("assignment", "succeeded"),
            ("settlement", "succeeded"),
        ]
        for info in found:
            job = json.loads(store.get(connection, [info.kind], info.id).json())
            KINDS[info.kind].request.model_validate(job["request"])
            assert job["result"] is None or KINDS[info.kind].result.model_validate(job["result"])
        plan, assignment = store.load_result(connection, ["assignment"], found[3].id).assignment(found[3].id)
        assert plan.result.cost.baseline == 3800
        assert files.get(connection, assignment.file_id)[0].job_id == found[3].id
        assert keys.find(connection, FIRST_RELEASE_KEY).scopes == ["read"]


def test_listing_reads_an_index_rather_than_every_job(tmp_path):
    """SQLite's count of its own steps stands in for time."""

    def steps_to_list(count):
        with (
            open_database(Settings(data_dir=tmp_path / str(count))) as database,
            database.writing() as connection,
        ):
            connection.exec_driver_sql(
                f"WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count}) INSERT INTO jobs "
                "(id, kind, lane, status, created_at, created_by, request_sha256, attempts, lost_attempts, "
                "progress_fraction, progress_message, summary) "
                "SELECT i, 'plan', 'plans', 'cancelled', '2024-06-03', '', '', 0, 0, 0, '', '{}' FROM n"
            )
            steps = []
            connection.connection.driver_connection.set_progress_handler(lambda: steps.append(1), 10)
            for kind, cursor in (("plan", None), ("plan", "60"), ("settlement", None)):
                store.list_jobs(connection, kind, 50, cursor)
            store.backlog(connection)
            store.unfinished(connection)
            return len(steps)

    assert steps_to_list(10_000) < 1.1 * steps_to_list(100)


def test_a_password_reaches_postgresql_whole_and_no_message():
    url = "postgres://offers:p%40ss+w%20rd@127.0.0.1/offers?sslmode=require"
    with closing(Database(Settings(database_url=url))) as database:
        assert "password='p@ss+w rd'" in database.conninfo
        assert "sslmode=require" in database.conninfo
    with pytest.raises(InputError, match="OFFER_ENGINE_DATABASE_URL") as refusal:
        Database(Settings(database_url="mysql://offers:hunter2@127.0.0.1/offers"))
    assert "hunter2" not in str(refusal.value)


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("OFFER_ENGINE_WORKERS", "-1")
    with pytest.raises(InputError, match="OFFER_ENGINE_WORKERS: must be at least 0"):
        load_settings()

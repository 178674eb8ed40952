"""Opens the database, and brings its tables up to this release."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import FileLock

from offer_engine import __version__
from offer_engine.jobs.database import Database, lock_store
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.settings import Settings


@contextmanager
def open_database(settings: Settings) -> Iterator[Database]:
    with closing(Database(settings)) as database:
        try:
            _migrate(database)
        except (UnavailableError, sa.exc.DBAPIError) as error:
            cause = str(error.__cause__).partition("\n")[0]
            raise UnavailableError(f"cannot open the database {database.url.database}: {cause}") from None
        yield database


def _migrate(database: Database) -> None:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    # SQLite does not wait for another process that is switching a new file to WAL.
    first_open = nullcontext() if database.is_postgres else FileLock(f"{database.url.database}.lock")
    with first_open, database.writing() as connection:
        if database.is_postgres:
            connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
        lock_store(connection)
        revision = MigrationContext.configure(connection).get_current_revision()
        if revision is not None and revision not in known:
            raise OSError(
                f"the database was written by a newer release of Offer Engine (its schema is {revision}, and "
                f"release {__version__} knows up to {max(known)}); run that release, or restore a backup"
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")

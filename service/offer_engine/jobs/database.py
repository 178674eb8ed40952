"""Connections and transactions, on SQLite or PostgreSQL."""

import asyncio
import contextvars
import sqlite3
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeVar, TypeVarTuple

import sqlalchemy as sa

from offer_engine.core.errors import InputError
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.settings import PREFIX, Settings

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

NEWS_CHANNEL = "offer_engine"
UNAVAILABLE = "The database cannot be reached, or its disk is full. Try again shortly."

_CONNECTIONS = 6
_STORE_LOCK = 0x0FFE_12E6
# A peer that vanishes without closing its connection is noticed within about ten seconds.
_POSTGRES_DEFAULTS = {
    "application_name": "offer-engine",
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}


class Database:
    """The store's functions take a connection. This runs them, each in one transaction."""

    def __init__(self, settings: Settings) -> None:
        self.url = _url(settings)
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self.on_news: Callable[[str], object] = lambda topic: None
        self._engine = sa.create_engine(
            self.url,
            pool_size=_CONNECTIONS,
            pool_pre_ping=self.is_postgres,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        sa.event.listen(self._engine, "connect", _set_up_postgres if self.is_postgres else _set_up_sqlite)
        self._threads = ThreadPoolExecutor(_CONNECTIONS, "database")
        # SQLite's own wait for its single writer sleeps in long steps.
        self._turn: AbstractContextManager[Any] = nullcontext() if self.is_postgres else threading.Lock()

    @property
    def conninfo(self) -> str:
        """For the connections that are not SQLAlchemy's."""
        from psycopg.conninfo import make_conninfo

        _, options = self._engine.dialect.create_connect_args(self.url)
        return make_conninfo(**{name: value for name, value in options.items() if name != "context"})

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with _outages(), self._engine.connect() as connection:
            yield connection
            connection.commit()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        news: list[str] = []
        with _outages(), self._turn, self._engine.begin() as connection:
            connection.info["news"] = news
            if not self.is_postgres:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
        for topic in news:
            self.on_news(topic)

    async def read(self, function: Callable[[sa.Connection, *Arguments], T], *arguments: *Arguments) -> T:
        return await self._run(self.reading, lambda connection: function(connection, *arguments))

    async def write(self, function: Callable[[sa.Connection, *Arguments], T], *arguments: *Arguments) -> T:
        return await self._run(self.writing, lambda connection: function(connection, *arguments))

    async def _run(
        self, begin: Callable[[], AbstractContextManager[sa.Connection]], work: Callable[[sa.Connection], T]
    ) -> T:
        def transact() -> T:
            with begin() as connection:
                return work(connection)

        context = contextvars.copy_context()
        return await asyncio.get_running_loop().run_in_executor(self._threads, context.run, transact)

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        self._engine.dispose()


def is_postgres(connection: sa.Connection) -> bool:
    return connection.dialect.name == "postgresql"


def lock_store(connection: sa.Connection) -> None:
    """Takes turns with all that add or delete jobs, until the commit. SQLite's writers always do."""
    if is_postgres(connection):
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_STORE_LOCK)))


def announce(connection: sa.Connection, topic: str) -> None:
    """Wakes those who wait for `topic`, once the transaction commits."""
    if is_postgres(connection):
        connection.execute(sa.select(sa.func.pg_notify(NEWS_CHANNEL, topic)))
    else:
        connection.info["news"].append(topic)


def clock(connection: sa.Connection) -> sa.ColumnElement[float]:
    """The database's time, in seconds since 1970."""
    sqlite, postgres = "((julianday('now') - 2440587.5) * 86400)", "date_part('epoch', clock_timestamp())"
    return sa.literal_column(postgres if is_postgres(connection) else sqlite, sa.Double)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except sa.exc.DBAPIError as error:
        # PostgreSQL reports a read-only standby, met during a failover, as an internal error.
        outage = sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.InternalError
        if isinstance(error, outage) or error.connection_invalidated:
            raise UnavailableError(UNAVAILABLE) from error.orig
        raise


def _url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        return sa.URL.create("sqlite", database=str(settings.folder() / "offer-engine.db"))
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query=_POSTGRES_DEFAULTS | dict(url.query))
    if url.get_backend_name() == "sqlite" and url.database and url.database != ":memory:":
        Path(url.database).parent.mkdir(parents=True, exist_ok=True)
        return url.set(drivername="sqlite")
    raise InputError(
        f"{PREFIX}DATABASE_URL", "must be like postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH"
    )


def _set_up_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    for pragma in ("busy_timeout = 10000", "journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _set_up_postgres(connection: Any, _record: object) -> None:
    # The second limit frees the locks of a machine that froze in mid-transaction.
    connection.execute("SET statement_timeout = '30s'; SET idle_in_transaction_session_timeout = '20s'")
    connection.commit()

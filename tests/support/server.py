"""Real `serve` and `worker` processes, on either set-up.

"sqlite" is a data folder. "postgres" is a database of its own on the local PostgreSQL (or on
TEST_POSTGRES_URL), with a bucket of its own on a moto server on loopback.
"""

import json
import logging
import os
import secrets
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import httpx
import psutil
import psycopg
import sqlalchemy as sa

from tests.support.command import COMMAND, run_command
from tests.support.needs import require

SETUPS = ["sqlite", "postgres"]
POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")
# The first start compiles every kernel, perhaps on a busy machine.
START_SECONDS = 600


def eventually(condition, seconds=120, pause=0.02):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s: {condition}"
        time.sleep(pause)
    return value


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Server:
    """One process, whose standard output and error go to a file."""

    def __init__(self, arguments, env, log_path):
        self._log_path = log_path
        with log_path.open("wb") as log:
            command = [*COMMAND, *map(str, arguments)]
            self.process = subprocess.Popen(command, env=env, stdout=log, stderr=log, start_new_session=True)
        self.pid = self.process.pid
        self.url = None
        self.http = httpx.Client(timeout=120, trust_env=False)
        if key := env.get("OFFER_ENGINE_API_KEYS"):
            self.http.headers["Authorization"] = f"Bearer {key.split(',')[0]}"

    def log(self):
        return self._log_path.read_text(errors="replace")

    def events(self, name, **facts):
        """The log's lines for an event that have these facts."""
        lines = (json.loads(line) for line in self.log().split("\n")[:-1] if line.startswith("{"))
        return [line for line in lines if line["event"] == name and facts.items() <= line.items()]

    def wait_for(self, condition):
        """As `eventually`, but it fails at once if the process has exited."""

        def checked():
            assert self.process.poll() is None, self.log()
            return condition()

        return eventually(checked, START_SECONDS)

    def wait_listening(self):
        self.url = self.http.base_url = self.wait_for(lambda: self.events("listening"))[0]["url"]
        return self

    def wait_ready(self):
        def ready():
            assert not self.events("worker_not_started"), self.log()
            return self.http.get("/readyz").status_code == 200 or time.sleep(0.1)

        self.wait_listening().wait_for(ready)
        return self

    def children(self):
        """The living worker processes, as psutil's."""
        found = []
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self.pid).children():
                with suppress(psutil.NoSuchProcess):
                    found += [child] if "--multiprocessing-fork" in child.cmdline() else []
        return found

    def kill(self):
        """SIGKILL to this process alone."""
        self.process.kill()
        self.process.wait()

    def stop(self):
        """SIGTERM, and the exit status."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(120)


class Deployment:
    """A database and a file storage, which outlive the processes that are started on them."""

    def __init__(self, folder, setup, env):
        self.folder, self.setup, self.env = folder, setup, env
        self.data_dir = Path(env["OFFER_ENGINE_DATA_DIR"])
        self.database_url = env.get("OFFER_ENGINE_DATABASE_URL")
        self.servers = []

    def start(self, *arguments, **settings):
        """A process that nothing has waited for."""
        server = Server(
            arguments, self.env | _variables(settings), self.folder / f"{secrets.token_hex(4)}.log"
        )
        self.servers.append(server)
        return server

    def serve(self, *, port=0, ready=True, **settings):
        server = self.start("serve", "--port", port, **settings)
        return server.wait_ready() if ready else server.wait_listening()

    def worker(self, *, ready=True, **settings):
        server = self.start("worker", "--port", 0, **settings)
        return server.wait_ready() if ready else server.wait_listening()

    def command(self, *arguments, expect=0, **settings):
        return run_command(*arguments, expect=expect, env=self.env | _variables(settings), timeout=300)

    @contextmanager
    def connect(self):
        """A transaction on the database, through SQLAlchemy."""
        url = self.database_url or f"sqlite:///{self.data_dir / 'offer-engine.db'}"
        engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)
        with engine.begin() as connection:
            yield connection

    def cut_connections(self):
        """Ends every connection to this deployment's own PostgreSQL database, and counts them."""
        cut = "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE datname = %s"
        with _administer() as admin:
            return admin.execute(cut, [sa.make_url(self.database_url).database]).fetchone()[0]

    @contextmanager
    def database_down(self):
        """This deployment's own PostgreSQL database refuses connections for a while."""
        allow = f"ALTER DATABASE {sa.make_url(self.database_url).database} ALLOW_CONNECTIONS "
        with _administer() as admin:
            admin.execute(allow + "false")
            try:
                self.cut_connections()
                yield
            finally:
                admin.execute(allow + "true")

    def stored_keys(self):
        """The keys of all content in the file storage."""
        if url := self.env.get("OFFER_ENGINE_FILES_URL", "").partition("s3://")[2]:
            bucket, _, prefix = url.partition("/")
            listing = _s3_client(self.env["AWS_ENDPOINT_URL"]).list_objects_v2(Bucket=bucket)
            return {item["Key"].removeprefix(f"{prefix}/") for item in listing.get("Contents", [])}
        root = Path(self.env.get("OFFER_ENGINE_FILES_URL", self.data_dir / "files"))
        return {str(path.relative_to(root)) for path in root.rglob("*") if path.is_file()}

    def close(self):
        for server in self.servers:
            server.kill()
            server.http.close()


@contextmanager
def deployment(folder, setup="sqlite", **settings):
    """Settings are lower-case keywords, such as workers=2. There is one worker unless they say otherwise."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    env = {
        name: value for name, value in os.environ.items() if not name.startswith(("OFFER_ENGINE_", "AWS_"))
    }
    env |= _variables({"data_dir": folder / "data", "workers": 1})
    with ExitStack() as stack:
        if setup == "postgres":
            env |= _variables({"database_url": stack.enter_context(_own_database())}) | _own_bucket()
        deployed = Deployment(folder, setup, env | _variables(settings))
        stack.callback(deployed.close)
        yield deployed


@contextmanager
def running_server(folder, setup="sqlite", **settings):
    with deployment(folder, setup, **settings) as deployed:
        yield deployed.serve()


def _variables(settings):
    return {f"OFFER_ENGINE_{name.upper()}": str(value) for name, value in settings.items()}


def _administer():
    return psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=20)


@contextmanager
def _own_database():
    name = f"offer_engine_test_{secrets.token_hex(6)}"
    try:
        admin = _administer()
    except psycopg.OperationalError:
        require(False, "needs PostgreSQL on 127.0.0.1:5432, or at TEST_POSTGRES_URL")
    with admin:
        admin.execute(f"CREATE DATABASE {name}")
    try:
        yield sa.make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)
    finally:
        with _administer() as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@cache
def _moto_endpoint():
    """One server for this process, in a thread that ends with it."""
    from moto.server import ThreadedMotoServer

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    return f"http://127.0.0.1:{moto.get_host_and_port()[1]}"


@cache
def _s3_client(endpoint):
    import boto3

    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    return boto3.client(
        "s3", "us-east-1", endpoint_url=endpoint, aws_access_key_id="test", aws_secret_access_key="test"
    )


def _own_bucket():
    bucket, endpoint = f"test-{secrets.token_hex(6)}", _moto_endpoint()
    _s3_client(endpoint).create_bucket(Bucket=bucket)
    return {
        "OFFER_ENGINE_FILES_URL": f"s3://{bucket}/files",
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "NO_PROXY": "127.0.0.1",
    }

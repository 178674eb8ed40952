"""The Dockerfile's steps, replayed without a container engine."""

import os
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from tests.support import bills
from tests.support.calls import succeed, upload
from tests.support.days import make_request
from tests.support.dockerfile import Image
from tests.support.needs import require
from tests.support.server import START_SECONDS, eventually

pytestmark = pytest.mark.slow

KEY = "a-key-for-the-replayed-image"


def python_for_anyone():
    for python in (Path(sys.executable).resolve(), "/usr/bin/python3"):
        check = [python, "-c", "import ensurepip, sys; assert sys.version_info >= (3, 11)"]
        with suppress(OSError, subprocess.CalledProcessError):
            subprocess.run(check, user=65534, group=65534, extra_groups=[], cwd="/", check=True)
            return python
    return None


@pytest.fixture(scope="module")
def image():
    require(sys.platform == "linux" and os.geteuid() == 0, "needs root on Linux, to become the image's user")
    python = python_for_anyone()
    require(python, "needs a Python 3.11 with venv that users other than root may run")
    # pytest's own folders are closed to other users.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Image(Path(folder), python).build()


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def on_loopback(command, port):
    return [word.replace("8000", str(port)).replace("0.0.0.0", "127.0.0.1") for word in command]


def is_healthy(image, port):
    command = on_loopback(image.command("HEALTHCHECK"), port)
    return subprocess.run(command, capture_output=True, **image.process_options()).returncode == 0


@contextmanager
def container(image, port):
    command = on_loopback(image.command("ENTRYPOINT") + image.command("CMD"), port)
    options = image.process_options(OFFER_ENGINE_API_KEYS=KEY, OFFER_ENGINE_WORKERS="1")
    client = {"headers": {"Authorization": f"Bearer {KEY}"}, "trust_env": False, "timeout": 120}
    with subprocess.Popen(command, **options) as process, httpx.Client(**client) as http:
        http.base_url = f"http://127.0.0.1:{port}"
        try:
            eventually(lambda: process.poll() is not None or is_healthy(image, port), START_SECONDS, 0.5)
            yield SimpleNamespace(http=http)
        finally:
            process.terminate()
    assert process.returncode == 0


def machine_code(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.nb?")}


def test_the_images_user_can_write_only_to_the_volumes(image):
    assert image.uid != 0
    command = ["find", image.root, "-writable", "-prune", "-print"]
    writable = subprocess.run(command, capture_output=True, text=True, **image.process_options()).stdout
    assert sorted(writable.split()) == image.command("VOLUME")


def test_it_plans_and_bills_without_compiling_and_keeps_its_data_over_a_restart(image, port):
    assert not is_healthy(image, port)
    with container(image, port) as server:
        assert httpx.get(server.http.base_url.join("/v1/plans"), trust_env=False).status_code == 401
        for mechanism in ("base", "robust", "broadcast"):
            assert succeed(server, "plans", make_request(mechanism))["result"]["cost"]["savings"] > 0
        assignment = bills.assign(server, make_request("optimized"))
        bills.settle(server, assignment, baseline={"file_id": upload(server, bills.READINGS)})
    built = machine_code(image.root / "opt" / "offer-engine" / "kernels")
    assert built
    assert machine_code(image.root / "tmp" / "kernels") == built
    with container(image, port) as server:
        assert server.http.get(f"/v1/assignments/{assignment['id']}").json() == assignment

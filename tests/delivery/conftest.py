import subprocess

import pytest

from tests.support.needs import ROOT, program, require
from tests.support.server import running_server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running_server(
        tmp_path_factory.mktemp("server"), api_keys="a-key-for-the-generated-clients"
    ) as server:
        yield server


@pytest.fixture(scope="session")
def node():
    """Runs a script in openapi/."""
    path = program("node")
    require(
        (ROOT / "openapi" / "node_modules").exists(), "needs the Node.js tools that `make clients` installs"
    )
    return lambda *arguments: subprocess.run(
        [path, *arguments], cwd=ROOT / "openapi", capture_output=True, text=True, timeout=600
    )

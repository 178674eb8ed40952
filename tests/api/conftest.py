from contextlib import ExitStack
from functools import cache

import pytest

from tests.support.server import SETUPS, deployment

UPLOAD_LIMIT_BYTES = 20 * 2**20


@pytest.fixture(scope="session")
def service_on(tmp_path_factory):
    """One server with one worker on each set-up. A fixture with parameters would restart them often."""

    @cache
    def start(setup):
        settings = {"max_upload_bytes": UPLOAD_LIMIT_BYTES, "log_level": "debug"}
        deployed = stack.enter_context(deployment(tmp_path_factory.mktemp(setup), setup, **settings))
        return deployed, deployed.serve()

    with ExitStack() as stack:
        yield start


@pytest.fixture(scope="module", params=SETUPS)
def setup(request):
    return request.param


@pytest.fixture(scope="module")
def deployed(service_on, setup):
    return service_on(setup)[0]


@pytest.fixture(scope="module")
def server(service_on, setup):
    return service_on(setup)[1]

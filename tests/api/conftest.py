import pytest

from tests.support.server import SETUPS, deployment

UPLOAD_LIMIT_BYTES = 20 * 2**20


@pytest.fixture(scope="package", params=SETUPS)
def deployed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with deployment(
        folder, request.param, max_upload_bytes=UPLOAD_LIMIT_BYTES, log_level="debug"
    ) as deployed:
        yield deployed


@pytest.fixture(scope="package")
def server(deployed):
    """One server with one worker on each set-up, which these tests share."""
    return deployed.serve()

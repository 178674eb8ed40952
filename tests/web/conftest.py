import pytest

from tests.support.browser import Tab, chromium
from tests.support.server import running_server


# Playwright keeps an event loop running, which tests in other folders must not find.
@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("page"), workers=1) as running:
        yield running


@pytest.fixture
def tab(browser, server):
    """Every test with a tab also shows: no console error, no other origin, and no unexpected refusal."""
    with Tab(browser, server.url) as opened:
        yield opened


@pytest.fixture
def finish(server):
    """Runs a job through the API."""

    def run(kind, request):
        job = server.http.post(f"/v1/{kind}", json=request).raise_for_status().json()
        while job["status"] in ("queued", "running"):
            job = server.http.get(f"/v1/{kind}/{job['id']}", params={"wait": 10}).json()
        assert job["status"] == "succeeded", job["error"]
        return job

    return run

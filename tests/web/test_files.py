"""The page's files: how they are served, their lint, and the third-party ones among them."""

import subprocess

import pytest

from offer_engine.web.routes import STATIC
from tests.support.needs import ROOT, program, require

PACKAGES = {"echarts": "echarts", "inter": "@fontsource-variable/inter"}


@pytest.fixture
def node_modules():
    require((ROOT / "node_modules" / "eslint").exists(), "needs `npm ci` in the checkout")
    return ROOT / "node_modules"


def test_the_policy_allows_only_the_services_own_files(server):
    policy = server.http.get("/").headers["Content-Security-Policy"]
    sources = {directive.split()[0]: directive.split()[1:] for directive in policy.split(";")}
    assert sources["default-src"] == sources["frame-ancestors"] == ["'none'"]
    assert {source for listed in sources.values() for source in listed} == {"'self'", "'none'"}


def test_only_the_pages_files_are_served_and_none_is_in_the_api(server):
    module = server.http.get("/page/main.js")
    assert module.headers["Content-Type"].startswith("text/javascript")
    assert (
        server.http.get("/page/main.js", headers={"If-None-Match": module.headers["ETag"]}).status_code == 304
    )
    assert server.http.get("/page/%2e%2e/routes.py").status_code == 404
    paths = server.http.get("/openapi.json").json()["paths"]
    assert not [path for path in paths if path == "/" or path.startswith("/page")]


def test_the_code_passes_its_linters(node_modules):
    done = subprocess.run([program("npm"), "run", "lint"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(("folder", "package"), PACKAGES.items())
def test_third_party_files_are_those_of_the_pinned_package(node_modules, folder, package):
    shipped = list((STATIC / "vendor" / folder).iterdir())
    assert "LICENSE" in {path.name for path in shipped}
    for path in shipped:
        assert path.read_bytes() in (it.read_bytes() for it in (node_modules / package).rglob(path.name))

"""The package as users get it. Each test installs every dependency anew, from the package index."""

import os
import re
import subprocess
import sys

import httpx
import pytest

from tests.support.needs import ROOT, program, require
from tests.support.server import START_SECONDS, eventually

pytestmark = pytest.mark.slow


def wheel(folder):
    # By way of the source distribution, so that a file missing from either shows.
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    program("git")
    require((ROOT / ".git").exists(), "needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_serve_example_works_outside_the_checkout(source, tmp_path):
    env = {
        name: value for name, value in os.environ.items() if not re.match("OFFER_ENGINE_|PYTHON|NUMBA_", name)
    }
    scripts = tmp_path / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", scripts.parent], check=True, env=env)
    subprocess.run(
        [scripts / "pip", "install", "-c", ROOT / "constraints.txt", source(tmp_path)], check=True, env=env
    )

    command, output = [scripts / "offer-engine", "serve", "--example", "--port", "0"], tmp_path / "output"
    with (
        output.open("w") as log,
        subprocess.Popen(command, cwd=tmp_path, env=env, stdout=log, stderr=log) as server,
    ):
        try:
            eventually(lambda: "Ctrl+C" in output.read_text() or server.poll() is not None, START_SECONDS)
            assert server.poll() is None, output.read_text()
            url, plan_path = re.search(r"(http://\S+)(/v1/plans/\S+)", output.read_text()).groups()
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as http:
                savings = http.get(plan_path).json()["result"]["cost"]["savings"]
                assert savings > 0
                assert f"{savings:,.0f} CAD" in output.read_text()
                for page in ("/", "/docs"):
                    assets = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+)"', http.get(page).text)
                    assert assets
                    assert all(http.get(httpx.URL(page).join(asset)).is_success for asset in assets)
        finally:
            server.terminate()
    assert server.returncode == 0

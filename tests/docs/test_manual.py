"""The manual's commands run as written, and its links lead somewhere."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

from tests.support.needs import ROOT, program
from tests.support.server import eventually

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_python_example_runs():
    (example,) = blocks("docs/command-line.md", "python")
    done = subprocess.run(
        [sys.executable, "-c", example], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith(" optimal\n")


def assert_shown_in(shown, answer):
    """What the README shows is part of the answer, with numbers as near as two optimal plans are."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_shown_in(value, answer[name])
    elif isinstance(shown, list):
        assert set(shown[0]) <= set(answer[0])
    else:
        assert answer == (shown if isinstance(shown, str) else pytest.approx(shown, rel=2e-3, abs=1e-4))


@pytest.mark.slow
def test_a_newcomer_gets_from_a_fresh_clone_to_a_bill(tmp_path):
    clone, log = tmp_path / "clone", tmp_path / "run.log"
    program("make")
    program("curl")
    subprocess.run([program("git"), "clone", "--quiet", ROOT, clone], check=True)
    env = {
        name: value for name, value in os.environ.items() if not name.startswith(("OFFER_ENGINE_", "MAKE"))
    }

    def shell(script):
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script], cwd=clone, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    start, call = blocks("README.md", "sh")
    run, test = start.splitlines()
    assert test == "make test"  # CI runs that one itself.
    with log.open("w") as output:
        server = subprocess.Popen(
            run, shell=True, cwd=clone, env=env, stdout=output, stderr=output, start_new_session=True
        )
    try:
        eventually(lambda: server.poll() is not None or " CAD" in log.read_text(), seconds=1200, pause=0.5)
        assert server.poll() is None, log.read_text()
        assert_shown_in(json.loads(blocks("README.md", "json")[0]), json.loads(shell(call)))
        assert "http://127.0.0.1:8000" in log.read_text()
        printed = shell("".join(blocks("docs/walkthrough.md", "sh")))
        assert "5,000 settled, 0 held" in printed
        assert printed.endswith("The service and the command line agree.\n")
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
        server.wait(60)

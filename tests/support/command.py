"""Runs the command line as a real process."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "offer_engine"]


def run_command(*arguments, expect=0, **options):
    """The finished process, which must have exited with `expect`."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done

"""What a test needs beyond Python. Its absence skips the test, except in CI, where it fails."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def require(available, reason):
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide this: {reason}")
    pytest.skip(reason)


def shared(*parts):
    """A path in the folder of real cases and files beside the checkout."""
    path = ROOT.parent.joinpath("shared", *parts)
    require(path.exists(), f"needs ../shared/{'/'.join(parts)}")
    return path


def program(*names):
    """The path of the first of these programs that is installed."""
    path = next(filter(None, map(shutil.which, names)), None)
    require(path, f"needs {names[0]} on PATH")
    return path

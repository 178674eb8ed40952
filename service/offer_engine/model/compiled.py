"""Compiles kernels with numba, and keeps the machine code on disk between runs."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]


def kernel(function: Function) -> Function:
    """`function` as machine code, compiled at its first call. Division by zero follows numpy's rules."""
    return _compile(function, counts_references=True)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that makes and returns no array, and so need not count references to those it is given.

    In a short function that takes a tuple of arrays, that counting costs more than the arithmetic.
    """
    return _compile(function, counts_references=False)


def _compile(function: Function, *, counts_references: bool) -> Function:
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": counts_references, "no_cfunc_wrapper": True}
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder is writable, so this process compiles for itself.
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


@cache
def _cache_folder(source_folder: Path) -> str:
    """A folder named after the kernels in `source_folder`, and those of the model that they may call.

    numba notices a change to a kernel's own file, but not to a kernel that it calls in another file.
    """
    digest = hashlib.sha256()
    for path in sorted({*_PACKAGE.glob("model/*.py"), *source_folder.glob("*.py")}):
        if b"kernel\ndef " in (source := path.read_bytes()):
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or _PACKAGE / "__pycache__"
    return str(Path(root, f"kernels-{digest.hexdigest()[:16]}"))

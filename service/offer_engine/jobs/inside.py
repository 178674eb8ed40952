"""How a worker process starts, reports progress and answers."""

import os
import shutil
import signal
import struct
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from offer_engine.core.errors import InputError
from offer_engine.core.processes import die_with_parent
from offer_engine.jobs.attempts import Failure
from offer_engine.jobs.logs import trace
from offer_engine.jobs.schema import FieldError, JobError, JobProgress, printable

T = TypeVar("T")

REPORT = struct.Struct("d240s")
"""The newest progress, in memory shared with the parent, without a lock that a kill could strand."""

_report: Any = None
_folder = Path()


def start(report: Any, folder: Path) -> None:
    global _report, _folder
    _report, _folder = report, folder
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    die_with_parent()
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # What libraries print is not JSON, and may quote a customer's row.
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    with suppress(OSError):  # Short of memory, Linux then ends a worker rather than the server.
        Path("/proc/self/oom_score_adj").write_text("1000")


def introduce() -> int:
    """The process's id. Its parent can now kill it, so it ignores a SIGTERM to the group and works on."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    return os.getpid()


def report(fraction: float, message: str) -> None:
    _report.raw = REPORT.pack(fraction, printable(message).encode())


def read_report(shared: Any) -> JobProgress:
    fraction, text = REPORT.unpack(shared.raw)
    message = text.partition(b"\0")[0].decode(errors="ignore")
    return JobProgress(fraction=min(fraction, 1) if fraction > 0 else 0, message=message or "Starting")


def guarded(function: Callable[..., T], *arguments: Any) -> T | Failure:
    """The value of `function`, or why it has none. Its temporary files go where the parent can clear them."""
    tempfile.tempdir = os.environ["TMPDIR"] = str(_folder)
    with suppress(OSError):  # A plan needs no disk, so a full one must not stop it.
        _folder.mkdir(exist_ok=True)
    try:
        return function(*arguments)
    except InputError as error:
        return Failure(
            JobError(code="invalid_input", message=printable(str(error)), errors=FieldError.all_of(error))
        )
    except BaseException as error:  # A panic in polars is no Exception.
        return _unexpected(error)
    finally:
        shutil.rmtree(_folder, ignore_errors=True)


def _unexpected(error: BaseException) -> Failure:
    if isinstance(error, MemoryError):
        code, message = "memory_limit", "The work needs more memory than the machine has."
    elif isinstance(error, OSError):
        code, message = "storage_unavailable", "The file storage cannot be reached, or a disk is full."
    else:
        code, message = (
            "internal_error",
            "The work failed through a fault of the service. Its log says where.",
        )
    return Failure(JobError(code=code, message=message, errors=[]), isinstance(error, OSError), trace(error))

"""Room for working files, which may hold customers' data and must not outlive their process for long."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def scratch_folder(root: Path) -> Iterator[Path]:
    """A folder of this process's own. Those of processes that were killed are cleared first."""
    with FileLock(root / "lock"):
        for folder in root.glob("process-*"):
            with suppress(Timeout, OSError), FileLock(folder / "lock", timeout=0):
                shutil.rmtree(folder)
        own = Path(tempfile.mkdtemp(prefix="process-", dir=root))
        in_use = FileLock(own / "lock")
        in_use.acquire()
    try:
        yield own
    finally:
        in_use.release()
        shutil.rmtree(own, ignore_errors=True)

"""Files that appear only when they are whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from offer_engine.core.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A path to write to, in a scratch folder of its own. It replaces `path` if the block succeeds."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(str(path), "is not a regular file, so it cannot be written; give a file's name")
    target.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
        partial = Path(folder, "file")
        yield partial
        partial.replace(target)

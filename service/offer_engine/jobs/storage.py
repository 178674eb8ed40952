"""The content of files, in a folder or in S3-compatible storage."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

import fsspec

from offer_engine.core.errors import InputError
from offer_engine.jobs.errors import UnavailableError
from offer_engine.jobs.logs import log
from offer_engine.jobs.settings import PREFIX, Settings

UPLOADS, OUTPUTS = "uploads", "outputs"
CHUNK_BYTES = 2**20

_S3_OPTIONS = {
    # Other machines write too, so no listing may be remembered.
    "use_listings_cache": False,
    "default_block_size": 16 * 2**20,
    "config_kwargs": {"connect_timeout": 3, "read_timeout": 30, "retries": {"max_attempts": 1}},
}


def outputs_key(job_id: str, attempt: int | None = None) -> str:
    """The folder of a job's outputs. Each attempt has its own, so a lost one cannot spoil its successor's."""
    return f"{OUTPUTS}/{job_id}" if attempt is None else f"{OUTPUTS}/{job_id}/{attempt}"


@contextmanager
def outages() -> Iterator[None]:
    """Storage back ends share no base class for their errors."""
    try:
        yield
    except UnavailableError:
        raise
    except Exception as error:
        full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cause = "is full" if full else "cannot be reached, or has lost a file"
        raise UnavailableError(f"The file storage {cause}. Try again later.") from error


class Storage:
    """Content by key. Every method blocks."""

    def __init__(self, url: str) -> None:
        self.url = url
        scheme = url.partition("://")[0] if "://" in url else "file"
        if scheme not in ("file", "s3"):
            raise InputError(f"{PREFIX}FILES_URL", "must be a folder, or like s3://BUCKET/PREFIX")
        self._is_local = scheme == "file"
        try:
            self._fs, root = fsspec.url_to_fs(url, **({} if self._is_local else _S3_OPTIONS))
        except ImportError:
            raise InputError(f"{PREFIX}FILES_URL", "needs s3fs: install offer-engine[s3]") from None
        self._root = root.rstrip("/")
        if not self._is_local:
            self._fs.retries = 2

    @classmethod
    def of(cls, settings: Settings) -> "Storage":
        return cls(
            settings.files_url.get_secret_value() if settings.files_url else str(settings.folder("files"))
        )

    def _path(self, key: str) -> str:
        return f"{self._root}/{key}"

    def check(self) -> None:
        """Raises `UnavailableError` unless the folder or the bucket is there."""
        with outages():
            if self._is_local:
                self._fs.makedirs(self._root, exist_ok=True)
            else:
                bucket, _, prefix = self._path("").partition("/")
                self._fs.call_s3("list_objects_v2", Bucket=bucket, Prefix=prefix, MaxKeys=1)

    def open(self, key: str) -> BinaryIO:
        with outages():
            return self._fs.open(self._path(key), "rb")

    def create(self, key: str) -> "Writer":
        with outages():
            if not self._is_local:
                return Writer(self._fs.open(self._path(key), "wb"), None)
            path = Path(self._path(key))
            path.parent.mkdir(parents=True, exist_ok=True)
            return Writer.to(path)

    def put(self, source: Path, key: str) -> "Writer":
        writer = self.create(key)
        try:
            with source.open("rb") as content:
                shutil.copyfileobj(content, writer, CHUNK_BYTES)
            writer.finish()
        except BaseException:
            writer.discard()
            raise
        return writer

    def fetch(self, key: str, target: Path) -> None:
        """Makes the content readable at `target`, without a copy where it is on this machine."""
        with outages():
            if self._is_local:
                target.symlink_to(Path(self._path(key)).resolve(strict=True))
            else:
                self._fs.get_file(self._path(key), str(target))

    def remove(self, key: str) -> None:
        """Removes a file or a folder if it can. What it cannot is left to `offer-engine prune`."""
        try:
            self._fs.rm(self._path(key), recursive=True)
            if self._is_local and key.count("/") > 1:
                with suppress(OSError):
                    Path(self._path(key)).parent.rmdir()
        except FileNotFoundError:
            pass
        except Exception as error:
            log.warning("content_not_removed", storage_key=key, exc_info=error)

    def written_before(self, time: datetime) -> list[str]:
        """The keys of all content that was last written before `time`."""
        keys = []
        with outages():
            for folder in (UPLOADS, OUTPUTS):
                for path, facts in self._fs.find(self._path(folder), detail=True).items():
                    if (facts.get("LastModified") or datetime.fromtimestamp(facts["mtime"], UTC)) < time:
                        keys.append(path.removeprefix(self._path("")))
        return keys


class Writer:
    """Content on its way to a stream, with its size and checksum."""

    def __init__(self, stream: BinaryIO, local_path: Path | None) -> None:
        self.size_bytes = 0
        self.checksum = hashlib.sha256()
        self._stream = stream
        self._local_path = local_path

    @classmethod
    def to(cls, path: Path) -> "Writer":
        with outages():
            return cls(path.open("wb"), path)

    def write(self, data: bytes) -> None:
        with outages():
            self._stream.write(data)
        self.size_bytes += len(data)
        self.checksum.update(data)

    def close(self) -> None:
        with outages():
            self._stream.close()

    def finish(self) -> None:
        """Closes, and returns once the content would outlast a power cut."""
        self.close()
        with outages():
            for path in (self._local_path, self._local_path.parent) if self._local_path else ():
                descriptor = os.open(path, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)

    def discard(self) -> None:
        with suppress(Exception):
            if self._local_path:
                self._local_path.unlink()
                self._stream.close()
            else:
                self._stream.discard()  # type: ignore[attr-defined]
                self._stream.closed = True  # type: ignore[misc]

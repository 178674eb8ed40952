"""What a job's function works with: earlier jobs, files as local paths, and progress."""

import tempfile
from pathlib import Path

from offer_engine.core.progress import Progress
from offer_engine.jobs.files import NewFile
from offer_engine.jobs.sources import Sources
from offer_engine.jobs.storage import Storage
from offer_engine.jobs.tables import new_id


class Workbench:
    def __init__(self, sources: Sources, files_url: str, progress: Progress) -> None:
        self.sources = sources
        self.progress = progress
        self._files_url = files_url
        self._outputs: dict[str, Path] = {}

    def file(self, file_id: str) -> Path:
        """A stored file, to read. It has the name that it was uploaded with, which messages may quote."""
        name, storage_key = self.sources.files[file_id]
        path = Path(tempfile.mkdtemp(), name)
        Storage(self._files_url).fetch(storage_key, path)
        return path

    def folder(self) -> Path:
        """An empty folder to write in."""
        return Path(tempfile.mkdtemp())

    def keep(self, path: Path) -> str:
        """The id that a written file will have if the job succeeds."""
        file_id = new_id("file")
        self._outputs[file_id] = path
        return file_id

    def store_outputs(self, folder_key: str) -> list[NewFile]:
        stored = []
        for file_id, path in self._outputs.items():
            key = f"{folder_key}/{file_id}"
            written = Storage(self._files_url).put(path, key)
            stored.append(NewFile(file_id, path.name, written.size_bytes, written.checksum.hexdigest(), key))
        return stored

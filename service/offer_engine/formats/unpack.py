"""Tells a file's kind from its content, and unpacks archives within a limit."""

import gzip
import lzma
import re
import zipfile
import zlib
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, Literal, NamedTuple

from offer_engine.core.errors import InputError
from offer_engine.formats.wording import matches, quote, quoted, size_named

MAX_WORKBOOK_BYTES = 256 * 2**20
MAX_PACKING_RATIO = 500
SUPPORTED = "give a CSV, TSV, xlsx, xls or Parquet file, which may be zipped or gzipped"

_MOST_LAYERS = 3
_BLOCK_BYTES = 2**20
_RATIO_COUNTS_FROM_BYTES = 64 * 2**20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeDecodeError)
_ENCLOSURE = re.compile(r"^\.|^(read ?me|licen[cs]e)|\.(pdf|docx?|md|html?|png|jpe?g)$", re.IGNORECASE)
_FOREIGN = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}": "a picture",
    rb"%PDF-": "a PDF document",
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar[\x00 ]": "another kind of archive",
}


class Unpacked(NamedTuple):
    path: Path
    kind: Literal["text", "workbook", "parquet"]
    sheet: str | None
    """The `sheet` option, unless it chose a file in an archive."""
    notes: list[str]


def unpack(path: Path, scratch: Path, sheet: str | None, max_bytes: int) -> Unpacked:
    """The file itself, or what it holds, written under `scratch`."""
    notes: list[str] = []
    if path.exists() and not path.is_file():  # A pipe can be read only once.
        with path.open("rb") as pipe:
            path = _copy(pipe, scratch / "piped", max_bytes, max_bytes)
    size = path.stat().st_size
    if size > max_bytes:
        raise InputError("file", f"is larger than the limit of {size_named(max_bytes)}; keep fewer rows")
    try:
        for layer in range(_MOST_LAYERS):
            target = scratch / f"unpacked-{layer}"
            with path.open("rb") as file:
                start = file.read(512)
            if start.startswith(b"\x1f\x8b"):
                with gzip.open(path) as packed:
                    path = _copy(packed, target, max_bytes, size)
                notes.append("Unpacked a gzip file.")
            elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with zipfile.ZipFile(path) as archive:
                    if _is_workbook(archive, min(max_bytes, MAX_WORKBOOK_BYTES)):
                        return Unpacked(path, "workbook", sheet, notes)
                    member, sheet = _member(archive, sheet, max_bytes)
                    with archive.open(member) as packed_member:
                        path = _copy(packed_member, target, max_bytes, size)
                notes.append(f"Unpacked {quote(member.filename)} from a zip archive.")
            else:
                return Unpacked(path, _kind(start), sheet, notes)
    except (*_DAMAGE, NotImplementedError) as error:
        raise InputError("file", f"is a damaged or cut-off archive ({error}); fetch it again") from None
    raise InputError("file", "holds archives within archives; unpack it first")


def _kind(start: bytes) -> Literal["text", "workbook", "parquet"]:
    if not start:
        raise InputError("file", "is empty")
    for signature, name in _FOREIGN.items():
        if re.match(signature, start, re.DOTALL):
            raise InputError("file", f"is {name}, not a table; {SUPPORTED}")
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    return "parquet" if re.match(rb"PAR1[\x00-\x08\x0e-\x1f]", start) else "text"


def _is_workbook(archive: zipfile.ZipFile, max_bytes: int) -> bool:
    if not {"[Content_Types].xml", "xl/workbook.xml", "mimetype"} & set(archive.namelist()):
        return False
    if sum(member.file_size for member in archive.infolist()) > max_bytes:
        raise InputError(
            "file", f"is a workbook that unpacks past the limit of {size_named(max_bytes)}; save it as CSV"
        )
    return True


def _member(
    archive: zipfile.ZipFile, sheet: str | None, max_bytes: int
) -> tuple[zipfile.ZipInfo, str | None]:
    members = [
        member
        for member in archive.infolist()
        if member.file_size and not _ENCLOSURE.search(PurePosixPath(member.filename).name)
    ]
    if not members:
        raise InputError("file", f"is an archive without a table; {SUPPORTED}")
    if len(members) > 1:
        names = [member.filename for member in members]
        chosen = matches(sheet, names) if sheet else []
        if len(chosen) != 1:
            raise InputError("sheet", f"the archive holds {quoted(names, 12)}; name one of them with `sheet`")
        members, sheet = [members[chosen[0]]], None
    if members[0].flag_bits & 1:
        raise InputError("file", "is an archive with a password; unpack it first")
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile expands a block of the other methods whole, however large it turns out.
        raise InputError("file", "is an archive packed by another method than Deflate; unpack it first")
    if members[0].file_size > max_bytes:
        raise _too_large(max_bytes)
    return members[0], sheet


def _copy(source: IO[bytes] | BufferedIOBase, target: Path, max_bytes: int, packed_bytes: int) -> Path:
    with target.open("wb") as file:
        while block := source.read(_BLOCK_BYTES):
            size = file.tell() + len(block)
            if size > max_bytes:
                raise _too_large(max_bytes)
            if size > max(_RATIO_COUNTS_FROM_BYTES, MAX_PACKING_RATIO * packed_bytes):
                raise InputError(
                    "file", f"unpacks past the limit of {MAX_PACKING_RATIO} times its size; unpack it first"
                )
            file.write(block)
    return target


def _too_large(max_bytes: int) -> InputError:
    return InputError("file", f"unpacks past the limit of {size_named(max_bytes)}; keep fewer rows")

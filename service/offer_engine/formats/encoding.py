"""Brings text in any usual encoding to UTF-8."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from charset_normalizer import from_bytes

from offer_engine.core.errors import InputError
from offer_engine.formats.unpack import SUPPORTED
from offer_engine.formats.wording import fold

_BLOCK_BYTES = 2**20
_SAMPLE_BYTES = 2**16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN_PAGES = ("cp1252", "cp1250", "iso8859_2", "cp1254", "cp1257", "cp850", "mac_roman")
_PAGES = (
    *_LATIN_PAGES,
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "cp874",
)
_SIGN_IN_WORD = re.compile(r"[^\W\d_][\x80-\x9f¡-¬®-³¶¸-¿×÷†‡ˆ‰‹›˜ƒ‚„][^\W\d_]|[a-z][À-Þ][a-z]")
_NOT_WESTERN = re.compile(rf"[^\x00-\x7f\xa0]{{3}}|{_SIGN_IN_WORD.pattern}")
_TELLTALES = {"cp932": "万kW", "gb18030": "负荷", "cp949": "수요", "cp950": "負載", "cp1251": "Вт"}
_STRAY = "offer_engine.stray_bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY, _as_western)


def as_utf8(path: Path, target: Path, encoding: str | None, hints: Sequence[str]) -> tuple[Path, list[str]]:
    """The file if it is UTF-8, else its translation at `target`; and notes.

    `hints` are texts that the caller expects in the file. They help to tell code pages apart.
    """
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    if wide := _wide_encoding(start):
        return _translate(path, target, wide), [f"The text is {wide.upper()}."]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)) > max(2, len(start) // 20):
        raise InputError("file", f"holds binary data, not a table; {SUPPORTED}")
    if encoding and not start.startswith(codecs.BOM_UTF8):
        return _translate(path, target, encoding), [f"The text is read as {encoding}."]
    sample = _sample_unless_utf8(path)
    if sample is None:
        return path, []
    decoded = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", decoded)) >= 2 * decoded.count("\ufffd"):
        note = "The text is UTF-8 with stray bytes, which are read as cp1252."
        return _translate(path, target, "utf-8", _STRAY), [note]
    page = _code_page(sample, hints)
    note = f"The text is not Unicode, and is read as {page}. If names look wrong, give `encoding`."
    return _translate(path, target, page), [note]


def _wide_encoding(start: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 100:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


def _sample_unless_utf8(path: Path) -> bytes | None:
    """Lines that are not plain ASCII, from the first block that is not UTF-8."""
    decoder, block = codecs.getincrementaldecoder("utf-8")(), b""
    try:
        for block in _blocks(path):
            if not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        lines = (line for line in block.splitlines() if not line.isascii())
        return b"\n".join(dict.fromkeys(lines))[:_SAMPLE_BYTES].rsplit(b"\n", len(block) == _BLOCK_BYTES)[0]
    return None


def _code_page(sample: bytes, hints: Sequence[str]) -> str:
    readings = {page: text for page in _PAGES if "\ufffd" not in (text := sample.decode(page, "replace"))}
    wanted = [fold(hint) for hint in hints if not unicodedata.normalize("NFKC", hint).isascii()]
    for page, text in readings.items():
        if any(hint in fold(text) for hint in wanted):
            return page
    if "cp1252" in readings and not _NOT_WESTERN.search(readings["cp1252"]):
        return "cp1252"
    for page, telltale in _TELLTALES.items():
        if telltale in readings.get(page, ""):
            return page
    # Figures drown the few words that the detector goes by.
    prose = b" ".join(
        word for word in dict.fromkeys(re.split(rb"[\x00-\x2f:;]", sample)) if not word.isascii()
    )
    pages = list(readings)
    if len(re.findall(rb"[A-Za-z]", prose)) > 1.5 * len(re.findall(rb"[\x80-\xff]", prose)):
        # The odd bytes stand within Latin words, so they are letters.
        latin = (page for page in _LATIN_PAGES if page in readings)
        pages = [page for page in latin if not _SIGN_IN_WORD.search(readings[page])][:1] or pages
    best = from_bytes(prose, cp_isolation=pages).best() if pages else None
    if best is None:
        raise InputError("encoding", "the text is in no known encoding; give `encoding`, or save it as UTF-8")
    return best.encoding


def _translate(path: Path, target: Path, encoding: str, errors: str = "strict") -> Path:
    decoder, lines = codecs.getincrementaldecoder(encoding)(errors), 0
    with target.open("wb") as file:
        try:
            for block in _blocks(path):
                text = decoder.decode(block)
                lines += text.count("\n")
                file.write(text.encode())
            file.write(decoder.decode(b"", final=True).encode())
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                lines += error.object[: error.start].decode(encoding, "replace").count("\n")
            message = f"line {lines + 1} is not {encoding} text; give `encoding`, or save the file as UTF-8"
            raise InputError("encoding", message) from None
    return target

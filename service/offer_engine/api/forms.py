"""Multipart forms, whose file streams to its destination as it arrives."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fastapi import HTTPException, Request
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from offer_engine.api.bodies import chunks, too_large
from offer_engine.core.errors import InputError
from offer_engine.jobs.files import plain_name
from offer_engine.jobs.storage import CHUNK_BYTES, Writer

FILE = "file"
FILE_SCHEMA = {"type": "string", "format": "binary", "description": "The file, known by its content."}

_BESIDE_THE_FILE_BYTES = 2**16


@dataclass
class Form:
    fields: dict[str, str]
    file_name: str
    file: Writer
    """All is written to it, but it is not finished."""


async def read_form(request: Request, limit_bytes: int, create: Callable[[str], Writer]) -> Form:
    """`create` opens the destination for a file's name. On any error, what was written is discarded."""
    media_type, options = parse_options_header(request.headers.get("content-type"))
    if media_type.lower() != b"multipart/form-data" or not options.get(b"boundary"):
        raise InputError(FILE, "is required, in a multipart/form-data body; with curl, use -F file=@PATH")
    parts = _Parts(limit_bytes, create)
    try:
        parser = MultipartParser(options[b"boundary"], parts.callbacks())
        batch = bytearray()
        async for chunk in chunks(
            request, limit_bytes + _BESIDE_THE_FILE_BYTES, too_large(FILE, limit_bytes)
        ):
            batch += chunk
            if len(batch) >= CHUNK_BYTES:
                await asyncio.to_thread(parser.write, bytes(batch))
                batch.clear()
        await asyncio.to_thread(parser.write, bytes(batch))
        return parts.form()
    except BaseException as error:
        if parts.file:
            await asyncio.to_thread(parts.file.discard)
        if isinstance(error, FormParserError):
            raise HTTPException(400, "The body is not valid multipart/form-data.") from None
        raise


class _Parts:
    """Receives what the parser finds."""

    def __init__(self, limit_bytes: int, create: Callable[[str], Writer]) -> None:
        self.file: Writer | None = None
        self._limit_bytes, self._create = limit_bytes, create
        self._file_name = ""
        self._fields: dict[str, bytearray] = {}
        self._field_bytes = 0
        self._header_name, self._header_value, self._disposition = bytearray(), bytearray(), b""
        self._part = ""
        self._whole = False

    def callbacks(self) -> Any:
        return {
            "on_header_field": lambda data, start, end: self._header_name.extend(data[start:end]),
            "on_header_value": lambda data, start, end: self._header_value.extend(data[start:end]),
            "on_header_end": self._end_header,
            "on_headers_finished": self._start_part,
            "on_part_data": lambda data, start, end: self._take(data[start:end]),
            "on_end": lambda: setattr(self, "_whole", True),
        }

    def _end_header(self) -> None:
        if self._header_name.lower() == b"content-disposition":
            self._disposition = bytes(self._header_value)
        self._header_name.clear()
        self._header_value.clear()

    def _start_part(self) -> None:
        options, self._disposition = parse_options_header(self._disposition)[1], b""
        self._part = options.get(b"name", b"").decode(errors="replace")[:120]
        if not self._part:
            raise FormParserError
        if self._part in self._fields or (self._part == FILE and self.file):
            raise InputError(self._part, "is given twice; give it once")
        if self._part == FILE:
            self._file_name = plain_name(options.get(b"filename", b"").decode(errors="replace"))
            self.file = self._create(self._file_name)
        else:
            self._fields[self._part] = bytearray()
            self._count(len(self._part))

    def _take(self, data: bytes) -> None:
        if self.file and self._part == FILE:
            if self.file.size_bytes + len(data) > self._limit_bytes:
                raise too_large(FILE, self._limit_bytes)
            self.file.write(data)
        else:
            self._count(len(data))
            self._fields[self._part] += data

    def _count(self, size: int) -> None:
        self._field_bytes += size
        if self._field_bytes > _BESIDE_THE_FILE_BYTES:
            raise InputError(self._part, f"is too long for an option; send a file in the field named {FILE}")

    def form(self) -> Form:
        if not self._whole:
            raise HTTPException(400, "The multipart body breaks off before its closing boundary.")
        if self.file is None:
            raise InputError(FILE, "is required")
        fields = {name: value.decode(errors="replace") for name, value in self._fields.items()}
        return Form(fields, self._file_name, self.file)


def form_body(schema_name: str, example: dict[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra` for a body that `read_form` reads."""
    content = {"schema": {"$ref": f"#/components/schemas/{schema_name}"}, "example": example}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": content}}}

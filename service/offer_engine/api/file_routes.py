"""Uploading, listing, downloading and deleting files."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.responses import StreamingResponse

from offer_engine.api.access import caller_of
from offer_engine.api.bodies import BODY_PROBLEMS
from offer_engine.api.forms import FILE, FILE_SCHEMA, form_body, read_form
from offer_engine.api.routing import (
    DEFAULT_LIMIT,
    LOCATION,
    Cursor,
    Id,
    Limit,
    Routes,
    json_response,
    service_of,
)
from offer_engine.core.errors import InputError
from offer_engine.jobs import files
from offer_engine.jobs.errors import NotFoundError, UnavailableError
from offer_engine.jobs.logs import log
from offer_engine.jobs.schema import FileList, StoredFile
from offer_engine.jobs.scopes import Scope
from offer_engine.jobs.service import Service
from offer_engine.jobs.storage import CHUNK_BYTES, UPLOADS
from offer_engine.jobs.tables import new_id

UPLOAD_SCHEMA = {
    "title": "FileUpload",
    "description": "A roster, meter readings, baselines or a pilot's counts.",
    "type": "object",
    "properties": {FILE: FILE_SCHEMA},
    "required": [FILE],
    "additionalProperties": False,
}
_BYTES = "application/octet-stream"


def add_file_routes(app: FastAPI) -> None:
    routes, scopes = Routes(app, "files"), [Scope.CUSTOMERS]
    routes.add(
        "POST /files",
        "upload_file",
        scopes,
        BODY_PROBLEMS,
        status_code=201,
        response_model=StoredFile,
        responses={201: {"description": "The file is stored.", "headers": LOCATION}},
        openapi_extra=form_body("FileUpload", {FILE: "customer_id,annual_kwh\n00123,4200\n"}),
    )(upload)
    routes.add("GET /files", "list_files", scopes, response_model=FileList)(list_files)
    routes.add("GET /files/{id}", "get_file", scopes, response_model=StoredFile)(get)
    routes.add(
        "GET /files/{id}/content",
        "download_file",
        scopes,
        response_class=Response,
        responses={200: {"description": "The content.", "content": {_BYTES: {"schema": FILE_SCHEMA}}}},
    )(download)
    routes.add("DELETE /files/{id}", "delete_file", scopes, [409], status_code=204)(delete)


async def upload(request: Request) -> Response:
    """Store a file for jobs to read."""
    service, file_id = service_of(request), new_id("file")
    key = f"{UPLOADS}/{file_id}"
    form = await read_form(request, service.settings.max_upload_bytes, lambda _: service.storage.create(key))
    try:
        for name in form.fields:
            raise InputError(name, f"is not a known field; an upload has only {FILE}")
        await asyncio.to_thread(form.file.finish)
    except BaseException:
        await asyncio.to_thread(form.file.discard)
        raise
    file = files.NewFile(file_id, form.file_name, form.file.size_bytes, form.file.checksum.hexdigest(), key)
    stored = await _record(service, file, caller_of(request).id)
    log.info("file_stored", file_id=file_id, size_bytes=file.size_bytes)
    return json_response(stored, 201, f"/v1/files/{file_id}")


async def _record(service: Service, file: files.NewFile, created_by: str) -> StoredFile:
    try:
        return await service.database.write(files.add, file, created_by)
    except UnavailableError:
        # The commit may have gone through. If the database cannot say, the content is left to `prune`.
        with suppress(NotFoundError):
            return (await service.database.read(files.get, file.id))[0]
        await asyncio.to_thread(service.storage.remove, file.storage_key)
        raise


async def list_files(request: Request, limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None) -> Response:
    """List the files, uploaded or produced, newest first."""
    return json_response(await service_of(request).database.read(files.list_files, limit, cursor))


async def get(request: Request, id: Id) -> Response:
    """Read a file's name, size and checksum."""
    return json_response((await service_of(request).database.read(files.get, id))[0])


async def download(request: Request, id: Id) -> Response:
    """Download any file, uploaded or produced."""
    service = service_of(request)
    file, key = await service.database.read(files.get, id)
    content = await asyncio.to_thread(service.storage.open, key)
    log.info("file_read", file_id=id)
    ascii_name = re.sub(r"[^A-Za-z0-9._ -]", "_", file.name)
    headers = {
        "Content-Length": str(file.size_bytes),
        "Content-Disposition": f"attachment; filename=\"{ascii_name}\"; filename*=UTF-8''{quote(file.name)}",
    }
    return StreamingResponse(_chunks(content), headers=headers, media_type=_BYTES)


def _chunks(content: BinaryIO) -> Iterator[bytes]:
    with content:
        while chunk := content.read(CHUNK_BYTES):
            yield chunk


async def delete(request: Request, id: Id) -> None:
    """Delete an upload, unless a job rests on it. A produced file goes with its job."""
    service = service_of(request)
    await asyncio.to_thread(service.storage.remove, await service.database.write(files.delete, id))
    log.info("file_deleted", file_id=id)

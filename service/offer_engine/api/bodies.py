"""Request bodies, read only after the caller is known, and never past their limit.

FastAPI's own parsing reads a whole body first, and validates it in the event loop.
"""

import asyncio
from collections.abc import AsyncIterator
from typing import Any, TypeVar

from fastapi import HTTPException, Request
from pydantic import BaseModel
from pydantic_core import PydanticSerializationError
from starlette.requests import ClientDisconnect

from offer_engine.api.problems import TooLargeError
from offer_engine.core.errors import Fault, InputError
from offer_engine.core.json_text import parse_json
from offer_engine.core.validation import validate

Model = TypeVar("Model", bound=BaseModel)

MAX_JSON_BYTES = 8 * 2**20
BODY_PROBLEMS = (400, 408, 413)

_SILENCE_SECONDS = 60


def too_large(field: str, limit_bytes: int) -> TooLargeError:
    limit = f"{limit_bytes // 2**20:,} MiB" if limit_bytes % 2**20 == 0 else f"{limit_bytes:,} bytes"
    return TooLargeError(field, f"is larger than the limit of {limit}")


async def chunks(request: Request, limit_bytes: int, refusal: TooLargeError) -> AsyncIterator[bytes]:
    if int(request.headers.get("content-length", 0)) > limit_bytes:
        raise refusal
    stream, size = request.stream(), 0
    while True:
        try:
            async with asyncio.timeout(_SILENCE_SECONDS):
                chunk = await anext(stream, None)
        except TimeoutError:
            raise HTTPException(408, f"No part of the body came for {_SILENCE_SECONDS} seconds.") from None
        except ClientDisconnect:
            raise HTTPException(400, "The connection closed before the body was whole.") from None
        if chunk is None:
            return
        if (size := size + len(chunk)) > limit_bytes:
            raise refusal
        yield chunk


async def read_json(request: Request, model: type[Model]) -> tuple[Model, str]:
    """The body as a `model`, and as JSON that is the same however the caller spaced and ordered it."""
    parts = [chunk async for chunk in chunks(request, MAX_JSON_BYTES, too_large("body", MAX_JSON_BYTES))]
    return await asyncio.to_thread(_parse, b"".join(parts), model)


def _parse(content: bytes, model: type[Model]) -> tuple[Model, str]:
    try:
        body = validate(model, parse_json(content, "body"))
        return body, body.model_dump_json(exclude_unset=True)
    except InputError as error:
        raise InputError.of([Fault(field or "body", message) for field, message in error.errors]) from None
    except PydanticSerializationError:
        raise InputError("body", "holds a string that is not valid Unicode") from None


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    """A route's `openapi_extra` for a body that `read_json` reads."""
    content = {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}, "example": example_of(model)}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def example_of(model: type[BaseModel]) -> Any:
    return model.model_config["json_schema_extra"]["examples"][0]  # type: ignore[index]

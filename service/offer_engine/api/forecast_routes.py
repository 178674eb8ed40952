"""Reading a forecast from a file."""

import asyncio
import re
import tempfile
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response

from offer_engine.api.bodies import BODY_PROBLEMS, example_of
from offer_engine.api.forms import FILE, FILE_SCHEMA, form_body, read_form
from offer_engine.api.routing import Routes, json_response, service_of
from offer_engine.core.validation import validate
from offer_engine.formats.forecast_schema import MAX_FORECAST_BYTES, ForecastOptions, ParsedForecast
from offer_engine.jobs import reads
from offer_engine.jobs.scopes import Scope
from offer_engine.jobs.storage import Writer, outages


def _form_schema() -> dict[str, Any]:
    """The options beside the file. A form has no nulls: an option is given or left out."""
    options = ForecastOptions.model_json_schema()
    properties = {FILE: FILE_SCHEMA}
    for name, field in options["properties"].items():
        rest = {key: value for key, value in field.items() if key != "anyOf" and value is not None}
        properties[name] = field.get("anyOf", [{}])[0] | rest
    return {
        "title": "ForecastUpload",
        "description": "A forecast file, and which day and column of it to read.",
        "type": "object",
        "properties": properties,
        "required": [FILE, *options["required"]],
        "additionalProperties": False,
    }


FORM_SCHEMA = _form_schema()
_EXAMPLE_FILE = "Date,Hour,Ontario Demand\n" + "".join(
    f"2011-06-06,{h},{12000 + 200 * h}\n" for h in range(1, 25)
)


def add_forecast_routes(app: FastAPI) -> None:
    Routes(app, "forecasts").add(
        "POST /forecasts/parse",
        "parse_forecast",
        [Scope.RUN],
        [*BODY_PROBLEMS, 429],
        response_model=ParsedForecast,
        openapi_extra=form_body("ForecastUpload", {FILE: _EXAMPLE_FILE} | example_of(ForecastOptions)),
    )(parse)


async def parse(request: Request) -> Response:
    """Read one day's load from a grid operator's download or a spreadsheet. The file is not kept."""
    service = service_of(request)
    with outages():
        folder = tempfile.TemporaryDirectory(dir=service.scratch)
    with folder:
        limit_bytes = min(MAX_FORECAST_BYTES, service.settings.max_upload_bytes)
        form = await read_form(request, limit_bytes, lambda name: Writer.to(Path(folder.name, name)))
        await asyncio.to_thread(form.file.close)
        options = validate(ForecastOptions, _typed(form.fields))
        path = Path(folder.name, form.file_name)
        return json_response(await service.readers.call(reads.parse_forecast, path, options))


def _typed(fields: dict[str, str]) -> dict[str, object]:
    """A form holds only text, and a browser sends an empty one for an option that was left blank."""
    typed: dict[str, object] = {}
    for name, text in fields.items():
        is_number = FORM_SCHEMA["properties"].get(name, {}).get("type") == "integer"
        if text:
            typed[name] = int(text) if is_number and re.fullmatch(r" *-?[0-9]{1,18} *", text) else text
    return typed

"""Checks events and requests against the OpenADR Alliance's own OpenAPI documents."""

import re
from functools import cache

import jsonschema
import yaml

from tests.support.needs import shared

_FORMATS = jsonschema.FormatChecker(())


@_FORMATS.checks("date-time")
def _rfc3339(text):
    pattern = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)"
    return not isinstance(text, str) or bool(re.fullmatch(pattern, text))


@cache
def specification(version):
    return Specification(yaml.safe_load(shared("openadr", version, "openadr3.yaml").read_text()))


class Specification:
    def __init__(self, document):
        self._document = document

    def check_event(self, event):
        self.check_request(
            "POST", "/events", {}, {"Authorization": "", "Content-Type": "application/json"}, event
        )

    def check_request(self, method, path, query, headers, body):
        """Raises unless the operation exists, and the request keeps to it. Unknown fields are faults too."""
        [operations] = (
            operations
            for template, operations in self._document["paths"].items()
            if re.fullmatch(re.sub(r"{\w+}", "[a-zA-Z0-9_-]+", template), path)
        )
        operation = operations[method.lower()]
        assert ("Authorization" in headers) == ("security" in operation)
        parameters = {each["name"]: each["schema"] for each in operation.get("parameters", [])}
        for name, text in query.items():
            self._check(parameters[name], int(text) if parameters[name].get("type") == "integer" else text)
        assert (body is not None) == ("requestBody" in operation)
        if body is not None:
            self._check(operation["requestBody"]["content"][headers["Content-Type"]]["schema"], body)

    def _check(self, schema, value):
        jsonschema.Draft4Validator(self._closed(schema), format_checker=_FORMATS).validate(value)

    def _closed(self, schema):
        """The schema with its references filled in, and with no room for other fields."""
        if isinstance(schema, list):
            return [self._closed(part) for part in schema]
        if not isinstance(schema, dict):
            return schema
        if "$ref" in schema:
            return self._closed(self._document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
        closed = {name: self._closed(part) for name, part in schema.items()}
        return closed | ({"additionalProperties": False} if "properties" in schema else {})

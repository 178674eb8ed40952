"""The OpenAPI document describes what the routes really take."""

import pytest

from offer_engine.api.app import openapi_document
from offer_engine.core.validation import validate
from offer_engine.jobs.kinds import KINDS


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_kinds_example_is_a_request_that_survives_being_stored(document, kind):
    body = document["paths"][f"/v1/{kind.name}s"]["post"]["requestBody"]["content"]["application/json"]
    request = validate(kind.request, body["example"])
    assert validate(kind.request, request.model_dump(mode="json", exclude_unset=True)) == request


def test_every_documented_error_is_a_problem(document):
    responses = [
        item
        for path in document["paths"].values()
        for op in path.values()
        for item in op["responses"].items()
    ]
    assert {media for status, answer in responses if status >= "400" for media in answer["content"]} == {
        "application/problem+json"
    }


@pytest.fixture(scope="module")
def document():
    return openapi_document()

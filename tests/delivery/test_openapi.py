import json

import pytest

from offer_engine.api.app import openapi_document
from tests.support.needs import ROOT

CURRENT, BASELINE = ROOT / "openapi" / "openapi.json", ROOT / "openapi" / "baseline.json"


def read(path):
    return json.loads(path.read_bytes())


def test_the_committed_document_is_current():
    is_current = read(CURRENT) == json.loads(json.dumps(openapi_document()))
    assert is_current, "run `make openapi`"


def test_every_field_and_parameter_is_described_and_every_request_has_an_example():
    document = read(CURRENT)
    schemas = document["components"]["schemas"]
    operations = [operation for path in document["paths"].values() for operation in path.values()]
    parts = {f"{n}.{field}": part for n in schemas for field, part in schemas[n]["properties"].items()}
    parts |= {f"{o['operationId']} {p['name']}": p for o in operations for p in o.get("parameters", [])}
    for name, part in parts.items():
        # pydantic leaves out a description that only repeats that of the field's schema.
        named = schemas.get(part.get("$ref", "").rpartition("/")[2], {})
        assert part.get("description") or named.get("description"), name
    for operation in operations:
        for body in operation.get("requestBody", {}).get("content", {}).values():
            assert "example" in body or "examples" in body, operation["operationId"]


def test_nothing_breaks_a_client_of_the_baseline(node):
    done = node("breaking-changes.js", BASELINE, CURRENT)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def compare(node, tmp_path):
    """Runs the check after `change` has edited the baseline's routes for plans."""

    def run(change):
        document = read(BASELINE)
        document["paths"] = {path: document["paths"][path] for path in ("/v1/plans", "/healthz")}
        (before := tmp_path / "before.json").write_text(json.dumps(document))
        change(document["paths"], document["components"]["schemas"])
        (after := tmp_path / "after.json").write_text(json.dumps(document))
        return node("breaking-changes.js", before, after)

    return run


def test_the_check_names_each_kind_of_break(compare):
    def change(paths, schemas):
        del paths["/healthz"]
        paths["/v1/plans"]["post"]["operationId"] = "make_plan"
        del schemas["Tariff"]["properties"]["max_discount"]
        schemas["Tariff"]["required"].append("timezone")
        schemas["Cost"]["properties"]["total"]["type"] = "string"
        schemas["Forecast"]["properties"]["unit"]["enum"].remove("GWh")
        schemas["Forecast"]["properties"]["values"]["maxItems"] = 24
        schemas["Forecast"]["properties"]["slot_minutes"]["default"] = 30
        schemas["Cohorts"] = schemas.pop("SegmentFit")

    done = compare(change)
    assert done.returncode == 1
    named = (
        "/healthz",
        "operationId",
        "max_discount",
        "required",
        "total type",
        "unit enum",
        "values maxItems",
    )
    for words in (*named, "slot_minutes default", "SegmentFit"):
        assert words in done.stdout


def test_the_check_lets_additions_pass(compare):
    def change(paths, schemas):
        paths["/v1/news"] = paths["/healthz"]
        schemas["Tariff"]["properties"]["standing_charge"] = {"type": "number"}
        schemas["Cost"]["properties"]["carbon"] = {"type": "number"}
        schemas["Cost"]["required"].append("carbon")
        schemas["Cost"]["description"] = "Other words."
        schemas["Forecast"]["properties"]["unit"]["enum"].append("W")
        schemas["Forecast"]["properties"]["values"]["maxItems"] = 10_000

    assert compare(change).stdout == "0 breaking changes\n"

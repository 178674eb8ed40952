"""Bad calls get a problem that names the cause, and never a 500."""

import http.client
import json
from urllib.parse import urlsplit

import pytest

from tests.api.conftest import UPLOAD_LIMIT_BYTES
from tests.support.calls import faults, problem
from tests.support.days import make_request

GOOD = json.dumps(make_request())


@pytest.mark.parametrize(
    ("body", "field", "cause"),
    [
        (GOOD.replace("[100,", "[NaN,"), "forecast.values[0]", "NaN"),
        (GOOD.replace("110", "-Infinity"), "tariff.flat_rate", "finite"),
        (GOOD.replace("110", "1e999"), "tariff.flat_rate", "finite"),
        (GOOD.replace("110", "9" * 400), "tariff.flat_rate", "number"),
        (GOOD.replace("110", "true"), "tariff.flat_rate", "not true"),
        (GOOD.replace("110", '"110"'), "tariff.flat_rate", "not the string"),
        (GOOD.replace("[100,", "[-1,"), "forecast.values[0]", "gross load"),
        (GOOD.replace("+00:00", ""), "forecast.start", "offset"),
        (GOOD.replace('"unit"', '"unit": "MW", "units"'), "forecast.units", "not a known field"),
        (GOOD.replace('"unit"', '"unit": "kW", "unit"'), "body", "twice"),
        (GOOD.replace('"all"', r'"\ud800"'), "population.segments[0].name", "nicode"),
        (json.dumps(make_request(supply={"prices": [1, 2, 3]})), "supply.prices", "has 3 values"),
        (json.dumps(make_request(values=[1] * 601)), "forecast.values", "limit is 600"),
        ("", "body", "empty"),
        ("[]", "body", "must be an object"),
        (GOOD[:-1], "body", "not valid JSON"),
        ("[" * 100_000, "body", "nested too deeply"),
        (b"\xff\xd8\xff\xe0 a picture", "body", "not valid JSON"),
    ],
    ids=range(18),
)
def test_a_bad_body_names_its_field(server, body, field, cause):
    assert cause in faults(server.http.post("/v1/plans", content=body))[field]


@pytest.mark.parametrize(
    ("path", "field"),
    [
        ("/v1/plans/x?wait=61", "wait"),
        ("/v1/plans/x?wait=nan", "wait"),
        ("/v1/plans?limit=0", "limit"),
        ("/v1/plans?cursor=1%0A", "cursor"),
        ("/v1/files?cursor=99999999999999999999", "cursor"),
        ("/v1/plans/x/openadr", "program_id"),
        ("/v1/plans/x/openadr?program_id=1&version=2", "version"),
    ],
)
def test_a_bad_parameter_is_named(server, path, field):
    assert list(faults(server.http.get(path))) == [field]


@pytest.mark.parametrize(
    "path", ["/nothing", "/v1/plans/%00", "/v1/files/%ff/content", "/v1/plans/' OR ''='"]
)
def test_what_is_not_there_is_a_problem_too(server, path):
    problem(server.http.get(path), 404)


def test_a_wrong_method_is_told_the_right_ones(server):
    response = server.http.put("/v1/plans")
    problem(response, 405)
    assert response.headers["Allow"] == "GET, POST"


@pytest.mark.parametrize("chunked", [True, False])
@pytest.mark.parametrize(
    ("path", "field", "limit_bytes"),
    [("/v1/plans", "body", 8 * 2**20), ("/v1/files", "file", UPLOAD_LIMIT_BYTES)],
)
def test_a_body_over_its_limit_is_refused_before_it_ends(deployed, server, path, field, limit_bytes, chunked):
    stored = deployed.stored_keys()
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=120)
    connection.putrequest("POST", path)
    connection.putheader("Content-Type", "multipart/form-data; boundary=b")
    connection.putheader(*(("Transfer-Encoding", "chunked") if chunked else ("Content-Length", 2**40)))
    connection.endheaders()
    if chunked:
        start = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + b" " * (limit_bytes + 2**17)
        connection.send(b"%x\r\n%b\r\n" % (len(start), start))
    response = connection.getresponse()
    (error,) = json.load(response)["errors"]
    connection.close()
    assert (response.status, error["field"]) == (413, field)
    assert f"{limit_bytes >> 20} MiB" in error["message"]
    assert deployed.stored_keys() == stored


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "evil.example"},
        {"Host": "127.0.0.1.evil.example"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_without_keys_a_foreign_host_or_origin_is_refused(server, headers):
    for response in (
        server.http.post("/v1/plans", content=GOOD, headers=headers),
        server.http.get("/", headers=headers),
    ):
        assert "keys create" in problem(response, 403)["detail"]


@pytest.mark.parametrize("host", ["localhost:8123", "127.0.0.1", "[::1]:8123"])
def test_without_keys_the_services_own_page_is_let_in(server, host):
    assert server.http.get("/v1/plans", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


def test_a_callers_request_id_is_used_only_if_it_is_plain(server):
    response = server.http.get("/v1/plans", headers={"X-Request-ID": "trace-17"})
    assert response.headers["X-Request-ID"] == "trace-17"
    (line,) = server.wait_for(lambda: server.events("request", request_id="trace-17"))
    assert (line["route"], line["status"]) == ("/v1/plans", 200)
    assert server.http.get("/healthz", headers={"X-Request-ID": 'a"b'}).headers["X-Request-ID"].isalnum()


def test_the_docs_load_nothing_from_outside(server):
    page = server.http.get("/docs").text
    assert "http://" not in page
    assert "https://" not in page
    assert "/docs/static/swagger-ui-bundle.js" in page
    assert server.http.get("/docs/static/swagger-ui-bundle.js").status_code == 200

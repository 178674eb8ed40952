"""Uploads, downloads and parsing a forecast."""

import hashlib
import random
import socket
from urllib.parse import urlsplit

import pytest

from tests.api.conftest import UPLOAD_LIMIT_BYTES
from tests.support.calls import faults, problem, upload
from tests.support.server import eventually

FORM = {"Content-Type": "multipart/form-data; boundary=b"}
FILE_PART = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\nid\r\n'
LOAD = "Time,Load (MW)\n" + "".join(f"2024-06-03 {hour:02}:00,{100 + hour}\n" for hour in range(24))


@pytest.mark.parametrize("size", [0, UPLOAD_LIMIT_BYTES])
def test_a_file_comes_back_as_it_was_sent_until_it_is_deleted(deployed, server, size):
    before, content = deployed.stored_keys(), random.Random(0).randbytes(size)
    response = server.http.post("/v1/files", files={"file": ("meters.csv", content)})
    file, path = response.json(), response.headers["Location"]
    assert (file["name"], file["size_bytes"]) == ("meters.csv", size)
    assert file["sha256"] == hashlib.sha256(content).hexdigest()
    assert server.http.get(path).json() == file == server.http.get("/v1/files").json()["items"][0]
    assert server.http.get(f"{path}/content").content == content
    assert server.http.delete(path).status_code == 204
    problem(server.http.get(f"{path}/content"), 404)
    assert deployed.stored_keys() == before


def test_one_byte_over_the_limit_is_refused(server):
    response = server.http.post("/v1/files", files={"file": bytes(UPLOAD_LIMIT_BYTES + 1)})
    assert "20 MiB" in faults(response, 413)["file"]


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../up.csv", "up.csv"),
        ("..", "file"),
        ("Zähler <b>.html", "Zähler <b>.html"),
        ("é" * 300, "é" * 100),
    ],
    ids=range(4),
)
def test_a_files_name_stays_a_name(server, sent, kept):
    file_id = upload(server, b"<script></script>", sent)
    assert server.http.get(f"/v1/files/{file_id}").json()["name"] == kept
    headers = server.http.get(f"/v1/files/{file_id}/content").headers
    assert headers["Content-Type"] == "application/octet-stream"
    assert headers["Content-Disposition"].startswith("attachment; ")
    assert "<" not in headers["Content-Disposition"]


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (b"id\n1\n", {"Content-Type": "text/csv"}, 422),
        (b"--b--\r\n", FORM, 422),
        (b"not a form", FORM, 400),
        (FILE_PART, FORM, 400),
        (FILE_PART * 2 + b"--b--\r\n", FORM, 422),
        (FILE_PART + FILE_PART.replace(b'"file"', b'"note"') + b"--b--\r\n", FORM, 422),
    ],
    ids=["no form", "no file", "no boundary", "cut off", "two files", "unknown field"],
)
def test_a_bad_form_stores_nothing(deployed, server, body, headers, status):
    before = deployed.stored_keys()
    problem(server.http.post("/v1/files", content=body, headers=headers), status)
    assert deployed.stored_keys() == before


def test_an_upload_that_breaks_off_stores_nothing(deployed, server):
    before, address = deployed.stored_keys(), urlsplit(server.url)
    head = (
        "POST /v1/files HTTP/1.1\r\nHost: localhost\r\nX-Request-ID: broken-off\r\n"
        f"Content-Type: {FORM['Content-Type']}\r\nContent-Length: {UPLOAD_LIMIT_BYTES}\r\n\r\n"
    )
    with socket.create_connection((address.hostname, address.port)) as client:
        client.sendall(head.encode() + FILE_PART + bytes(3 * 2**20))
    eventually(lambda: server.events("request", request_id="broken-off"))
    assert deployed.stored_keys() == before


def parse(server, content, **options):
    return server.http.post("/v1/forecasts/parse", files={"file": ("load.csv", content)}, data=options)


def test_a_forecast_is_parsed_at_once_and_not_kept(deployed, server):
    answer = parse(server, LOAD, timezone="Europe/Berlin", slot_minutes="720", column="").json()
    assert answer["forecast"]["start"] == "2024-06-03T00:00:00+02:00"
    assert (answer["forecast"]["unit"], answer["forecast"]["values"]) == ("MW", [105.5, 117.5])
    assert answer["notes"]
    assert not list(deployed.data_dir.rglob("load.csv"))


@pytest.mark.parametrize(
    ("content", "options", "field"),
    [
        (LOAD, {}, "timezone"),
        (LOAD, {"timezone": "UTC", "slot_minutes": "an hour"}, "slot_minutes"),
        (LOAD, {"timezone": "UTC", "colum": "Load"}, "colum"),
        (LOAD, {"timezone": "UTC", "column": "Price"}, "column"),
        ("", {"timezone": "UTC"}, "file"),
    ],
    ids=range(5),
)
def test_a_forecast_that_cannot_be_read_names_the_option(server, content, options, field):
    assert list(faults(parse(server, content, **options))) == [field]

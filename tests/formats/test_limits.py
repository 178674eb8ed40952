"""What is no table, or too much of one, is refused with its cause."""

import gzip
import io
import random
import zipfile

import polars as pl
import pytest
import xlsxwriter

from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.formats import workbook
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.reader import open_table
from tests.support.forecast_files import as_parquet, as_xlsx, plain, refusal, save, zipped

TABLE = "\n".join(plain()).encode()
PARQUET = as_parquet(pl.DataFrame({"a": range(1000)}))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n\r\n", "is empty"),
        (b",,\n,,\n", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"time,load\n", "no rows of data"),
        (b'"time,""MW"""\n"00:00,""5"""\n', "each row inside one pair of quotes"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is a picture"),
        (b"\xff\xd8\xff\xe0\x00\x10JFIF", "is a picture"),
        (b"%PDF-1.7", "is a PDF document"),
        (random.Random(0).randbytes(5000), "binary data"),
        (b"<!DOCTYPE html><p>Sign in</p>", "holds HTML or XML"),
        (b'{"values": [1, 2]}', "holds JSON"),
        (gzip.compress(TABLE)[:-20], "damaged or cut-off archive"),
        (zipped({"a": TABLE})[:-30], "damaged or cut-off archive"),
        (zipped({}), "archive without a table"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TABLE)))), "archives within archives"),
        (PARQUET[:-20], "damaged or cut-off Parquet"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a workbook that can be opened"),
        (as_xlsx({"a": []}), "empty workbook"),
        (b"a,b\n" + b"1" * 2**21, "longer than the limit of 128 KiB"),
        (b"a,b\n1" + b"," * 3000, "3,001 cells, but the limit is 2,000"),
        (b"a,b\n1" + b"," * 1900 + b"\n" * 40_000, "the limits are 67,108,864 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(tmp_path, content, message):
    assert message in refusal(tmp_path, content)


@pytest.mark.parametrize("member", ["load.csv", "xl/workbook.xml"])
def test_an_archive_or_workbook_is_refused_on_its_stated_size(tmp_path, member):
    content = bytearray(zipped({member: TABLE}))
    size_at = content.rindex(b"PK\x01\x02") + 24
    content[size_at : size_at + 4] = (2**30).to_bytes(4, "little")
    assert "unpacks past the limit of 256 MiB" in refusal(tmp_path, bytes(content))


def test_gzip_stops_at_the_limit(tmp_path):
    mebibyte = gzip.compress(b"1,2\n" * 2**18)
    assert "past the limit of 500 times its size" in refusal(tmp_path, mebibyte * 70)
    with (
        pytest.raises(InputError, match="past the limit of 2 MiB"),
        open_table(save(tmp_path, mebibyte * 3), max_bytes=2**21),
    ):
        pass


def test_an_archive_that_understates_its_size_is_not_unpacked(tmp_path):
    content = bytearray(zipped({"a": TABLE * 1000}))
    size_at = content.rindex(b"PK\x01\x02") + 24
    content[size_at : size_at + 4] = (100).to_bytes(4, "little")
    assert "damaged" in refusal(tmp_path, bytes(content))


def test_packing_that_cannot_be_unpacked_in_steps_is_refused(tmp_path):
    assert "another method than Deflate" in refusal(tmp_path, zipped({"a": TABLE}, zipfile.ZIP_BZIP2))


@pytest.mark.parametrize("corner", ["XFD1048576", "ZZ100000"])
def test_a_small_workbook_cannot_take_all_memory(tmp_path, monkeypatch, corner):
    monkeypatch.setattr(workbook, "MAX_MEMORY_BYTES", 200 * 2**20)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write(corner, 1)
    assert "more than the limit of 200 MiB of memory" in refusal(tmp_path, content.getvalue())


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("where", "North"),
        ("encoding", "zip"),
        ("encoding", "unicode_escape"),
        ("timezone", "Mars"),
        ("unit", "hp"),
    ],
)
def test_bad_options_are_named(field, value):
    with pytest.raises(InputError, match=f"^{field}: "):
        validate(ForecastOptions, {"timezone": "UTC", field: value})


def test_damage_within_a_parquet_page(tmp_path):
    assert "damaged or cut-off Parquet" in refusal(tmp_path, PARQUET[:40] + bytes(200) + PARQUET[240:])

import polars as pl
import pytest

from offer_engine.analysis.observations import read_observations
from offer_engine.core.errors import InputError
from offer_engine.formats.table_schema import TableOptions

HEADER = "segment,shift_hours,discount,offered,accepted\n"
ROW = {"segment": "007", "shift_hours": 1.5, "discount": 12.25, "offered": 1200, "accepted": 30}


def read(tmp_path, text, encoding="utf-8", options=None):
    (tmp_path / "pilot").write_text(text, encoding=encoding)
    return [row.model_dump() for row in read_observations(tmp_path / "pilot", options)[0]]


def test_a_spreadsheets_export_reads_like_plain_csv(tmp_path):
    export = "Pilot 2024\n\nAccepted;Offered;Note;Discount;Shift hours;Segment\n30;1200;ok;12,25;1,5;007\n"
    assert read(tmp_path, export, "utf-16") == read(tmp_path, HEADER + "007,1.5,12.25,1200.0,30\n") == [ROW]


@pytest.mark.parametrize("write", [pl.DataFrame.write_parquet, pl.DataFrame.write_excel])
def test_parquet_and_workbooks(tmp_path, write):
    write(pl.DataFrame([ROW]), tmp_path / "pilot.data")
    assert [row.model_dump() for row in read_observations(tmp_path / "pilot.data")[0]] == [ROW]


def test_a_name_that_was_guarded_against_spreadsheets_comes_back(tmp_path):
    assert read(tmp_path, HEADER + "'=cars,1,5,10,2\n")[0]["segment"] == "=cars"


def test_an_ambiguous_count_is_settled_by_an_option(tmp_path):
    text = HEADER.replace(",", ";") + "a;1;5;1.200;30\n"
    with pytest.raises(InputError, match="decimal_mark"):
        read(tmp_path, text)
    assert read(tmp_path, text, options=TableOptions(decimal_mark="comma"))[0]["offered"] == 1200


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,1,5,10,11", "row 3: accepted is 11, but must be at most the 10 offered"),
        ("a,1,5,10,", "row 3: accepted is required"),
        (",1,5,10,2", "row 3: segment is required"),
        ("a,1,five,10,2", "row 3: discount must be a number, not the string 'five'"),
        ("a,1,5,10,0.2", "row 3: accepted must be a whole number"),
        ("a,0,5,10,2", "row 3: shift_hours must be at least"),
    ],
)
def test_a_bad_row_is_named_and_never_skipped(tmp_path, rows, words):
    with pytest.raises(InputError, match=words) as caught:
        read(tmp_path, f"{HEADER}a,1,5,10,2\n{rows}\na,2,5,10,2\n")
    assert caught.value.errors[0].field == "observations_file_id"


def test_a_missing_column_is_named(tmp_path):
    with pytest.raises(InputError, match="needs a column for offered"):
        read(tmp_path, HEADER.replace("offered", "asked") + "a,1,5,10,2\n")

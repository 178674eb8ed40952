import polars as pl
import pytest

from offer_engine.core.errors import InputError
from offer_engine.formats.readings_schema import RosterOptions
from offer_engine.formats.roster import read_roster


def roster_of(tmp_path, text, segments=("all",), **options):
    path = tmp_path / "roster.csv"
    path.write_text(text, encoding="utf-8")
    return read_roster(path, RosterOptions(**options), segments)


def test_ids_alone_are_enough_and_stay_text(tmp_path):
    roster = roster_of(tmp_path, "customer_id\n123\n00123\n1e3\n 7 \nNULL\n")
    assert roster.ids.to_list() == ["00123", "123", "1e3", "7", "NULL"]
    assert (roster.weights.tolist(), roster.opted_out.any(), roster.notices) == ([1] * 5, False, [])


def test_other_columns_are_named_by_options_and_not_passed_over_in_silence(tmp_path):
    text = "Kunde;Tarif;Verbrauch;Widerspruch\nb;shops;1.200,5;ja\na;homes;900;nein\n"
    columns = {"customer_column": "kunde", "segment_column": "Tarif", "annual_kwh_column": "verbr"}
    (notice,) = roster_of(tmp_path, text, ["homes", "shops"], **columns).notices
    assert "'Widerspruch'" in notice.message
    roster = roster_of(tmp_path, text, ["homes", "shops"], **columns, opted_out_column="Widerspruch")
    found = roster.segment.tolist(), roster.weights.tolist(), roster.opted_out.tolist(), roster.notices
    assert found == ([0, 1], [900, 1200.5], [False, True], [])


def test_parquet_keeps_its_types(tmp_path):
    path = tmp_path / "roster"
    pl.DataFrame({"customer_id": [2, 1], "annual_kwh": [5, 7], "opted_out": [True, None]}).write_parquet(path)
    roster = read_roster(path, RosterOptions(), ["all"])
    assert (roster.ids.to_list(), roster.weights.tolist(), roster.opted_out.tolist()) == (
        ["1", "2"],
        [7, 5],
        [False, True],
    )


def test_a_missing_size_is_the_segments_mean(tmp_path):
    roster = roster_of(
        tmp_path, "customer_id,segment,annual_kwh\na,x,10\nb,x,30\nc,x,\nd,y,500\n", ["x", "y"]
    )
    assert roster.weights.tolist() == [10, 30, 20, 500]
    assert "row 4" in roster.notices[0].message


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,x,1,\nb,x,1,\na,y,1,", "customer_id is 'a' in rows 2 and 4, but duplicate"),
        ("a,x,1,\n,x,1,", "customer_id is empty in row 3"),
        ("a" * 201 + ",x,1,", "in row 2, but the limit is 200 characters"),
        ("a,x,1,\nb,z,1,\nc,z,1,", "segment is 'z' in rows 3 and 4, but the plan's segments are 'x' and 'y'"),
        ("a,,1,", "segment is empty in row 2"),
        ("a,x,-1,", "annual_kwh is '-1' in row 2"),
        ("a,x,1,\nb,x,lots,", "annual_kwh is 'lots' in row 3"),
        ("a,x,1,maybe", "opted_out is 'maybe' in row 2"),
        ("", "no rows|no customers"),
    ],
)
def test_bad_rows_are_refused_by_number(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"roster_file_id: roster.csv: .*({message})"):
        roster_of(tmp_path, f"customer_id,segment,annual_kwh,opted_out\n{rows}\n", ["x", "y"])


def test_a_missing_column_names_its_option(tmp_path):
    with pytest.raises(InputError, match=r"roster_options.segment_column: .*'x' and 'y'"):
        roster_of(tmp_path, "customer_id\na\n", ["x", "y"])
    with pytest.raises(InputError, match=r"roster_options.customer_column: .*'site_id' and 'meter_id'"):
        roster_of(tmp_path, "site_id,meter_id\n1,2\n3,4\n")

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


@pytest.mark.parametrize("options", [{}, {"header_row": 1}])
@pytest.mark.parametrize("name", ["W", "unit", "[ev]", "(none)"])
@pytest.mark.parametrize(
    "text",
    [
        "customer_id,segment,opted_out\nC1,{0},no\nC2,E,no\nC3,{0},yes",
        "customer_id,segment,annual_kwh\nC1,{0},\nC2,E,5\nC3,{0},6",
        "note,account,segment\n,C1,{0}\n,C2,E\n,C3,{0}",
        "customer_id,segment,annual_kwh,opted_out\nC1,{0},,no\nC2,E,5,0\nC3,{0},6,1",
    ],
)
def test_the_first_customer_is_no_row_of_units(tmp_path, text, name, options):
    roster = roster_of(tmp_path, text.format(name), ["E", name], **options)
    assert (roster.ids.to_list(), roster.segment.tolist()) == (["C1", "C2", "C3"], [1, 0, 1])


@pytest.mark.parametrize("no_id", ["", "-"])
def test_a_row_of_units_has_no_id(tmp_path, no_id):
    roster = roster_of(tmp_path, f"customer_id,annual_kwh\n{no_id},kWh\na,5\nb,6\n")
    assert (roster.ids.to_list(), roster.weights.tolist()) == (["a", "b"], [5, 6])


@pytest.mark.parametrize("last", ["Peak Foods", "max", "Acme Steel Works Ltd", "Total Foods", "# 7"])
def test_the_last_customer_is_no_footer(tmp_path, last):
    roster = roster_of(tmp_path, f"customer_id\n1\n2\n{last}\nTotal\n")
    assert set(roster.ids) == {"1", "2", last}
    assert f"Read row 4 as data, from {last!r}. If that is a footer, remove it." in roster.notes


@pytest.mark.parametrize(
    "footer", ["Total,3", "```", "\nAverage,1.5", "Sum,3\n\nMade by the utility\nAll rights reserved"]
)
def test_totals_and_rows_set_apart_are_a_footer(tmp_path, footer):
    assert roster_of(tmp_path, f"customer_id,annual_kwh\n1,1\n2,2\n{footer}\n").ids.to_list() == ["1", "2"]


@pytest.mark.parametrize("header", ["customer_id,segment", "account,segment", "Roster\ncustomer_id,segment"])
def test_the_exact_header_beats_a_customer_that_resembles_it(tmp_path, header):
    text = f"{header}\nA1,segment1\n123,segment1\n124,segment2\n"
    roster = roster_of(tmp_path, text, ["segment1", "segment2"])
    assert (roster.ids.to_list(), roster.segment.tolist()) == (["123", "124", "A1"], [0, 1, 0])


def test_a_title_is_not_the_exact_header(tmp_path):
    roster = roster_of(tmp_path, "Kunde\nKunde Nr;annual kwh 2024\n1;5\n2;6\n", customer_column="Kunde")
    assert roster.ids.to_list() == ["1", "2"]

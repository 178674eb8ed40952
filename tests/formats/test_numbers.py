import pytest

from offer_engine.core.errors import InputError
from offer_engine.formats.reader import open_table
from offer_engine.formats.table_schema import TableOptions
from tests.support.forecast_files import DAY, as_csv, read, save


def numbers(folder, texts, separator=";", other="x", **options):
    rows = [["id", "kwh", "other"], *(["a", text, other] for text in texts)]
    with open_table(save(folder, as_csv(rows, separator)), TableOptions(**options), expected=["id"]) as table:
        return table.rows.select(table.numbers(table.get("kwh"))).collect().to_series().to_list(), table.notes


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (
            [" 1.5 ", "1,234", "1,234,567.5", "1,23,456", "2E3", "+.5"],
            [1.5, 1234, 1234567.5, 123456, 2000, 0.5],
        ),
        (["1,5", "1.234", "1.234.567,5", "2,5e3"], [1.5, 1234, 1234567.5, 2500]),
        (["1 234,5", "1\xa0234", "1\u202f234"], [1234.5, 1234, 1234]),
        (["1'234.5", "１２３"], [1234.5, 123]),
        (["0.123", "1.234"], [0.123, 1.234]),
        (["−1.5", "(2.5)", "3.5-"], [-1.5, -2.5, -3.5]),
        (["1.5", "2.5", "1,5", "1.2.3", "12 34", "nan", "inf", "1e999", "5%", ""], [1.5, 2.5, *[None] * 8]),
    ],
)
def test_spellings(tmp_path, texts, values):
    assert numbers(tmp_path, texts)[0] == values


@pytest.mark.parametrize(("text", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_an_ambiguous_number_needs_the_option(tmp_path, text, point, comma):
    with pytest.raises(InputError, match=r"could be 1\.234 or 1234.*`decimal_mark`"):
        numbers(tmp_path, [text, "987"])
    assert numbers(tmp_path, [text], decimal_mark="point")[0] == [point]
    assert numbers(tmp_path, [text], decimal_mark="comma")[0] == [comma]


@pytest.mark.parametrize(("separator", "other", "value"), [(",", "x", 1.234), (";", "0,5", 1234)])
def test_the_rest_of_the_file_may_settle_it_with_a_note(tmp_path, separator, other, value):
    values, notes = numbers(tmp_path, ["1.234"], separator, other)
    assert values == [value]
    assert f"'1.234' in 'kwh' is read as {value}. If not, give `decimal_mark`." in notes


@pytest.mark.parametrize("header", [[], ["Last"]])
def test_a_bare_column_with_decimal_commas_is_one_column(tmp_path, header):
    rows = [f"{100 + 3 * hour},5" for hour in range(24)]
    assert read(tmp_path, header + rows, date=DAY, unit="MW").forecast.values[:2] == [100.5, 103.5]


@pytest.mark.parametrize(
    ("separator", "texts", "other"),
    [
        (",", ["1.125", "2", "0,5", "1"], "x"),
        (",", ["1,250", "0,5", "0,5", "1.125"], "x"),
        (",", [*["0,5"] * 2500, "1.125"], "x"),
        (",", ["1.125", "2"], "0,5"),
        ("\t", ["1.125", "2", "0,5"], "x"),
        (";", ["1,125", "2", "0.5"], "x"),
    ],
)
def test_a_stray_mark_multiplies_no_other_row(tmp_path, separator, texts, other):
    with pytest.raises(InputError, match=r"could be 1\.125 or 1125.*`decimal_mark`"):
        numbers(tmp_path, texts, separator, other)
    mark = "comma" if separator == ";" else "point"
    assert 1.125 in numbers(tmp_path, texts, separator, other, decimal_mark=mark)[0]


def test_decimal_commas_alone_need_no_option_in_a_comma_separated_file(tmp_path):
    assert numbers(tmp_path, ["1,125", "0,5"], ",")[0] == [1.125, 0.5]

"""Which column is the load, in which unit, and from which rows."""

import pytest

from tests.support.forecast_files import DAY, assert_day, lines, loads, plain, read, refusal


def beside(header, cell="{n}7.25"):
    return lines(f"time,{header}", "{s:%F %R},{v}," + cell)


@pytest.mark.parametrize(
    "other",
    ["price", "RRP", "EUR/MWh", "Temperature", "Dry_Bulb", "Wind (MW)", "meter_id", "Load factor (%)", "x"],
)
def test_other_quantities_are_no_rivals(tmp_path, other):
    assert_day(read(tmp_path, beside(f"Demand,{other}"), unit="MW"))


@pytest.mark.parametrize("header", ["Price [EUR/MWh]", "temp", "LMP", "Solar generation (MW)"])
def test_another_quantity_alone_is_not_taken_for_load(tmp_path, header):
    assert "no column looks like load" in refusal(
        tmp_path, lines(f"time,{header}", "{s:%F %R},{v}"), unit="MW"
    )


@pytest.mark.parametrize(
    ("first", "second", "cell"),
    [("North", "South", "{n}"), ("Load", "Forecast", "{n}"), ("Actual load", "Load forecast", "N/A")],
)
def test_rivals_are_named(tmp_path, first, second, cell):
    message = refusal(tmp_path, beside(f"{first},{second}", cell + "0.5" * (cell != "N/A")), unit="MW")
    assert f"'{first}' and '{second}' could each be the load; name the load with `column`" in message


def test_column_matches_exactly_or_by_a_unique_part(tmp_path):
    rows = beside("Net Load,Net load forecast")
    assert_day(read(tmp_path, rows, column="net LOAD", unit="MW"))
    assert read(tmp_path, rows, column="CAST", unit="MW").forecast.values[0] == 17.25
    assert "matches 'Net Load' and 'Net load forecast'" in refusal(tmp_path, rows, column="load")
    assert "the columns are 'time', 'Net Load' and" in refusal(tmp_path, rows, column="gross")


def test_two_columns_with_one_name_can_be_told_apart(tmp_path):
    assert "'MW (column 2)' and 'MW (column 3)'" in refusal(tmp_path, beside("MW,MW"), column="MW")
    assert_day(read(tmp_path, beside("MW,MW"), column="column 2"))


@pytest.mark.parametrize(
    ("header", "unit", "scale"),
    [
        ("load_kw", "kW", 1),
        ("ConsumptionMWh", "MWh", 1),
        ("LOAD（GW）", "GW", 1),
        ("Load [MWh/h]", "MW", 1),
        ("Load in megawatt-hours", "MWh", 1),
        ("energy(kWh/hh)", "kWh", 1),
        ("Потребление (МВт)", "MW", 1),
        ("予測値(万kW)", "MW", 10),
        ("Load (1000 MW)", "MW", 1000),
        ("Load [W]", "kW", 0.001),
    ],
)
def test_the_unit_in_the_header(tmp_path, header, unit, scale):
    forecast = read(tmp_path, lines(f"time,{header}", "{s:%F %R},{v}")).forecast
    assert (forecast.unit, forecast.values) == (unit, pytest.approx([scale * value for value in loads()]))


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("All figures in MWh\n\ntime,load", "{s:%F %R},{v}"),
        ("time,load\n,MWh", "{s:%F %R},{v}"),
        ('"C","Report"\n"H","Date","Hour Ending","Total Load"\n"H","Date","HE","MWh"', '"D",{s:%F},{he},{v}'),
        ("time,load,unit", "{s:%F %R},{v},MWh"),
        ("time,load", "{s:%F %R},{v} MWh"),
    ],
)
def test_the_unit_elsewhere(tmp_path, header, line):
    assert_day(read(tmp_path, lines(header, line)), unit="MWh")


def test_a_unit_is_never_guessed(tmp_path):
    assert "give `unit`" in refusal(tmp_path, lines("Prices per MWh\ntime,load", "{s:%F %R},{v}"))
    assert "'MVA', an unknown unit" in refusal(tmp_path, lines("time,load [MVA]", "{s:%F %R},{v}"))
    assert "unit: is kW, but the header says" in refusal(tmp_path, plain(), unit="kW")


def test_a_header_of_two_rows(tmp_path):
    rows = lines(",North,,South,\ntime,Load (MW),Price,Load (MW),Price", "{s:%F %R},{n}0,4,{v},5")
    assert "'North Load (MW)' and 'South Load (MW)'" in refusal(tmp_path, rows)
    assert_day(read(tmp_path, rows, column="south load"))


def test_several_tables_in_one_file(tmp_path):
    rows = [
        "2024/6/15 23:55 UPDATE",
        "ピーク時供給力(万kW),時間帯",
        "4607,13:00～14:00",
        "",
        *lines("DATE,TIME,当日実績(MW),予測値(MW),使用率(%)", "{s:%Y/%m/%d,%R},{n}00,{v},77"),
        "",
        *lines("DATE,TIME,当日実績(５分間隔値)(MW)", "{s:%Y/%m/%d,%R},{n}0", minutes=5),
    ]
    content = "\r\n".join(rows).encode("cp932")
    assert_day(read(tmp_path, content, column="予測値"))
    assert "choose one with `header_row`" in refusal(tmp_path, content)
    assert len(read(tmp_path, content, header_row=31).forecast.values) == 288


class TestWhere:
    ROWS = (
        *lines("time,area,run,temperature,MW", "{s:%F %R},North,early,{n}1,{n}0"),
        *lines("", "{s:%F %R},South,early,{n}2,{n}1"),
        *lines("", "{s:%F %R},South,late,{n}3,{v}"),
    )

    def test_refusals_lead_to_the_rows(self, tmp_path):
        assert "'area' tells the rows apart, with 'North' and 'South'" in refusal(tmp_path, list(self.ROWS))
        assert "such as 'area=south;run=early'" in refusal(tmp_path, list(self.ROWS), where="area=south")
        assert_day(read(tmp_path, list(self.ROWS), where="AREA = south; run=late", date=DAY))

    def test_a_value_that_is_not_there(self, tmp_path):
        assert "holds 'North' and 'South'" in refusal(tmp_path, list(self.ROWS), where="area=East")

"""What a file says of its day, clock and scale beside the plain columns is never passed over."""

import pytest

from offer_engine.formats.units import units_in
from tests.support.forecast_files import DAY, NEW_YORK, assert_day, lines, loads, plain, read, refusal

HOURS = "{he},{v}"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("YYYY,MM,DD", "{s:%Y},{s.month},{s.day}"),
        ("YY,MM,DD", "{s:%y,%m,%d}"),
        ("Month,Day", "{s.month},{s.day}"),
        ("Month,Day", "{s:%B,%d}"),
        ("Day", "{s:%A}"),
        ("Date", "{s:%d-%b}"),
        ("Date", "{s:%b %d}"),
        ("Date", "{s:%m/%d}"),
        ("Date", "{s:%d%m%Y}"),
        ("Load Date", "{s:%m/%d}"),
        ("Delivery", "{s:%d-%b}"),
    ],
)
@pytest.mark.parametrize("clock", ["{he}", "{s:%R}"])
def test_partial_dates_must_match_the_day(tmp_path, header, cells, clock):
    rows = lines(f"{header},Hour,Load MW", f"{cells},{clock},{{v}}")
    assert_day(read(tmp_path, rows, date=DAY))
    assert refusal(tmp_path, rows, date="2024-06-16").startswith("date: ")


@pytest.mark.parametrize("cell", ["2024-06-31", "15 czerwca 2024", "15-Jul"])
def test_an_unreadable_date_is_not_the_day(tmp_path, cell):
    message = refusal(tmp_path, lines("Date,Hour,Load MW", f"{cell},{HOURS}"), date=DAY)
    assert f"'Date' holds '{cell.lower()}'" in message


def test_days_are_not_hours(tmp_path):
    assert "'jun 1'" in refusal(tmp_path, lines("Date,Load MW", "Jun {n},{v}"), date=DAY)


@pytest.mark.parametrize("header", ["Day type", "Day of week", "Day-ahead price", "Issue date"])
def test_other_columns_about_the_day_do_not_count(tmp_path, header):
    assert_day(read(tmp_path, lines(f"Hour,Load MW,{header}", HOURS + ",3"), date=DAY))


@pytest.mark.parametrize(
    "title",
    [
        "Load forecast for 2024-06-15",
        "Load forecast 15.06.2024",
        "Published forecast for June 15",
        "Issued 2024-06-14 for 2024-06-15",
        "Created at 2024-06-14 08:00\nForecast of 15 June 2024",
    ],
)
def test_a_title_names_the_day(tmp_path, title):
    rows = lines(f"{title}\n\nHour,Load MW", HOURS)
    assert_day(read(tmp_path, rows, date=DAY))
    assert "the file is headed" in refusal(tmp_path, rows, date="2024-06-14")


@pytest.mark.parametrize(
    "title",
    ["Created at 2024-06-14", "Generated on 14/06/2024", "2024/6/14 23:55", "2024-06-10 to 2024-06-16"],
)
def test_other_dates_in_a_title_do_not_count(tmp_path, title):
    assert_day(read(tmp_path, lines(f"{title}\n\nHour,Load MW", HOURS), date=DAY))


@pytest.mark.parametrize(
    ("header", "clock", "skipped"), [("Time Zone", "UTC", 28), ("Zone", "UTC", 28), ("TZ", "EST", 23)]
)
@pytest.mark.parametrize("hour", ["{he}", "{s.hour}"])
def test_a_zone_column_beside_hour_numbers(tmp_path, header, clock, skipped, hour):
    rows = lines(f"Date,Hour,{header},MW", f"{{s:%F}},{hour},{clock},{{v}}", "2024-06-14", days=3)
    assert read(tmp_path, rows, timezone=NEW_YORK, date=DAY).forecast.values == loads(72)[skipped:][:24]


@pytest.mark.parametrize("day", ["2024-03-10", "2024-11-03", DAY])
@pytest.mark.parametrize("hour", ["{he},", "{n},", "{s.hour},", ""])
def test_a_column_of_the_zones_own_clocks(tmp_path, day, hour):
    rows = lines(f"Date,{'Hour,' * bool(hour)}Time Zone,MW", "{s:%F}," + hour + "{s:%Z},{v}", day, NEW_YORK)
    assert_day(read(tmp_path, rows, timezone=NEW_YORK), day, NEW_YORK)


@pytest.mark.parametrize("line", ["{e:%F},{e.hour},{e:%Z},{v}", "{s:%F},{he}:00,{s.fold},{v}"])
def test_flags_keep_the_repeated_hours_of_ending_times_in_order(tmp_path, line):
    rows = lines("Date,Hour Ending,DST,MW", line, "2024-11-03", NEW_YORK)
    rows[-1] = rows[-1].replace("2024-11-04,0,", "2024-11-03,24,")
    assert_day(read(tmp_path, rows, timezone=NEW_YORK), "2024-11-03", NEW_YORK)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("TZ", "UTC"), ("Hour,TZ", "{he},Europe/London"), ("Time,TZ", "{s:%R},EPT")],
)
def test_another_clock_that_cannot_be_converted_is_refused(tmp_path, header, cells):
    rows = lines(f"Date,{header},MW", f"{{s:%F}},{cells},{{v}}")
    assert "clock as `timezone`" in refusal(tmp_path, rows)


@pytest.mark.parametrize(
    ("header", "unit", "scale"),
    [
        ("Zone 10 MW", "MW", 1),
        ("Load Bus 100 MW", "MW", 1),
        ("Feeder_10_kW", "kW", 1),
        ("Phoenix 10 MW", "MW", 1),
        ("Load (Zone 10 MW)", "MW", 1),
        ("Load (100 MW)", "MW", 100),
        ("Load x10 MW", "MW", 10),
        ("Load MW x 100", "MW", 100),
        ("Load (MW) (x1000)", "MW", 1000),
        ("Load (1,000 kW)", "MW", 1),
        ("Load (million kWh)", "MWh", 1000),
        ("Load MW (thousands)", "MW", 1000),
        ("Load (MW, in thousands)", "MW", 1000),
        ("Load (000s of MW)", "MW", 1000),
        ("Load ('000 MW)", "MW", 1000),
        ("Load 10³ MW", "MW", 1000),
        ("需要(百万kW)", "MW", 1000),
    ],
)
def test_factors_in_a_header(header, unit, scale):
    [stated] = units_in(header)
    assert stated[:2] == (unit, scale)
    assert units_in(f"({stated.text})") == [stated]


def test_a_numbered_name_above_a_row_of_units(tmp_path):
    assert_day(read(tmp_path, lines("Hour,Feeder 10\n,MW", HOURS), date=DAY))


@pytest.mark.parametrize(
    "header",
    [
        "Hour,Load (lakh kW)",
        "Hour,Load (100 million kW)",
        "Hour,Load (ten thousand kW)",
        "Hour,Bus 1000 MW",
        "Hour,Load MW/1000",
        "Hour,Thousand Oaks MW",
        "All in MW\n\nHour,Load (thousands)",
        "Figures in thousands\n\nHour,Load MW",
    ],
)
def test_what_may_be_a_factor_needs_the_unit(tmp_path, header):
    rows = lines(header, HOURS)
    assert "may be a factor" in refusal(tmp_path, rows, date=DAY)
    assert_day(read(tmp_path, rows, date=DAY, unit="MW"))


@pytest.mark.parametrize("at", [1, 12, 25])
@pytest.mark.parametrize("order", [list, reversed])
def test_a_stray_copy_does_not_fill_the_repeated_hour(tmp_path, at, order):
    rows = plain(day="2024-11-03", zone="-05:00")
    rows.insert(at, rows[2])
    assert "out of sequence" in refusal(tmp_path, [rows[0], *order(rows[1:])], timezone=NEW_YORK)

"""What a file says of its day, clock and scale beside the plain columns is never passed over."""

from datetime import datetime, timedelta

import pytest

from offer_engine.formats.units import units_in
from tests.support.forecast_files import (
    DAY,
    NEW_YORK,
    as_csv,
    as_xlsx,
    assert_day,
    lines,
    loads,
    plain,
    read,
    refusal,
)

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


def test_a_sheets_name_names_the_day(tmp_path):
    book = as_xlsx({DAY: [["Hour", "Load MW"], *enumerate(loads(), 1)]})
    assert_day(read(tmp_path, book, date=DAY))
    assert f"the sheet is called '{DAY}'" in refusal(tmp_path, book, date="2024-06-16")


def test_a_heading_of_several_days_gets_a_note(tmp_path):
    rows = lines("Week of 2024-06-14 and 2024-06-15 and 2024-06-16\n\nHour,Load MW", HOURS)
    assert any("names several days" in note for note in read(tmp_path, rows, date=DAY).notes)


@pytest.mark.parametrize("early_ms", [[2] * 72, [0] + [3] * 71, [5 * (row // 20) for row in range(72)]])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_stamps_that_drift_below_midnight_still_begin_their_slots(tmp_path, kind, early_ms):
    stamps = [
        datetime(2024, 6, 14) + timedelta(hours=row, milliseconds=-ms) for row, ms in enumerate(early_ms)
    ]
    rows = [["Time", "Load MW"], *zip(stamps, [1] * 24 + loads() + [2] * 24, strict=True)]
    assert_day(read(tmp_path, as_csv(rows) if kind == "csv" else as_xlsx({"Load": rows}), date=DAY))


@pytest.mark.parametrize("second", ["59", "59.997", "59.999", "59.9999999"])
def test_last_instants_end_their_slots(tmp_path, second):
    rows = lines("Time,Load MW", f"{{s:%F %H}}:59:{second},{{v}}", days=2)
    assert_day(read(tmp_path, rows[:-5], date=DAY))


@pytest.mark.parametrize("stamp", ["{ue:%F %R}Z", "{e:%F %R}"])
@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [("Hour", "{he}", 60), ("Hour ending", "{he}", 60), ("HE", "{he}", 15), ("Clock", "{he}:00", 60)],
)
def test_another_column_shows_that_stamps_end_their_slots(tmp_path, stamp, header, cell, minutes):
    day = {"zone": NEW_YORK, "minutes": minutes}
    rows = lines(f"Stamp,{header},Load MW", f"{stamp},{cell},{{v}}", days=2, **day)
    rows[1:1] = lines("", f"{stamp},{cell},{{v}}", day="2024-06-14", **day)[9:]
    assert f"going by '{header}'" in refusal(tmp_path, rows, date=DAY, timezone=NEW_YORK)
    assert_day(read(tmp_path, rows, date=DAY, timezone=NEW_YORK, stamps="ending"), **day)


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("stamp", ["{us:%F %R}Z", "{s:%F %R}"])
@pytest.mark.parametrize(
    ("header", "cell"), [("Hour", "{he}"), ("Hour", "{s.hour}"), ("Period", "{n}"), ("End", "{e:%R}")]
)
def test_another_column_agrees_that_stamps_begin_their_slots(tmp_path, stamp, header, cell, minutes):
    rows = lines(f"Stamp,{header},Load MW", f"{stamp},{cell},{{v}}", minutes=minutes)
    assert_day(read(tmp_path, rows), minutes=minutes)


def test_a_utc_column_does_not_win_over_one_of_another_day(tmp_path):
    rows = lines("Forecast time (UTC),Target time,Load MW", "2024-06-14 {s:%R},{s:%F %R},{v}")
    assert refusal(tmp_path, rows, date=DAY).startswith("time_column: ")
    assert_day(read(tmp_path, rows, date=DAY, time_column="target"))


def test_hour_zero_can_close_its_day(tmp_path):
    header, *rows = lines("Date,Hour,Load MW", "{s:%F},{e.hour},{v}", days=2)
    assert_day(read(tmp_path, [header, *rows], date=DAY))
    assert_day(read(tmp_path, [header, *rows[::-1]], date=DAY))


@pytest.mark.parametrize("minutes", [(0, 15, 30, 45), (15, 30, 45, 60)])
def test_an_hour_ending_does_not_make_its_minutes_end(tmp_path, minutes):
    rows = [f"{DAY},{row // 4 + 1},{minutes[row % 4]},{load}" for row, load in enumerate(loads(96))]
    assert_day(read(tmp_path, ["Date,Hour Ending,Minute,Load MW", *rows]), minutes=15)


@pytest.mark.parametrize("label", ["{}시", "{}时", "{} Uhr", "HE-{}", "HE {:02}:00", "{:02}00"])
def test_spellings_of_hours_across(tmp_path, label):
    rows = [["Date", *map(label.format, range(1, 25))], [DAY, *loads()], ["2024-06-16", *loads()[::-1]]]
    assert_day(read(tmp_path, as_csv(rows), date=DAY, unit="MW"))


@pytest.mark.parametrize(
    "headers",
    [
        ("NO1 (MW)", "SE3 (MW)"),
        ("NO1", "SE3"),
        ("Week-ahead forecast", "Actual (MW)"),
        ("Last year (MW)", "Load (MW)"),
        ("Day-ahead", "Actual load (MW)"),
        ("North", "South (MW)"),
    ],
)
def test_a_rival_load_is_not_passed_over(tmp_path, headers):
    message = refusal(tmp_path, lines(f"Time,{','.join(headers)}", "{s:%F %R},{v},{v}"))
    assert "{!r} and {!r} could each be the load".format(*headers) in message


def test_a_note_names_the_numbers_that_were_left_aside(tmp_path):
    parsed = read(tmp_path, lines("Time,Week no,NO1 (MW),Losses (MW)", "{s:%F %R},24,{v},7"))
    assert_day(parsed)
    assert "Left aside 'Week no' and 'Losses (MW)'. If the load is there, give `column`." in parsed.notes


@pytest.mark.parametrize("clock", ["{s:%-I%p}", "{s:%-I%p}-{e:%-I%p}", "{s:%I:%M%p}"])
def test_am_needs_no_space(tmp_path, clock):
    assert_day(read(tmp_path, lines("Date,Time,Load MW", f"{{s:%F}},{clock},{{v}}")))


@pytest.mark.parametrize("header", ["Sluttid", "Eindtijd", "Loppuaika", "Koniec", "Hora final"])
def test_other_words_for_an_end(tmp_path, header):
    rows = lines(f"{header},Load MW", "{e:%F %R},{v}", days=2)
    assert_day(read(tmp_path, rows[:-5], date=DAY))


def test_a_title_can_say_utc(tmp_path):
    assert_day(read(tmp_path, lines("All times in UTC\n\nTime,Load MW", "{us:%F %R},{v}"), date=DAY))


@pytest.mark.parametrize("day", ["2024-01-15", DAY])
def test_a_utc_stamp_beside_its_own_from_and_to(tmp_path, day):
    rows = lines("DateUTC,TimeFrom,TimeTo,Load MW", "{us:%F %R},{us:%R},{ue:%R},{v}", day=day)
    assert_day(read(tmp_path, rows, date=day), day=day)

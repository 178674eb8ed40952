"""Days of 23 and 25 hours."""

import random

import pytest

from tests.support.forecast_files import BERLIN, NEW_YORK, assert_day, lines, plain, read, refusal

SPRING, AUTUMN = "2024-03-10", "2024-11-03"
CHANGES = [
    (SPRING, NEW_YORK, 60),
    (AUTUMN, NEW_YORK, 60),
    ("2024-03-31", BERLIN, 15),
    ("2024-10-27", BERLIN, 15),
    ("2024-09-08", "America/Santiago", 60),  # These two change at midnight.
    ("2024-04-06", "America/Santiago", 60),
    ("2024-10-06", "Australia/Lord_Howe", 30),  # These two change by half an hour.
    ("2024-04-07", "Australia/Lord_Howe", 30),
]


def read_new_york(folder, rows, day):
    assert_day(read(folder, rows, timezone=NEW_YORK, date=day), day, NEW_YORK)


def shuffled(rows):
    return [rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)]


@pytest.mark.parametrize(("day", "zone", "minutes"), CHANGES)
@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("time,MW", "{s:%F %R},{v}"),
        ("time,MW", "{s:%FT%T%z},{v}"),
        ("end,MW", "{e:%F %R},{v}"),
        ("time,MW", "{s:%F %R} - {e:%F %R},{v}"),
        ("date,period,MW", "{s:%F},{n},{v}"),
        ("MW", "{v}"),
    ],
)
def test_the_day_has_its_true_slots(tmp_path, header, line, day, zone, minutes):
    parsed = read(tmp_path, lines(header, line, day, zone, minutes), timezone=zone, date=day)
    assert_day(parsed, day, zone, minutes)


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize("line", ["{s:%F},{he},{v}", "{s:%F},{he}:00,{v}", "{s:%F},{s.hour},{v}"])
def test_hours_named_by_the_clock(tmp_path, day, line):
    read_new_york(tmp_path, lines("date,hour,MW", line, day, NEW_YORK), day)


def test_the_spring_hour_may_be_named_for_the_new_clock(tmp_path):
    rows = lines("date,HE,MW", "{s:%F},{he},{v}", SPRING, NEW_YORK)
    read_new_york(tmp_path, [row.replace(",2,", ",3,") for row in rows], SPRING)


@pytest.mark.parametrize("mark", ["2*", "02X", "2A", "02:00 DST"])
def test_a_marked_repeat_in_any_order(tmp_path, mark):
    rows = lines("time,MW", "{s:%F} {he:02}:00,{v}", AUTUMN, NEW_YORK)
    rows[3] = rows[3].replace("02:00", mark)
    rows[2:4] = rows[3], rows[2]
    read_new_york(tmp_path, rows, AUTUMN)


def test_an_extra_hour_2a_before_hour_3(tmp_path):
    rows = lines("Data;Godz.;MW", "{s:%Y%m%d};{he};{v}", "2024-10-27")
    rows[3] = rows[3].replace(";3;", ";2A;")
    assert_day(read(tmp_path, shuffled(rows)), "2024-10-27")


def test_an_hour_25_listed_where_it_happens(tmp_path):
    rows = lines("date,HE,MW", "{s:%F},{he},{v}", AUTUMN, NEW_YORK)
    rows[3] = rows[3].replace(",2,", ",25,")
    read_new_york(tmp_path, rows, AUTUMN)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("DeliveryDate,HourEnding,MW,DSTFlag", "{s:%m/%d/%Y},{he}:00,{v},{s.fold}"),
        ("Time Stamp,Time Zone,MW", "{s:%m/%d/%Y %T},{s:%Z},{v}"),
        ("time,MW,is_dst", "{s:%F %R},{v},{s:%Z}"),
        ("time,MW", "{s:%F %R %Z},{v}"),
    ],
)
def test_a_flag_or_zone_orders_unsorted_rows(tmp_path, header, line):
    rows = lines(header, line, AUTUMN, NEW_YORK)
    rows[2:4] = rows[3], rows[2]
    read_new_york(tmp_path, rows, AUTUMN)


def test_zones_written_only_around_the_change(tmp_path):
    rows = lines("MTU,MW", "{s:%d/%m/%Y %T (%Z)} - {e:%d/%m/%Y %T (%Z)},{v}", "2024-10-27", minutes=15)
    rows = [row if " 02:" in row else row.replace(" (CET)", "").replace(" (CEST)", "") for row in rows]
    assert_day(read(tmp_path, rows), "2024-10-27", minutes=15)


def test_newest_rows_first(tmp_path):
    header, *rows = plain(day=AUTUMN, zone=NEW_YORK)
    read_new_york(tmp_path, [header, *reversed(rows)], AUTUMN)


def test_an_unmarked_repeat_in_an_unsorted_file_is_refused(tmp_path):
    message = refusal(tmp_path, shuffled(plain(day=AUTUMN, zone=NEW_YORK)), timezone=NEW_YORK)
    assert "nothing tells which is first" in message


@pytest.mark.parametrize("blank", ["", "-", "N/A", "0"])
@pytest.mark.parametrize(("line", "skipped"), [("{s:%F},{s:%R},{v}", "02:00"), ("{s:%F},{he},{v}", "3")])
def test_the_skipped_hour_may_be_blank(tmp_path, line, skipped, blank):
    rows = lines("date,hour,MW", line, SPRING, NEW_YORK)
    rows.insert(3, f"{SPRING},{skipped},{blank}")
    read_new_york(tmp_path, rows, SPRING)


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize(
    ("header", "line", "minutes"),
    [("date,hour,MW", "{s:%F},{he},{v}", 60), ("time,MW", "{s:%F %R},{v}", 15), ("MW", "{v}", 60)],
)
def test_24_hours_on_a_day_of_change_suggest_a_fixed_offset(tmp_path, header, line, minutes, day):
    rows = lines(header, line, day, "-05:00", minutes)
    assert "fixed offset -05:00" in refusal(tmp_path, rows, timezone=NEW_YORK, date=day)
    assert_day(read(tmp_path, rows, timezone="-05:00", date=day), day, "-05:00", minutes)


def test_summer_days_of_a_file_in_standard_time_carry_a_warning(tmp_path):
    parsed = read(tmp_path, plain(day=SPRING, zone="-05:00", days=3), timezone=NEW_YORK, date="2024-03-12")
    assert any("an hour off" in note for note in parsed.notes)


def test_a_25_hour_day_in_a_fixed_zone_is_refused(tmp_path):
    rows = lines("date,hour,MW", "{s:%F},{n},{v}", AUTUMN, NEW_YORK)
    assert "row 26 ('2024-11-03 25') lies outside" in refusal(tmp_path, rows, timezone="-05:00")

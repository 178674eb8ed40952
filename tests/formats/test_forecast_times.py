"""The ways in which files say when a row applies."""

import random
from datetime import datetime

import pytest

from tests.support.forecast_files import (
    BERLIN,
    DAY,
    NEW_YORK,
    assert_day,
    lines,
    loads,
    plain,
    read,
    refusal,
    slots,
)

ANY_STEP = [
    ("time,MW", "{s:%Y-%m-%dT%H:%M:%S%z},{v}"),
    ("time,MW", "{us:%Y-%m-%dT%H:%M:%S}.000Z,{v}"),
    ("time,MW", "{s:%Y%m%d%H%M},{v}"),
    ("time,MW", "{s:%m/%d/%Y %I:%M:%S %p},{v}"),
    ("DATE & TIME, DEMAND(MW), REGION", "{s:%d %B %Y %H:%M},{v},All Island"),
    ("time,MW", '"{s:%a, %b %d, %Y %I:%M %p}",{v}'),
    ("time,MW", "{s:%d%b%Y:%H:%M:%S},{v}"),
    ("Aika;MW", "{s:%d.%m.%Y %H.%M};{v}"),
    ("Date;Heures;Consommation (MW)", "{s:%d/%m/%y};{s:%Hh%M};{v}"),
    ("日付,時刻,需要(MW)", "{s:%Y年%m月%d日},{s:%H:%M},{v}"),
    ("Date,Time,MW", "{s:%Y%m%d},{s:%H%M},{v}"),
    ("Year,Month,Day,Hour,Minute,MW", "{s.year},{s.month},{s.day},{s.hour},{s.minute},{v}"),
    ("Date,Period,MW", "{s:%d-%b-%y},{n},{v}"),
    ("a,b,MW", "{s:%Y-%m-%d},{n},{v}"),
    ("MTU,MW", "{s:%d/%m/%Y %H:%M:%S} - {e:%d/%m/%Y %H:%M:%S},{v}"),
    ("MTU (UTC),MW", "{us:%d/%m/%Y %H:%M} - {ue:%d/%m/%Y %H:%M},{v}"),
    ("when,MW", "{us:%Y-%m-%dT%H:%MZ}/{ue:%Y-%m-%dT%H:%MZ},{v}"),
    ("Date,Slot,MW", "{s:%Y-%m-%d},{s:%H:%M}-{e:%H:%M},{v}"),
    ("Slot,MW", "{s:%Y-%m-%d %H:%M}-{e:%H:%M},{v}"),
    ("Datum;Anfang;Ende;Last [MW]", "{s:%d.%m.%Y};{s:%H:%M};{e:%H:%M};{v}"),
    ("Start date,Start time,End date,End time,MW", "{s:%Y-%m-%d,%H:%M},{e:%Y-%m-%d,%H:%M},{v}"),
    ("Loppu,Alku,MW", "{e:%Y-%m-%d %H:%M},{s:%Y-%m-%d %H:%M},{v}"),
    ("HourUTC;HourDK;PriceArea;GrossConsumptionMW", "{us:%Y-%m-%d %H:%M};{s:%Y-%m-%d %H:%M};DK1;{v}"),
    ("Interval,GMTIntervalEnd,MTLF (MW)", "{e:%m/%d/%Y %H:%M:%S},{ue:%m/%d/%Y %H:%M:%S},{v}"),
    ("Time (GMT+2),MW", "{s:%Y-%m-%d %H:%M},{v}"),
    (
        "publishTime,startTime,settlementDate,settlementPeriod,demand MW",
        "{ue:%FT%TZ},{us:%FT%TZ},{s:%F},{n},{v}",
    ),
    ("Interval Ending,MW", "{e:%Y-%m-%d %H:%M},{v}"),
    ("SETTLEMENTDATE,TOTALDEMAND (MW),RRP", "{e:%Y/%m/%d %H:%M:%S},{v},{n}5.5"),
    ("Date,Time,MW", "{s:%Y-%m-%d},{e:%H:%M},{v}"),
    (",time,MW", "{n},{s:%Y-%m-%d %H:%M},{v}"),
]
HOURLY = [
    ("OPR_DT,HE,MW", "{s:%m/%d/%Y},{he:02},{v}"),
    ("Date,Hour,MW", "{s:%Y-%m-%d},{s.hour},{v}"),
    ("Date,Hour,MW", "{s:%Y-%m-%d},HE {he},{v}"),
    ("Date,Hour,MW", "{s:%Y-%m-%d},{he}.0,{v}"),
    ("Date,Hour,MW", "{s:%Y-%m-%d},{s:%I %p},{v}"),
    ("Date,Hours,MW", "{s:%d-%m-%Y},{s:%H} - {e:%H},{v}"),
    ("Date,Hours,MW", "{s:%Y-%m-%d},{s:%H}:00 - {s:%H}:59,{v}"),
    ("Date (HE),MW", "{s:%m/%d/%Y} {he:02},{v}"),
    ("time,MW", "{s:%Y-%m-%d} {he:02}:00,{v}"),
    (
        "Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,MW",
        "{s:%F},{n},{e:%F %T},{ue:%F %T},{v}",
    ),
]


@pytest.mark.parametrize(("header", "line"), ANY_STEP)
def test_layouts_of_quarter_hours(tmp_path, header, line):
    assert_day(read(tmp_path, lines(header, line, minutes=15)), minutes=15)


@pytest.mark.parametrize(("header", "line"), ANY_STEP + HOURLY)
def test_layouts_of_hours(tmp_path, header, line):
    assert_day(read(tmp_path, lines(header, line)))


@pytest.mark.parametrize(
    "number",
    [
        lambda start: start.timestamp(),
        lambda start: int(start.timestamp() * 1000),
        lambda start: round((start.replace(tzinfo=None) - datetime(1899, 12, 30)).total_seconds() / 86400, 5),
    ],
)
def test_times_kept_as_numbers(tmp_path, number):
    rows = [f"{number(start)},{value}" for (start, _), value in zip(slots(), loads(), strict=True)]
    assert_day(read(tmp_path, ["x,MW", *rows]))


def test_a_load_near_45000_is_no_spreadsheet_date(tmp_path):
    values = [45000 + 11 * hour for hour in range(24)]
    assert read(tmp_path, list(map(str, values)), date=DAY, unit="MW").forecast.values == values


def test_hours_with_numbered_intervals(tmp_path):
    rows = [f"{DAY},{index // 4 + 1},{index % 4 + 1},{value}" for index, value in enumerate(loads(96))]
    assert_day(read(tmp_path, ["DeliveryDate,DeliveryHour,DeliveryInterval,MW", *rows]), minutes=15)


def test_a_date_written_once_holds_for_its_rows(tmp_path):
    rows = lines("date,time,MW", ",{s:%H:%M},{v}")
    rows[1] = DAY + rows[1]
    assert_day(read(tmp_path, rows))


def test_unsorted_rows(tmp_path):
    header, *rows = plain()
    random.Random(0).shuffle(rows)
    assert_day(read(tmp_path, [header, *rows]))


@pytest.mark.parametrize(
    ("header", "line"), [("", "{v}"), ("load", "{v}"), ("hour,load", "{n},{v}"), ("", "{n},{v}")]
)
def test_a_file_without_dates_takes_the_given_one(tmp_path, header, line):
    assert_day(read(tmp_path, lines(header, line), date=DAY, unit="MW"))
    assert "give `date`" in refusal(tmp_path, lines(header, line), unit="MW")


def test_a_bare_column_must_fill_the_day(tmp_path):
    values = lines("", "{v}")
    assert "23 values without times" in refusal(tmp_path, values[:-1], date=DAY, unit="MW")
    assert "`slot_minutes`" in refusal(tmp_path, values[:12], date=DAY, unit="MW")
    assert_day(read(tmp_path, values[:12], date=DAY, unit="MW", slot_minutes=120), minutes=120)
    values[5] = "oops"
    assert "row 6 has no number" in refusal(tmp_path, values, date=DAY, unit="MW")


def test_rows_are_not_taken_in_order_beside_times_that_cannot_be_read(tmp_path):
    rows = lines("when,MW", "week 24 day 6 at {s:%H},{v}")
    assert "'when' holds 'week 24 day 6 at 00'" in refusal(tmp_path, rows, date=DAY)


def test_the_day_is_cut_from_utc_stamps_by_the_given_zone(tmp_path):
    rows = lines("time,MW", "{us:%FT%TZ},{v}", zone="UTC", days=3)
    forecast = read(tmp_path, rows, timezone="-05:00", date="2024-06-16").forecast
    assert (forecast.start.isoformat(), forecast.values) == ("2024-06-16T00:00:00-05:00", loads(72)[29:53])


def test_a_header_in_another_clock_is_refused(tmp_path):
    rows = lines("Time (CET/CEST),MW", "{s:%F %R},{v}")
    assert "is in CET/CEST, which America/New_York is not" in refusal(tmp_path, rows, timezone=NEW_YORK)


def test_stamps_that_may_end_their_slots_are_not_guessed(tmp_path):
    rows = lines("time,MW", "{e:%F %R},{v}", days=2)[:-5]
    assert "give `stamps`" in refusal(tmp_path, rows, date=DAY)
    assert_day(read(tmp_path, rows, date=DAY, stamps="ending"))
    assert "give `stamps`" in refusal(tmp_path, lines("time,MW", "{ue:%FT%TZ},{v}", days=2), date=DAY)


def test_24_00_cannot_begin_a_slot(tmp_path):
    rows = lines("time,MW", "{s:%F} {he:02}:00,{v}", days=2)
    assert "row 25 closes its day" in refusal(tmp_path, rows, date="2024-06-16", stamps="beginning")


def test_rival_time_columns_are_named(tmp_path):
    rows = lines("here,there,MW", "{s:%F %R},{us:%F %R},{v}")
    assert "'here' and 'there' could each" in refusal(tmp_path, rows)
    assert_day(read(tmp_path, rows, time_column="here"))


class TestDateOrder:
    def rows(self, day, days=1):
        return lines("time,MW", "{s:%d/%m/%Y %H:%M},{v}", day=day, days=days)

    def test_another_day_of_the_file_decides(self, tmp_path):
        parsed = read(tmp_path, self.rows("2024-06-12", days=2), date="2024-06-12")
        assert "Dates are day-first, as '13/06/2024' shows." in parsed.notes

    def test_a_run_of_days_outweighs_the_date(self, tmp_path):
        assert "covers 2024-06-03 to 2024-06-05" in refusal(
            tmp_path, self.rows("2024-06-03", 3), date="2024-03-06"
        )

    @pytest.mark.parametrize("day", ["2024-06-03", "2024-03-06"])
    def test_the_date_decides_for_one_day(self, tmp_path, day):
        assert_day(read(tmp_path, self.rows("2024-06-03"), date=day), day)

    def test_otherwise_it_asks(self, tmp_path):
        assert "could be 2024-06-03 or 2024-03-06; give `date_order`" in refusal(
            tmp_path, self.rows("2024-06-03")
        )
        assert_day(read(tmp_path, self.rows("2024-06-03"), date_order="day-first"), "2024-06-03")
        both = self.rows("2024-06-03") + self.rows("2024-03-06")[1:]
        assert "`date_order`" in refusal(tmp_path, both, date="2024-06-03")

    def test_dates_that_a_spreadsheet_swapped_are_refused(self, tmp_path):
        swapped = lines("time,MW", "{s:%Y-%d-%m %H:%M},{v}", day="2024-06-10", days=3)
        assert "swapped days and months" in refusal(
            tmp_path, swapped + self.rows("2024-06-13")[1:], date="2024-10-06"
        )


class TestAcross:
    @pytest.mark.parametrize(
        "label", ["{he}", "HE{he:02}", "Hour {he}", "{s.hour}", "{s:%H:%M}", "{he}:00", "{e:%R}"]
    )
    def test_hours_across(self, tmp_path, label):
        rows = [
            "Load in MW",
            ",".join(["Date", *lines("", label), "Total"]),
            ",".join([DAY, *lines("", "{v}"), "9"]),
            ",".join(["2024-06-16", *["5"] * 24, "9"]),
        ]
        assert_day(read(tmp_path, rows, date=DAY))

    @pytest.mark.parametrize("day", [DAY, "2024-03-31", "2024-10-27"])
    def test_a_column_for_the_25th_hour(self, tmp_path, day):
        values = lines("", "{v}", day=day)
        rows = [
            ",".join(["Date", *map(str, range(1, 26))]),
            ",".join([day, *values, *[""] * (25 - len(values))]),
        ]
        assert_day(read(tmp_path, rows, unit="MW"), day, BERLIN)

    def test_days_across(self, tmp_path):
        rows = lines("Hour,2024-06-14,2024-06-15", "{n},{n}5,{v}")
        assert_day(read(tmp_path, rows, date=DAY, unit="MW"))

    def test_one_row_of_bare_numbers(self, tmp_path):
        assert_day(read(tmp_path, [",".join(lines("", "{v}"))], date=DAY, unit="MW"))


def test_a_running_number_does_not_turn_two_areas_into_half_hours(tmp_path):
    rows = lines("", "{s:%F},{he},North,{v}") + lines("", "{s:%F},{he},South,{v}")
    numbered = [",date,hour,area,MW", *(f"{index},{row}" for index, row in enumerate(rows))]
    assert "'area' tells the rows apart" in refusal(tmp_path, numbered)


def test_hours_past_a_day_are_not_taken_for_shorter_slots(tmp_path):
    rows = lines("hour,MW", "{n},{v}", minutes=30)
    assert "'hour' runs to 48" in refusal(tmp_path, rows, date=DAY)
    assert_day(read(tmp_path, rows, date=DAY, slot_minutes=30), minutes=30)


def test_a_load_whose_header_speaks_of_time(tmp_path):
    rows = lines("time,Day-ahead", "{s:%F %R},45{n:02}7")
    assert read(tmp_path, rows, unit="MW").forecast.values[:2] == [45017, 45027]


def test_a_title_can_say_that_stamps_end_their_slots(tmp_path):
    rows = lines("All times are hour ending\ntime,MW", "{s:%F %R},{v}", days=2)
    assert read(tmp_path, rows, date=DAY).forecast.values == loads(48)[1:25]


@pytest.mark.parametrize("line", ["{s:%F %R},{v}", "{s:%F %R%z},{v}"])
def test_whole_utc_days_on_a_local_clock_are_not_taken_for_ending_stamps(tmp_path, line):
    rows = lines("time,MW", line, day="2024-01-15", days=3)
    assert "give `stamps`" in refusal(tmp_path, rows[:1] + rows[2:50], date="2024-01-16")


def test_a_header_that_names_standard_time_alone_is_pointed_out(tmp_path):
    parsed = read(tmp_path, lines("Time (EST),MW", "{s:%F %R},{v}"), timezone=NEW_YORK)
    assert any("says EST, but America/New_York has summer time too" in note for note in parsed.notes)


def test_midnight_closes_its_own_date_with_the_newest_rows_first(tmp_path):
    header, *rows = lines("Date,Time,MW", "{s:%F},{e:%R},{v}", minutes=30)
    assert_day(read(tmp_path, [header, *reversed(rows)]), minutes=30)

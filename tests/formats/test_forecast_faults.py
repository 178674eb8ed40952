"""A day's faults are named, other days' faults do not matter, and resampling conserves energy."""

from datetime import date

import pytest

from offer_engine.formats.forecast import read_days
from offer_engine.formats.forecast_schema import ForecastOptions
from tests.support.forecast_files import BERLIN, DAY, assert_day, lines, loads, plain, read, refusal, save

FAULTS = [
    ([], "missing hour 6, 05:00 to 06:00, after row 6"),
    (["{day} 05:00,1", "{day} 05:00,1"], "at 05:00 on {day} is duplicated, in rows 7 and 8"),
    (["{day} 05:00,"], "row 7 ('{day} 05:00') has no number in 'load (MW)': the cell is empty"),
    (["{day} 05:00,about 12"], "the cell is 'about 12'"),
    (["{day} 05:00,NaN"], "the cell is 'NaN'"),
    (["{day} 05:00,inf"], "the cell is 'inf'"),
    (['{day} 05:00,"1,5"'], "`decimal_mark`"),
    (["{day} 05:00,-3"], "row 7 ('{day} 05:00') has -3 in 'load (MW)', but load cannot be negative"),
    (["{day} 05:00,1e13"], "cannot pass 1e+12"),
    (["{day} 05:00,1,035.5"], "row 7 has 3 cells, but the table has 2 columns"),
    (["{day} 5 o'clock,1"], "Row 7 was skipped"),
    (["{day} 05:00,1", "{day} 05:30,1"], "mixed step lengths"),
]


@pytest.mark.parametrize(("bad", "message"), FAULTS)
def test_a_bad_slot_is_named_and_spares_other_days(tmp_path, bad, message):
    rows = plain(days=2)
    rows[6:7] = [row.format(day=DAY) for row in bad]
    assert message.format(day=DAY) in refusal(tmp_path, rows, date=DAY)
    assert read(tmp_path, rows, date="2024-06-16").forecast.values == loads(48)[24:]


@pytest.mark.parametrize("first", ["soon,5", f"{DAY} 00:00,soon", "2024-02-30 00:00,5", "# remark"])
def test_a_bad_first_row_is_not_the_header(tmp_path, first):
    rows = plain(days=2)
    rows[1] = first
    assert read(tmp_path, rows, date="2024-06-16").forecast.values == loads(48)[24:]


@pytest.mark.parametrize("stamp", ["%b %d %H:%M", "%d.%m. %H:%M", "%a %d %b %H:%M:%S", "%b %d, %H:%M"])
def test_an_hour_is_not_taken_for_a_missing_year(tmp_path, stamp):
    rows = lines("time;load (MW)", f"{{s:{stamp}}};{{v}}")
    assert f"'time' holds {rows[1].split(';')[0]!r}; write times like" in refusal(tmp_path, rows, date=DAY)


@pytest.mark.parametrize("stamp", ["%d %b %y %H:%M", "%d%b%y:%H:%M:%S"])
def test_a_short_year_may_stand_before_the_hour(tmp_path, stamp):
    assert_day(read(tmp_path, lines("time;load (MW)", f"{{s:{stamp}}};{{v}}"), date=DAY))


@pytest.mark.parametrize(("cut", "message"), [(1, "missing hour 1,"), (24, "missing hour 24,")])
def test_a_missing_edge_is_not_read_as_a_shift(tmp_path, cut, message):
    rows = plain()
    del rows[cut]
    assert message in refusal(tmp_path, rows)


def test_a_row_that_lost_a_cell_is_refused(tmp_path):
    rows = lines("time,forecast,actual", "{s:%F %R},{v},9", days=2)
    rows[30:] = [row.removesuffix(",9") for row in rows[30:]]
    rows[4] = f"{DAY} 03:00,9"
    assert "row 5 has only 2 of 3 cells" in refusal(tmp_path, rows, date=DAY, column="forecast", unit="MW")
    assert (
        read(tmp_path, rows, date="2024-06-16", column="forecast", unit="MW").forecast.values
        == loads(48)[24:]
    )


def test_steps_that_change_within_the_day(tmp_path):
    assert "mixed step lengths" in refusal(tmp_path, plain()[:13] + plain(minutes=15)[49:])


def test_a_day_that_lacks_every_other_row(tmp_path):
    rows = plain(minutes=30, days=3)
    del rows[50:97:2]
    assert "60 minutes apart on 2024-06-16, but 30" in refusal(tmp_path, rows, date="2024-06-16")


def test_slots_that_state_mixed_lengths_can_be_resampled(tmp_path):
    header, line = "time,MW", "{s:%F %R} - {e:%F %R},{v}"
    rows = lines(header, line)[:13] + lines(header, line, minutes=15)[49:]
    assert "give `slot_minutes` as 60" in refusal(tmp_path, rows)
    quarters = loads(96)
    means = [sum(quarters[index : index + 4]) / 4 for index in range(48, 96, 4)]
    assert read(tmp_path, rows, slot_minutes=60).forecast.values == loads(12) + means


@pytest.mark.parametrize("unit", ["MW", "kWh"])
@pytest.mark.parametrize("day", [DAY, "2024-10-27"])
def test_resampling_conserves_energy(tmp_path, unit, day):
    rows = lines(f"time,{unit}", "{s:%F %R},{v}", day, minutes=15)
    fine, coarse = read(tmp_path, rows).forecast, read(tmp_path, rows, slot_minutes=60).forecast
    by_hour = [
        sum(fine.values[index : index + 4]) * fine.mwh_per_unit for index in range(0, len(fine.values), 4)
    ]
    assert [value * coarse.mwh_per_unit for value in coarse.values] == pytest.approx(by_hour)


def test_resampling_that_cannot_be_done(tmp_path):
    assert "multiple of the file's step of 60" in refusal(tmp_path, plain(), slot_minutes=30)
    assert "does not divide the 23 hours" in refusal(tmp_path, plain(day="2024-03-31"), slot_minutes=120)
    assert "1,440 slots" in refusal(tmp_path, plain(minutes=1))


def test_several_days_need_a_date(tmp_path):
    assert "covers 2024-06-15 to 2024-06-16; choose one day with `date`" in refusal(tmp_path, plain(days=2))
    assert_day(read(tmp_path, plain(days=2)[:26]))


def test_zeros_are_pointed_out(tmp_path):
    rows = [*plain()[:-1], f"{DAY} 23:00,0"]
    assert any(note.startswith("The load is zero in row 25.") for note in read(tmp_path, rows).notes)


def test_all_days_are_read_at_once(tmp_path):
    rows = plain(days=4)
    del rows[49:73], rows[30]
    days = read_days(save(tmp_path, rows), ForecastOptions(timezone=BERLIN)).days
    first, gap, absent, last = days.values()
    assert list(days) == [date(2024, 6, day) for day in range(15, 19)]
    assert (first.values, last.values) == (loads(), loads(96)[72:])
    assert "missing hour 6" in str(gap)
    assert "no rows for 2024-06-17" in str(absent)


def test_a_column_filled_only_every_half_hour(tmp_path):
    rows = [each for row in plain(minutes=30)[1:] for each in (row, row[:14] + f"{int(row[14:16]) + 15},")]
    assert "give `slot_minutes` as 30" in refusal(tmp_path, ["time,MW", *rows])
    assert_day(read(tmp_path, ["time,MW", *rows], slot_minutes=30), minutes=30)

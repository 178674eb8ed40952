"""What a table of readings says beside its stamps and values must not be passed over."""

from datetime import timedelta

import pytest

from offer_engine.core.errors import InputError
from tests.formats.test_readings import slots_of
from tests.support.customers import START, assigned, prices_of, series

DAY = list(range(1, 25))


def table(header, row, hours=range(24)):
    """`row` is filled with the hour that begins (`h`) and ends (`e`) an interval, whose energy is `e`."""
    return "\n".join([header, *(row.format(h=hour, e=hour + 1) for hour in hours)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("customer_id,Read Date,Time,kwh", "007,2024-06-03,{h:02}:00,{e}"),
        ("customer_id,Usage Date,Start Time,kwh", "007,06/03/2024,{h}:00,{e}"),
        ("customer_id,Datum,Uhrzeit,kwh", "007,03.06.2024,{h:02}:00,{e}"),
        ("customer_id,date,time,kwh", "007,2024-06-03 00:00:00,{h:02}:00,{e}"),
        ("customer_id,date,time,kwh", "007,6/3/2024 12:00:00 AM,{h:02}:00,{e}"),
        ("customer_id,date,hour,kwh", "007,2024-06-03,{h},{e}"),
        ("customer_id,date,hour,kwh", "007,2024-06-03,{e},{e}"),
        ("customer_id,date,Hour Ending,kwh", "007,2024-06-03,{e},{e}"),
        ("customer_id,Export Date,Date,Time,kwh", "007,2024-06-09,2024-06-03,{h:02}:00,{e}"),
        ("customer_id,start,Interval Minutes,kwh", "007,2024-06-03 {h:02}:00,60,{e}"),
    ],
)
def test_a_date_is_joined_to_its_time_or_hour(tmp_path, header, row):
    assert slots_of(tmp_path, table(header, row), slots=24) == DAY


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("customer_id,date,period,kwh", "007,2024-06-03,{e},1"),
        ("customer_id,date,Half Hour,kwh", "007,2024-06-03,{e},1"),
        ("customer_id,date,hour,minute,kwh", "007,2024-06-03,{h},0,1\n007,2024-06-03,{h},30,1"),
    ],
)
def test_numbered_periods_are_not_taken_for_hours(tmp_path, header, row):
    with pytest.raises(InputError, match="time_column: "):
        slots_of(tmp_path, table(header, row), slots=24)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("customer_id,start_utc,kwh", "007,2024-06-03 {h:02}:00,{e}"),
        ("customer_id,start,timezone,kwh", "007,2024-06-03 {h:02}:00,UTC,{e}"),
        ("customer_id,date,time,tz,kwh", "007,2024-06-03,{h:02}:00,UTC,{e}"),
        ("All times in UTC\n\ncustomer_id,start,kwh", "007,2024-06-03 {h:02}:00,{e}"),
    ],
)
def test_a_stated_clock_wins_over_the_customers(tmp_path, header, row):
    path = tmp_path / "readings.csv"
    path.write_text(table(header, row))
    plan = prices_of(5, 5, forecast={"start": "2024-06-03T06:00+02:00", "timezone": "Europe/Berlin"})
    done = assigned(tmp_path, plan, ["007"]).settle(path)
    assert [float(line["credited_kwh"]) for line in done.lines] == [5, 6]


def test_a_column_of_zones_orders_a_repeated_hour(tmp_path):
    rows = ["007,2024-11-03 01:00,EST,3", "007,2024-11-03 00:00,EDT,1", "007,2024-11-03 01:00,EDT,2"]
    path = tmp_path / "readings.csv"
    path.write_text("\n".join(["customer_id,start,timezone,kwh", *rows]))
    plan = prices_of(5, 5, 5, forecast={"start": "2024-11-03T00:00-04:00", "timezone": "America/Toronto"})
    done = assigned(tmp_path, plan, ["007"]).settle(path)
    assert [float(line["credited_kwh"]) for line in done.lines] == [1, 2, 3]


def test_a_column_with_another_zone_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"timezone: .*'America/Chicago'"):
        slots_of(tmp_path, table("customer_id,start,timezone,kwh", "007,2024-06-03 {h}:00,America/Chicago,1"))


@pytest.mark.parametrize("options", [{}, {"stamps": "ending"}])
def test_midnight_after_its_evening_ends_that_date(tmp_path, options):
    rows = [f"007,2024-06-0{day},{hour % 24:02}:00,{hour * (day - 2)}" for day in (3, 4) for hour in DAY]
    text = "\n".join(["customer_id,date,time,kwh", *rows])
    assert slots_of(tmp_path, text, slots=24, **options) == DAY


def test_midnight_before_its_morning_ends_the_date_before(tmp_path):
    ends = (START + timedelta(hours=hour) for hour in range(25))
    rows = [f"007,{at:%F,%R},{hour}" for hour, at in enumerate(ends)]
    assert slots_of(tmp_path, "\n".join(["customer_id,date,end,kwh", *rows]), slots=24) == DAY


@pytest.mark.parametrize(
    ("columns", "cells", "options", "energy"),
    [
        ("value,unit", "1500,Wh", {}, 1.5),
        ("kwh,unit", "1.5,kWh", {}, 1.5),
        ("kwh,unit", "1500,Wh", {"unit": "Wh"}, 1.5),
        ("Consumption,Peak kW", "1.5,9", {"value_column": "Consumption", "unit": "kWh"}, 1.5),
        ("Export kWh", "1.5", {"value_column": "Export"}, 1.5),
    ],
)
def test_the_energy_is_read_in_its_stated_unit(tmp_path, columns, cells, options, energy):
    text = table(f"customer_id,start,{columns}", f"007,2024-06-03 {{h}}:00,{cells}")
    assert slots_of(tmp_path, text, **options) == [energy] * 2


@pytest.mark.parametrize(
    ("columns", "cells", "options", "message"),
    [
        ("Consumption,Export kWh", "1,2", {}, "value_column: .*'Consumption' and 'Export kWh'"),
        ("Consumption,Peak kW", "1,2", {}, "value_column: .*'Consumption' and 'Peak kW'"),
        ("Export kWh", "1", {}, "value_column: .*does not sound like the energy used"),
        ("Cumulative kWh", "1", {}, "value_column: .*running total"),
        ("Zählerstand (kWh)", "1", {"value_column": "stand"}, "value_column: .*running total"),
        ("Energy (Wh)", "1", {"unit": "kWh"}, "unit: .*is in Wh"),
        ("value,unit", "1,Wh", {"unit": "kWh"}, "unit: .*is in Wh"),
        ("kwh,unit", "1,Wh", {}, "unit: .*is in Wh"),
        ("value,unit", "1,kWh\n008,2024-06-03 {h}:00,1,Wh", {}, "holds both kWh and Wh"),
    ],
)
def test_a_doubtful_column_or_unit_is_refused(tmp_path, columns, cells, options, message):
    text = table(f"customer_id,start,{columns}", f"007,2024-06-03 {{h}}:00,{cells}")
    with pytest.raises(InputError, match=message):
        slots_of(tmp_path, text, **options)


@pytest.mark.parametrize(
    ("values", "warned"),
    [
        ([5000 + hour for hour in DAY], True),
        (DAY, False),
        ([2] * 24, False),
        ([2] * 12 + [3] * 12, False),
        ([5000 + hour % 7 for hour in DAY], False),
    ],
)
def test_readings_like_a_running_total_are_pointed_out(tmp_path, values, warned):
    done = assigned(tmp_path, prices_of(*[5] * 24), ["a"]).settle(series("a", values))
    assert [notice.code for notice in done.result.warnings] == ["readings_may_be_cumulative"] * warned

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from offer_engine.core.errors import InputError
from tests.support.customers import START, assigned, prices_of, series, write_rows

BERLIN = ZoneInfo("Europe/Berlin")
AUTUMN, SPRING = datetime(2024, 10, 27, tzinfo=BERLIN), datetime(2024, 3, 31, tzinfo=BERLIN)


def slots_of(tmp_path, table, start=START, slots=2, **options):
    """Customer 007's energy in each slot, or why they are held."""
    plan = prices_of(*[5] * slots, forecast={"start": start.isoformat(), "timezone": str(start.tzinfo)})
    if isinstance(table, str):
        (tmp_path / "readings.txt").write_text(table)
        table = tmp_path / "readings.txt"
    done = assigned(tmp_path, plan, ["007"]).settle(table, meter_options=options)
    return done.codes()["007"] or [float(line["credited_kwh"]) for line in done.lines]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("customer_id,start,kwh\n007,2024-06-03 00:00,1.5\n007,2024-06-03 01:00,0.25", {}),
        ("customer_id,start,kwh\n007,2024-06-03T02:00+02:00,1.5\n007,2024-06-03T01:00Z,.25", {}),
        ("customer_id,start,kwh\n007,2024-06-02 19:00,1.5\n007,2024-06-02 20:00,.25", {"timezone": "-05:00"}),
        ("customer_id,start,kwh\n007,2024-06-03 01:00,1.5\n007,2024-06-03 02:00,.25", {"stamps": "ending"}),
        ("customer_id,start,kwh\n007,2024-06-03 00:00,1500\n007,2024-06-03 01:00,250", {"unit": "Wh"}),
        ("LCLid,tstp,energy(kWh/hh)\n007,2024-06-03 00:00:00, 1.5 \n007,2024-06-03 01:00:00, 0.25 ", {}),
        ("Meter;Interval end;Energy (Wh)\n007;03.06.2024 01:00;1500,0\n007;03.06.2024 02:00;250", {}),
        ("account,date,time,kWh\n007,2024-06-03,00:00,1.5\n007,2024-06-03,01:00,0.25", {}),
        (
            "who,when,in,out\n007,2024-06-03 00:00,1,9\n007,2024-06-03 00:30,2,9\n007,2024-06-03 01:00,.5,9\n"
            "007,2024-06-03 01:30,0,9",
            {"customer_column": "who", "value_column": "in", "unit": "kW"},
        ),
    ],
)
def test_other_conventions_give_the_same_energy(tmp_path, text, options):
    assert slots_of(tmp_path, text, **options) == [1.5, 0.25]


@pytest.mark.parametrize(
    "stamp", [pl.Datetime("ns", "UTC"), pl.Datetime("ms", "Asia/Tokyo"), pl.Datetime("us")]
)
def test_parquet_keeps_its_types(tmp_path, stamp):
    starts = pl.Series([START + timedelta(hours=1), None, START]).cast(stamp)
    kwh = pl.Series([0.1, 9, 16.3], dtype=pl.Float32)
    pl.DataFrame({"customer_id": "007", "start": starts, "kwh": kwh}).write_parquet(tmp_path / "readings")
    assert slots_of(tmp_path, tmp_path / "readings") == [16.3, 0.1]


def bare(start, values, ending=False):
    stamps = (start.astimezone(UTC) + timedelta(hours=hour + ending) for hour in range(len(values)))
    return [("007", f"{at.astimezone(BERLIN):%F %R}", kwh) for at, kwh in zip(stamps, values, strict=True)]


@pytest.mark.parametrize(("start", "hours"), [(SPRING, 23), (AUTUMN, 25)])
def test_bare_stamps_on_the_days_when_clocks_change(tmp_path, start, hours):
    values = list(range(1, hours + 1))
    rows = bare(start, values)
    by_old_clock = [
        (c, f"{datetime.fromisoformat(at) + timedelta(hours=1):%F %R}", kwh) for c, at, kwh in rows
    ]
    for table in (rows, rows[::-1], rows + rows):
        assert slots_of(tmp_path, table, start, hours) == values
    for table in (bare(start, values, ending=True), by_old_clock):
        assert slots_of(tmp_path, table, start, hours, stamps="ending") == values


def test_stamps_that_seem_to_end_their_intervals_are_pointed_out(tmp_path):
    done = assigned(tmp_path, prices_of(*[5] * 24), ["a"])
    rows = series("a", [1] * 72, START - timedelta(hours=23))
    assert "give `stamps` as ending" in done.settle(rows).warning("stamps_may_end")
    assert done.settle(rows, meter_options={"stamps": "ending"}).result.warnings == []


def hours_under(header, hours, extra=""):
    return f"customer_id,{header},kwh\n" + "".join(f"007,2024-06-03 {h:02}:00,{h}\n" for h in hours) + extra


def test_24_00_means_ending_only_where_nothing_says_otherwise(tmp_path):
    stray = "b,2024-05-01 24:00,1"
    assert slots_of(tmp_path, hours_under("time", range(1, 25)), slots=24) == list(range(1, 25))
    assert slots_of(tmp_path, hours_under("start", range(1, 25)), slots=24) == "gap"
    one = START + timedelta(hours=1)
    assert slots_of(tmp_path, hours_under("start", range(4), stray), one) == [1, 2]
    assert slots_of(tmp_path, hours_under("time", range(4), stray), one, stamps="beginning") == [1, 2]
    for hours, extra in [(range(25), ""), (range(4), stray), (range(1, 4), stray)]:
        with pytest.raises(InputError, match=r"meter_options.stamps: .*24:00"):
            slots_of(tmp_path, hours_under("time", hours, extra), one)


@pytest.mark.parametrize("options", [{}, {"time_column": "end"}, {"interval_minutes": 60}])
def test_rows_that_state_a_shorter_length_leave_a_gap(tmp_path, options):
    def table(*ends):
        rows = [f"007,2024-06-03 0{h}:00,2024-06-03 {end},{h + 1}" for h, end in enumerate(ends)]
        return "\n".join(["customer_id,start,end,kwh", *rows[::-1]])

    assert slots_of(tmp_path, table("01:00", "02:00"), **options) == [1, 2]
    if "time_column" in options:
        short = table("01:00", "02:00").replace("00:00,", "00:45,")
    else:
        short = table("00:15", "01:15")
        assert slots_of(tmp_path, table("00:59", "01:59:59"), **options) == [1, 2]
        assert slots_of(tmp_path, table("01:00", "?"), **options) == [1, 2]
    assert slots_of(tmp_path, short, **options) == "gap"


@pytest.mark.parametrize(("start", "hours"), [(SPRING, 23), (AUTUMN, 25)])
def test_a_clock_change_does_not_shorten_a_stated_length(tmp_path, start, hours):
    pairs = zip(bare(start, [1] * hours), bare(start, [1] * hours, ending=True), strict=True)
    rows = [f"007,{begins[1]},{ends[1]},1" for begins, ends in pairs]
    assert slots_of(tmp_path, "\n".join(["customer_id,start,end,kwh", *rows]), start, hours) == [1] * hours


def test_a_repeated_hour_is_not_guessed(tmp_path):
    rows = bare(AUTUMN, range(1, 26))
    assert slots_of(tmp_path, rows[:3] + rows[4:], AUTUMN, 25) == "gap"
    assert slots_of(tmp_path, sorted(rows, key=lambda row: row[2] * 11 % 25), AUTUMN, 25) == "ambiguous_time"
    assert slots_of(tmp_path, bare(AUTUMN, [2] * 25), AUTUMN, 25) == [2] * 25


def test_a_duplicate_does_not_stand_in_for_a_repeated_hour(tmp_path):
    plan = prices_of(*[5] * 5, forecast={"start": AUTUMN.isoformat(), "timezone": "Europe/Berlin"})
    done = assigned(tmp_path, plan, ["007"])

    def outcome(*files):
        row = done.settle(*files).rows["007"]
        return row["energy_kwh"] or row["reason"].split(":")[0]

    whole = bare(AUTUMN, [1, 1, 20, 20, 300])
    lacking = whole[:3] + whole[4:]
    assert outcome(lacking, lacking) == outcome(lacking, [whole[2]]) == "gap"
    for rows in ([*lacking, whole[2]], [whole[2], *lacking], lacking * 2, sorted(lacking * 2)):
        assert outcome(rows) == "ambiguous_time"
    assert outcome(whole) == outcome(whole[::-1]) == outcome(whole, whole[::-1], lacking) == "342"


def test_bare_stamps_need_a_zone_where_the_grid_and_the_customers_differ(tmp_path):
    plan = prices_of(5, 5, forecast={"timezone": "UTC"}, tariff={"timezone": "Europe/London"})
    rows = [("a", "2024-06-03 00:00", 1), ("a", "2024-06-03 01:00", 1)]
    with pytest.raises(InputError, match=r"meter_options.timezone: .* in Europe/London or in UTC"):
        assigned(tmp_path, plan, ["a"]).settle(rows)
    assert "customers' clock" in assigned(tmp_path, prices_of(5, 5), ["a"]).settle(rows).warning(
        "assumed_timezone"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"meter_file_ids\[0\]: readings.txt: is empty"),
        ("customer_id,start,value\n007,2024-06-03 00:00,1", "meter_options.unit: .*'value' states no unit"),
        (
            "customer_id,start,in kWh,out kWh\n007,2024-06-03 00:00,1,2",
            "value_column: .*'in kWh' and 'out kWh'",
        ),
        ("customer_id,start,kwh\n007,noonish,1", "time_column: .*'noonish'"),
    ],
)
def test_a_file_that_cannot_be_read_names_the_cure(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        slots_of(tmp_path, text)


def test_files_must_agree_on_energy_or_power(tmp_path):
    power = write_rows(tmp_path / "power.csv", "customer_id,start,kW", series("a", [1, 1]))
    with pytest.raises(InputError, match=r"meter_file_ids\[1\]: power.csv and meters-0.csv must both"):
        assigned(tmp_path, prices_of(5, 5), ["a"]).settle(series("a", [1, 1]), power)

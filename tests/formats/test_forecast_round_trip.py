"""A random day, written in a random supported layout, reads back the same."""

import gzip
from datetime import UTC, date, timedelta

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from tests.support.forecast_files import as_csv, as_parquet, as_xlsx, read, slots, zipped

CHANGES = {
    "Europe/Berlin": ["2024-03-31", "2024-10-27"],
    "Europe/London": ["2023-03-26", "2023-10-29"],
    "America/Chicago": ["2020-03-08", "2020-11-01"],
    "Australia/Adelaide": ["2024-04-07", "2024-10-06"],
    "Asia/Kolkata": ["2024-02-29"],
    "-05:00": ["2023-12-31"],
}
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p"]


def closing(start, end):
    """The end of a slot by the clock at its start, with 24:00 for midnight."""
    minutes = start.hour * 60 + start.minute + int(end.timestamp() - start.timestamp()) // 60
    return f"{minutes // 60:02}:{minutes % 60:02}"


# Each gives its headers, and a row's cells from a slot's start, end and number, a date and a time format.
LAYOUTS = {
    ("Time",): lambda s, e, n, d, t: [f"{s:{d} {t}}"],
    ("Timestamp",): lambda s, e, n, d, t: [s.isoformat()],
    ("Time UTC",): lambda s, e, n, d, t: [f"{s.astimezone(UTC):%Y-%m-%d {t}}"],
    ("Interval end",): lambda s, e, n, d, t: [f"{e:{d} {t}}"],
    ("Date", "Time"): lambda s, e, n, d, t: [f"{s:{d}}", f"{s:{t}}"],
    ("Day", "Time"): lambda s, e, n, d, t: [f"{s:{d}}", closing(s, e)],
    ("Date", "Period"): lambda s, e, n, d, t: [f"{s:{d}}", str(n)],
    ("Interval",): lambda s, e, n, d, t: [f"{s:{d} {t}} - {e:{d} {t}}"],
    ("From", "To"): lambda s, e, n, d, t: [f"{s:{d} {t}}", f"{e:{d} {t}}"],
}


@st.composite
def days(draw):
    zone = draw(st.sampled_from(list(CHANGES)))
    day = draw(
        st.sampled_from(CHANGES[zone]).map(date.fromisoformat) | st.dates(date(2001, 1, 1), date(2035, 1, 1))
    )
    return day, zone, draw(st.sampled_from([60, 30, 15]))


@st.composite
def files(draw, rows, separator):
    kind = draw(st.sampled_from(["text"] * 6 + ["gzip", "zip", "parquet", "xlsx"]))
    if kind == "parquet":
        return as_parquet(pl.DataFrame(rows[1:], schema=rows[0], orient="row"))
    above = draw(st.sampled_from([[], [["Prévision de charge"], []], [["Exported", "2019-05-20 10:00"]]]))
    below = draw(
        st.sampled_from([[], [[], []], [["All figures are given without any warranty, as they stand."]]])
    )
    pad = draw(st.sampled_from(["", " "]))
    rows = above + [[pad + cell + pad for cell in row] for row in rows] + below
    if kind == "xlsx":
        return as_xlsx({"Load": rows})
    text = as_csv(rows, separator, draw(st.sampled_from(["\n", "\r\n", "\r"])))
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return {"text": content, "gzip": gzip.compress(content), "zip": zipped({"load": content})}[kind]


@given(days(), st.sampled_from(list(LAYOUTS)), st.randoms(use_true_random=True), st.data())
def test_a_day_reads_back_the_same(tmp_path, chosen, headers, random, data):
    day, zone, minutes = chosen
    formats = random.choice(DATES), random.choice(TIMES)
    marks = str.maketrans(
        dict(zip(",.", random.choice([("", "."), (",", "."), (".", ","), ("\xa0", ",")]), strict=True))
    )
    unit, case = random.choice(["kW", "MW", "GWh"]), random.choice([str, str.upper, str.lower])
    rows, values, steady = [], {}, True
    for shift in random.choice([[0], [-1, 0, 1]]):
        spans = slots(str(day + timedelta(shift)), zone, minutes)
        values[shift] = [random.randrange(1, 10**7) / 100 for _ in spans]
        steady &= len(spans) * minutes <= 1440
        for number, ((start, end), value) in enumerate(zip(spans, values[shift], strict=True), 1):
            cells = LAYOUTS[headers](start, end, number, *formats)
            rows.append([*cells, f"{value:,.2f}".translate(marks), str(random.randrange(99))])
    if steady and random.random() < 0.3:
        random.shuffle(rows)
    order = random.sample(range(len(headers) + 2), len(headers) + 2)
    table = [list(map(case, [*headers, f"Load [{unit}]", "Price"])), *rows]
    content = data.draw(files([[row[index] for index in order] for row in table], random.choice(",;\t|")))

    forecast = read(tmp_path, content, timezone=zone, date=day).forecast

    assert forecast.start.isoformat() == slots(str(day), zone, minutes)[0][0].isoformat()
    assert (forecast.slot_minutes, forecast.unit, forecast.values) == (minutes, unit, values[0])

"""Writes small tables in every supported kind of file, and reads forecasts from them."""

import csv
import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise

import pytest
import xlsxwriter
import xlwt

from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import InputError
from offer_engine.formats.forecast import read_forecast
from offer_engine.formats.forecast_schema import ForecastOptions

DAY = "2024-06-15"
BERLIN, NEW_YORK = "Europe/Berlin", "America/New_York"


def loads(count=24):
    """Values that all differ, so that any shift or swap shows."""
    return [1000.5 + 7 * index for index in range(count)]


def slots(day=DAY, zone=BERLIN, minutes=60, days=1):
    """Each slot's start and end on the zone's clock."""
    clock, first = parse_zone(zone), date.fromisoformat(day)
    start, end = (
        datetime.combine(each, time(), clock).astimezone(UTC) for each in (first, first + timedelta(days))
    )
    step = timedelta(minutes=minutes)
    edges = [(start + index * step).astimezone(clock) for index in range((end - start) // step + 1)]
    return list(pairwise(edges))


def lines(header, line, day=DAY, zone=BERLIN, minutes=60, days=1):
    """A header, and `line` filled in for each slot.

    It may use the start `s`, the end `e`, both in UTC as `us` and `ue`, the load `v`, the slot's number `n`
    and the hour ending `he`.
    """
    spans = slots(day, zone, minutes, days)
    return [header] * bool(header) + [
        line.format(s=s, e=e, us=s.astimezone(UTC), ue=e.astimezone(UTC), v=value, n=number, he=s.hour + 1)
        for number, ((s, e), value) in enumerate(zip(spans, loads(len(spans)), strict=True), 1)
    ]


def plain(**day):
    return lines("time,load (MW)", "{s:%Y-%m-%d %H:%M},{v}", **day)


def as_csv(rows, separator=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def as_xlsx(sheets, hidden=(), **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd hh:mm", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def as_xls(rows):
    content, book = io.BytesIO(), xlwt.Workbook()
    sheet, dated = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell, *[dated] * isinstance(cell, date | time))
    book.save(content)
    return content.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def as_parquet(frame):
    content = io.BytesIO()
    frame.write_parquet(content)
    return content.getvalue()


def save(folder, content):
    """Writes bytes, text or lines under a name that tells nothing."""
    if isinstance(content, list):
        content = "\n".join(content) + "\n"
    path = folder / "download"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, timezone=BERLIN, **options):
    return read_forecast(save(folder, content), ForecastOptions(timezone=timezone, **options))


def refusal(folder, content, **options):
    """The message with which the file is refused."""
    with pytest.raises(InputError) as caught:
        read(folder, content, **options)
    return str(caught.value)


def assert_day(parsed, day=DAY, zone=BERLIN, minutes=60, unit="MW"):
    """The forecast is the day that `lines` wrote."""
    spans, forecast = slots(day, zone, minutes), parsed.forecast
    assert forecast.start.isoformat() == spans[0][0].isoformat()
    assert (forecast.slot_minutes, forecast.unit, forecast.values) == (minutes, unit, loads(len(spans)))

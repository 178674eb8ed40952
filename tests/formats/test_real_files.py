"""Grid operators' own downloads, against what a separate implementation reads from them."""

import json

import pytest

from offer_engine.core.errors import InputError
from offer_engine.formats.forecast import read_days, read_forecast
from offer_engine.formats.forecast_schema import ForecastOptions
from tests.support.needs import shared

# What the message must hold, by how the stated refusal starts.
REFUSALS = {
    "24 rows on a 23-hour day": ["23 hours", "24 values", "standard time", "fixed offset -05:00"],
    "two columns could be the load": ["'Market Demand'", "'Ontario Demand'", "`column`"],
    "no such day": ["2011-01-01 to 2011-12-31"],
    "hour 1 is missing": ["missing hour 1,"],
    "the forecast is N/A all day": ["'N/A'", "no numbers on 2022-02-22"],
    "several rows for each hour": ["'TAC_AREA_NAME'", "'CA ISO-TAC'", "`where`"],
}


def test_every_entry_gives_its_values_or_its_refusal():
    folder = shared("data", "forecasts")
    for entry in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        path, options = folder / entry["file"], ForecastOptions(**entry["options"])
        if "refused" in entry:
            with pytest.raises(InputError) as caught:
                read_forecast(path, options)
            assert all(part in str(caught.value) for part in REFUSALS[entry["refused"].split(":")[0]]), entry
            continue
        forecast = read_forecast(path, options).forecast
        values = forecast.values
        found = (
            forecast.start.isoformat(),
            forecast.slot_minutes,
            forecast.unit,
            len(values),
            values[0],
            values[-1],
        )
        assert found == tuple(
            entry[name] for name in ("start", "slot_minutes", "unit", "slots", "first", "last")
        )
        assert sum(values) == pytest.approx(entry["sum"], abs=1e-3), entry


def test_a_whole_year_has_each_row_once():
    path = shared("data", "forecasts", "smard_2024.csv")
    days = read_days(path, ForecastOptions(timezone="Europe/Berlin", column="Netzlast [MWh]")).days
    rows = path.read_text(encoding="utf-8").splitlines()[1:]
    written = [float(row.split(";")[2].replace(".", "").replace(",", ".")) for row in rows]
    assert [value for day in days.values() for value in day.values] == written

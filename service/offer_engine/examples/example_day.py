"""The example day as files."""

from importlib.resources import files

from offer_engine.planning.forecast import Forecast
from offer_engine.planning.request import example_request


def example_files() -> dict[str, bytes]:
    """The plan request, and its load as a file for the forecast reader, by name."""
    return {
        "sample-request.json": files(__package__).joinpath("ontario.json").read_bytes(),
        "sample-forecast.csv": _forecast_csv().encode(),
    }


def _forecast_csv() -> str:
    """Ontario's load on 6 June 2011. As in the IESO's reports, hours end at 1 to 24 on standard time."""
    forecast = Forecast.model_validate(example_request()["forecast"])
    rows = (f"{forecast.start.date()},{hour},{load:g}" for hour, load in enumerate(forecast.values, start=1))
    lines = [
        "Load published by the Independent Electricity System Operator (IESO) of Ontario",
        "Its clock is Eastern Standard Time all year: give the time zone -05:00",
        "Date,Hour ending,Ontario Demand (MW)",
        *rows,
    ]
    return "\n".join(lines) + "\n"

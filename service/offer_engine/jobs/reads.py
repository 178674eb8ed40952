"""The calls that `Readers` run. Each returns JSON text."""

from pathlib import Path

from offer_engine.core.progress import silent
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.jobs.sources import Sources
from offer_engine.jobs.workbench import Workbench


def parse_forecast(path: Path, options: ForecastOptions) -> str:
    from offer_engine.formats.forecast import read_forecast

    return read_forecast(path, options).model_dump_json()


def look_up_customer(sources: Sources, files_url: str, assignment_id: str, customer_id: str) -> str | None:
    from offer_engine.customers.lookup import look_up

    plan, assignment = sources.assignment(assignment_id)
    table = Workbench(sources, files_url, silent).file(assignment.file_id)
    found = look_up(plan, assignment, table, customer_id)
    return found.model_dump_json() if found else None

"""Writes the sample files that take a plan the whole way. The results name them by their paths."""

from pathlib import Path

import numpy as np

from offer_engine.core.errors import InputError
from offer_engine.core.progress import Progress, silent
from offer_engine.customers.lookup import read_assignment_table
from offer_engine.customers.saved import SavedAssignment
from offer_engine.examples.pilot import make_pilot
from offer_engine.examples.readings import make_readings
from offer_engine.examples.roster import make_roster
from offer_engine.examples.sample_schema import MAX_READINGS, SampleOptions, SampleResult
from offer_engine.formats.output import table_writer, write_table
from offer_engine.formats.output_file import whole_file
from offer_engine.planning.arrays import build_day
from offer_engine.planning.saved import SavedPlan


def write_plan_samples(plan: SavedPlan, options: SampleOptions, folder: Path) -> SampleResult:
    """A roster of the plan's segments, and a pilot among them."""
    _check_size("customers", options.customers, plan)
    day, rng = build_day(plan.request), np.random.default_rng(options.seed)
    names = [segment.name for segment in plan.request.population.segments]
    roster, pilot = folder / "sample-roster.csv", folder / "sample-pilot.csv"
    write_table(make_roster(day, names, options.customers, rng), roster, "csv")
    write_table(make_pilot(day, names, rng), pilot, "csv")
    return SampleResult(roster_file_id=str(roster), pilot_file_id=str(pilot))


def write_assignment_samples(
    assignment: SavedAssignment,
    table: Path,
    options: SampleOptions,
    folder: Path,
    progress: Progress = silent,
) -> SampleResult:
    """The readings and baselines of the customers in the assignment's `table`."""
    plan, customers = assignment.plan, sum(assignment.result.groups.model_dump().values())
    _check_size("assignment_id", customers, plan)
    rng = np.random.default_rng(options.seed)
    readings, baselines = folder / "sample-readings.csv", folder / "sample-baselines.csv"
    written = 0
    with (
        whole_file(readings) as partial_readings,
        whole_file(baselines) as partial_baselines,
        table_writer(partial_readings, "csv") as append_readings,
        table_writer(partial_baselines, "csv") as append_baselines,
    ):
        for batch in make_readings(plan, assignment.result, read_assignment_table(table), rng):
            append_readings(batch.readings)
            append_baselines(batch.baselines)
            written += len(batch.readings)
            progress(written / (customers * len(plan.result.slots)), "Making up readings")
    return SampleResult(readings_file_id=str(readings), baselines_file_id=str(baselines))


def _check_size(field: str, customers: int, plan: SavedPlan) -> None:
    slots = len(plan.result.slots)
    if customers * slots > MAX_READINGS:
        raise InputError(
            field,
            f"{customers:,} customers x {slots} slots need {customers * slots:,} sample readings, "
            f"but the limit is {MAX_READINGS:,}; use at most {MAX_READINGS // slots:,} customers",
        )

import csv
import json

import numpy as np
import pytest

from offer_engine.analysis.calibration import calibrate
from offer_engine.analysis.calibration_schema import CalibrationRequest
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.customers.assignment import assign
from offer_engine.customers.assignment_schema import AssignmentOptions
from offer_engine.customers.saved import SavedAssignment
from offer_engine.customers.settlement import SettlementFiles, settle
from offer_engine.customers.settlement_schema import BaselineSource, SettlementOptions
from offer_engine.examples.sample_schema import SampleOptions, SampleRequest
from offer_engine.examples.samples import write_assignment_samples, write_plan_samples
from offer_engine.planning.planner import make_plan
from offer_engine.planning.request import PlanRequest, example_request
from offer_engine.planning.saved import SavedPlan
from tests.support.command import run_command
from tests.support.days import make_request, segment

CLOCK_CHANGE = {"start": "2024-10-27T00:00:00+02:00", "timezone": "Europe/Berlin"}
SEGMENTS = [
    segment("homes, =north", mean=8, load_share=0.6, movable_share=0.7),
    segment("=cars", mean=4, distribution="uniform", exponent=1.5, load_share=0.3, max_shift_hours=3),
    segment("idle", load_share=0, max_shift_hours=0),
]


def planned(mechanism, values=(30, 20, 40, 100, 120, 90)):
    day = make_request(mechanism, values, segments=SEGMENTS, forecast=CLOCK_CHANGE)
    request = validate(PlanRequest, day | {"solver": {"time_limit_seconds": 2}})
    return SavedPlan(request=request, result=make_plan(request))


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust", "broadcast"])
def test_the_samples_settle_with_a_shift_near_the_planned_one(tmp_path, mechanism):
    plan, table = planned(mechanism), tmp_path / "assignment.csv"
    write_plan_samples(plan, SampleOptions(), tmp_path)
    assigned = assign(plan, AssignmentOptions(control_share=0.1), tmp_path / "sample-roster.csv", table)
    write_assignment_samples(SavedAssignment(plan=plan, result=assigned), table, SampleOptions(), tmp_path)

    needed = plan.result.billing.needs_customer_baseline
    options = SettlementOptions(baseline=BaselineSource(file_id="sample") if needed else None)
    baselines = tmp_path / "sample-baselines.csv" if needed else None
    meters = [tmp_path / "sample-readings.csv"]
    result = settle(
        plan, assigned, options, SettlementFiles(table, meters, baselines, tmp_path / "a", tmp_path / "b")
    )

    assert (result.totals.settled, result.totals.held) == (5000, 0)
    expected = np.array([slot.planned_kwh for slot in result.measured])
    measured = np.array([slot.measured_kwh for slot in result.measured])
    assert np.linalg.norm(measured - expected) < 0.15 * np.linalg.norm(expected)


def test_the_pilot_gives_back_the_plans_flexibility(tmp_path):
    write_plan_samples(planned("optimized"), SampleOptions(), tmp_path)
    fits = calibrate(CalibrationRequest(observations_file_id="sample"), tmp_path / "sample-pilot.csv").fits
    assert [fit.segment for fit in fits] == [each["name"] for each in SEGMENTS]
    assert [parameter.estimate for parameter in fits[0].parameters] == pytest.approx([8, 1, 0.7], rel=0.1)
    assert fits[2].accepted == 0


def test_a_roster_too_large_for_sample_readings_is_refused(tmp_path):
    plan = planned("optimized", values=[50] * 101)
    with pytest.raises(InputError, match="use at most 99,009 customers"):
        write_plan_samples(plan, SampleOptions(customers=100_000), tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ids", [{}, {"plan_id": "a", "assignment_id": "b"}])
def test_a_request_names_one_source(ids):
    with pytest.raises(InputError, match="exactly one of plan_id and assignment_id"):
        validate(SampleRequest, ids)


@pytest.mark.slow
def test_the_command_writes_each_steps_files(tmp_path):
    def run(*arguments, **options):
        return run_command(*arguments, cwd=tmp_path, **options)

    assert "IESO" in run("samples").stdout
    forecast = json.loads(run("forecast", "sample-forecast.csv", "--timezone=-05:00", "--json").stdout)
    assert forecast["forecast"]["values"] == example_request()["forecast"]["values"]

    assert "made up" in run("samples", "--plan", "sample-request.json", "--customers", 100).stdout
    run("assign", "sample-request.json", "sample-roster.csv")
    run("samples", "--assignment", "assignment.json", "--folder", "day")
    with (tmp_path / "day" / "sample-readings.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 100 * 24
    assert "--customers" in run("samples", "--customers", 5, expect=2).stderr

import csv
from pathlib import Path

import pytest

from offer_engine.core.errors import InputError
from offer_engine.openadr.events import assignment_events, plan_events
from tests.openadr.plans import broadcast_plan, robust_plan, saved_plan
from tests.support.openadr_spec import specification

versions = pytest.mark.parametrize("version", ["3.1.0", "3.0.1"])


def as_json(export):
    return export.model_dump(mode="json")["events"]


def cohort_events(assignment, version="3.1.0"):
    return as_json(assignment_events(assignment.plan, assignment.result, "p1", version))


def prices(event):
    return [interval["payloads"][0]["values"][0] for interval in event["intervals"]]


@versions
def test_a_broadcast_plan_is_one_event_for_everyone_with_unrounded_prices_per_kwh(version):
    assert as_json(plan_events(broadcast_plan(), "p1", version)) == [
        {
            "programID": "p1",
            "eventName": "offer-engine 2024-06-03T00:00:00Z",
            "payloadDescriptors": [
                {
                    "objectType": "EVENT_PAYLOAD_DESCRIPTOR",
                    "payloadType": "PRICE",
                    "units": "KWH",
                    "currency": "CAD",
                }
            ],
            "intervalPeriod": {"start": "2024-06-03T00:00:00Z", "duration": "PT1H"},
            "intervals": [
                {"id": slot, "payloads": [{"type": "PRICE", "values": [price]}]}
                for slot, price in enumerate([0.11, 0.1071, 0.10876543211])
            ],
        }
    ]


@pytest.mark.parametrize(("minutes", "duration"), [(15, "PT15M"), (90, "PT90M"), (1440, "PT24H")])
def test_intervals_are_in_elapsed_time_across_a_clock_change(minutes, duration):
    forecast = {"start": "2024-11-03T01:45:00-04:00", "timezone": "America/Toronto", "slot_minutes": minutes}
    [event] = as_json(plan_events(broadcast_plan(forecast=forecast), "p1", "3.1.0"))
    assert event["intervalPeriod"] == {"start": "2024-11-03T01:45:00-04:00", "duration": duration}


@pytest.mark.parametrize(
    ("mechanism", "expected"),
    [
        ("broadcast", {"homes": [[0.11, 0.1071, 0.10876543211]], "shops": [[0.11, 0.1071, 0.10876543211]]}),
        ("robust", {"homes": [[0.11, 0.1, 0.11], [0.11, 0.11, 0.09]], "shops": [[0.11, 0.11, 0.105]]}),
    ],
)
def test_each_cohort_sees_its_own_prices_and_controls_see_none(assignments, mechanism, expected):
    result, events = assignments[mechanism].result, cohort_events(assignments[mechanism])
    seen = {target: prices(event) for event in events for target in event["targets"]}
    assert len(seen) == len(events)
    for name, vectors in expected.items():
        assert sorted(seen[c.id] for c in result.cohorts if c.segment == name and c.id in seen) == vectors
    rows = list(csv.DictReader(Path(result.file_id).read_text(encoding="utf-8-sig").splitlines()))
    assert "control" in {row["group"] for row in rows}
    assert all((row["cohort_id"] in seen) == (row["group"] == "offer") for row in rows)


def test_the_older_version_targets_groups(assignments):
    newer, older = (cohort_events(assignments["robust"], version) for version in ("3.1.0", "3.0.1"))
    assert older == [event | {"targets": [{"type": "GROUP", "values": event["targets"]}]} for event in newer]


@pytest.mark.parametrize("mechanism", ["base", "optimized"])
def test_paying_on_moved_energy_is_refused_with_the_reason(assignments, mechanism):
    plan = saved_plan(mechanism, {"offers": []})
    with pytest.raises(InputError, match=f"is {mechanism}, which pays only on moved energy"):
        plan_events(plan, "p1", "3.1.0")
    with pytest.raises(InputError, match="moved energy"):
        assignment_events(plan, assignments["robust"].result, "p1", "3.1.0")


def test_a_robust_plan_must_be_assigned_first():
    with pytest.raises(InputError, match="export the assignment"):
        plan_events(robust_plan(), "p1", "3.1.0")


def test_an_assignment_of_another_plan_is_refused(assignments):
    with pytest.raises(InputError, match="another plan"):
        assignment_events(broadcast_plan([0, 1, 2]), assignments["broadcast"].result, "p1", "3.1.0")


@versions
def test_events_keep_to_their_specification_and_not_to_the_other(assignments, version):
    targeted = [event for each in assignments.values() for event in cohort_events(each, version)]
    for event in [*as_json(plan_events(broadcast_plan(), "p1", version)), *targeted]:
        specification(version).check_event(event)
    other = specification("3.0.1" if version == "3.1.0" else "3.1.0")
    with pytest.raises(Exception, match="is not of type"):
        other.check_event(targeted[0])

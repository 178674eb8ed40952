import json
import os

import pytest

from tests.openadr.plans import broadcast_plan
from tests.support.command import run_command
from tests.support.days import make_request
from tests.support.openadr_spec import specification
from tests.support.vtn import SECRET, mock_vtn

WITHOUT_VTN = {name: value for name, value in os.environ.items() if not name.startswith("OFFER_ENGINE_VTN_")}


def publish(document, *options, vtn=None, expect=0):
    text = json.dumps(document) if isinstance(document, dict) else document.model_dump_json()
    environment = WITHOUT_VTN | (vtn.environment if vtn else {})
    done = run_command("publish", "-", *options, input=text, env=environment, expect=expect)
    assert SECRET not in done.stdout + done.stderr
    return done


@pytest.mark.parametrize("version", ["3.1.0", "3.0.1"])
def test_every_request_keeps_to_the_specification(assignments, version):
    options = "--program-id", "p1", "--version", version, "--replace"
    with mock_vtn(specification(version)) as vtn:
        publish(assignments["robust"], *options, vtn=vtn)
        vtn.store({"programID": "p1", "eventName": "offer-engine 2024-06-03T00:00:00Z"})
        publish(broadcast_plan(), *options, vtn=vtn)
    assert set(vtn.calls) == {
        "POST /auth/token",
        "GET /events",
        "POST /events",
        "PUT /events/ID",
        "DELETE /events/ID",
    }
    assert len(vtn.events) == 1


def test_exported_events_are_published_as_they_are_and_other_prices_need_replace(assignments):
    export = json.loads(publish(assignments["robust"], "--program-id", "p1", "--dry-run").stdout)
    with mock_vtn() as vtn:
        done = json.loads(publish(export, "--json", vtn=vtn).stdout)
        refused = publish(broadcast_plan(), "--program-id", "p1", vtn=vtn, expect=2)
    assert [event["action"] for event in done["events"]] == ["created"] * 3
    for stored, exported in zip(vtn.events.values(), export["events"], strict=True):
        assert exported.items() <= stored.items()
    assert "--replace" in refused.stderr


def test_a_refusing_vtn_is_exit_1():
    with mock_vtn() as vtn:
        vtn.mishaps["POST /events"] = [lambda serve: (400, {"detail": "No such program"})]
        assert "No such program" in publish(broadcast_plan(), "--program-id", "p1", vtn=vtn, expect=1).stderr


def test_there_is_no_default_vtn():
    assert (
        "OFFER_ENGINE_VTN_URL: is required" in publish(broadcast_plan(), "--program-id", "p", expect=2).stderr
    )


def test_a_request_is_not_planned_and_published_unseen():
    assert (
        "holds no finished plan" in publish(make_request("broadcast"), "--program-id", "p", expect=2).stderr
    )

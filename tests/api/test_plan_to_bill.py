"""The jobs that rest on other jobs and on files, on both set-ups."""

import csv
import io
from urllib.parse import quote

import pytest

from tests.support.calls import ended, faults, problem, submit, succeed, upload
from tests.support.days import make_request

CUSTOMERS = ["00123", "secret/7", "secret ü?#%2F", "secret/../x/"]
ROSTER = "customer_id\n" + "".join(f"{customer}\n" for customer in CUSTOMERS)
READINGS = "customer_id,start,kwh\n" + "".join(
    f"{customer},2024-06-03T0{hour}:00:00Z,{kwh}\n"
    for customer in CUSTOMERS
    for hour, kwh in enumerate([100, 50])
)


@pytest.fixture(scope="module")
def assignment(server):
    """Everyone gets 20 off in the second slot."""
    prices = succeed(server, "evaluations", make_request("broadcast") | {"discounts": [0, 20]})
    return succeed(server, "assignments", {"plan_id": prices["id"], "roster_file_id": upload(server, ROSTER)})


def rows(server, file_id):
    text = server.http.get(f"/v1/files/{file_id}/content").content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_a_settlement_bills_each_customer_and_its_files_go_with_it(deployed, server, assignment):
    readings = upload(server, READINGS)
    before = deployed.stored_keys()
    job = succeed(server, "settlements", {"assignment_id": assignment["id"], "meter_file_ids": [readings]})
    result = job["result"]
    bills = {row["customer_id"]: (row["charge"], row["credit"]) for row in rows(server, result["file_id"])}
    assert bills == dict.fromkeys(CUSTOMERS, ("16.50", "1.00"))
    assert (result["totals"]["amount_due"], len(rows(server, result["lines_file_id"]))) == ("62.00", 4)
    assert (job["summary"]["day"], job["summary"]["customers"]) == ("2024-06-03", 4)
    file = server.http.get(f"/v1/files/{result['file_id']}").json()
    assert (file["name"], file["job_id"]) == ("settlement-2024-06-03.csv", job["id"])

    for needed in (f"files/{readings}", f"files/{file['id']}", f"assignments/{assignment['id']}"):
        assert job["id"] in problem(server.http.delete(f"/v1/{needed}"), 409)["detail"]
    assert server.http.delete(f"/v1/settlements/{job['id']}").status_code == 204
    problem(server.http.get(f"/v1/files/{file['id']}"), 404)
    assert deployed.stored_keys() == before
    assert server.http.delete(f"/v1/files/{readings}").status_code == 204


def test_any_customer_can_be_looked_up_and_none_is_logged(server, assignment):
    path = f"/v1/assignments/{assignment['id']}/customers"
    for customer in CUSTOMERS:
        found = server.http.get(f"{path}/{quote(customer, safe='')}").json()
        assert (found["customer_id"], found["group"], found["rules"][0]["rate"]) == (customer, "offer", 90)
    problem(server.http.get(f"{path}/123"), 404)
    problem(server.http.get(f"{path}/secret%00"), 404)
    problem(server.http.delete(f"{path}/secret"), 405)
    problem(server.http.get("/v1/misspelt/secret?id=secret", headers={"X-Request-ID": "last"}), 404)
    server.wait_for(lambda: server.events("request", request_id="last"))
    assert "secret" not in server.log()


def test_bad_input_fails_the_job_with_its_message_and_leaves_nothing(deployed, server, assignment):
    roster = upload(server, ROSTER + "secret/7\n")
    before = deployed.stored_keys()
    job = ended(server, submit(server, "assignments", assignment["request"] | {"roster_file_id": roster}))
    assert (job["status"], job["result"], job["attempts"]) == ("failed", None, 1)
    assert (job["error"]["code"], job["error"]["errors"][0]["field"]) == ("invalid_input", "roster_file_id")
    assert "secret/7" in job["error"]["message"]
    server.wait_for(lambda: server.events("job_ended", job_id=job["id"]))
    assert "secret" not in server.log()
    assert deployed.stored_keys() == before
    assert not list(deployed.data_dir.glob("scratch/*/worker-*/*"))
    problem(server.http.get(f"/v1/assignments/{job['id']}/customers/00123"), 409)
    assert server.http.delete(f"/v1/files/{roster}").status_code == 204


def test_prices_are_exported_as_openadr_events(server, assignment):
    plan_path = f"/v1/plans/{assignment['request']['plan_id']}/openadr?program_id=p1"
    (event,) = server.http.get(plan_path).json()["events"]
    assert [interval["payloads"][0]["values"] for interval in event["intervals"]] == [[0.11], [0.09]]
    assert (event["programID"], "targets" in event) == ("p1", False)
    (event,) = server.http.get(
        f"/v1/assignments/{assignment['id']}/openadr?program_id=p1&version=3.0.1"
    ).json()["events"]
    assert event["targets"] == [{"type": "GROUP", "values": [assignment["result"]["cohorts"][0]["id"]]}]
    moved_energy = succeed(server, "plans", make_request("optimized"))
    assert "mechanism" in faults(server.http.get(f"/v1/plans/{moved_energy['id']}/openadr?program_id=p1"))


def test_sample_files_carry_a_plan_through_every_other_kind_of_job(server):
    plan = succeed(server, "plans", make_request(values=[100, 40, 90, 30]))
    made = succeed(server, "samples", {"plan_id": plan["id"], "customers": 200})
    request = {
        "plan_id": plan["id"],
        "roster_file_id": made["result"]["roster_file_id"],
        "output_format": "parquet",
    }
    assigned = succeed(server, "assignments", request)
    metered = succeed(server, "samples", {"assignment_id": assigned["id"]})["result"]
    request = {"assignment_id": assigned["id"], "meter_file_ids": [metered["readings_file_id"]]}
    assert "is required" in faults(server.http.post("/v1/settlements", json=request))["baseline"]
    settled = succeed(
        server, "settlements", request | {"baseline": {"file_id": metered["baselines_file_id"]}}
    )
    assert float(settled["result"]["totals"]["credit"]) > 0

    fitted = succeed(server, "calibrations", {"observations_file_id": made["result"]["pilot_file_id"]})
    assert [fit["segment"] for fit in fitted["result"]["fits"]] == ["all"]
    simulated = succeed(server, "simulations", {"plan_id": plan["id"], "customers": 1000, "runs": 3})
    assert simulated["result"]["savings"]["planned"] == plan["result"]["cost"]["savings"]
    problem(server.http.delete(f"/v1/samples/{made['id']}"), 409)

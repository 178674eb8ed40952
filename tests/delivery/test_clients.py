"""The clients that `make clients` generates, against a live server."""

import csv
import io
import shutil
import subprocess
import sys
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import bills
from tests.support.calls import succeed
from tests.support.needs import ROOT

OPENAPI = ROOT / "openapi"


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """Imports a module of the Python client."""
    folder = tmp_path_factory.mktemp("client") / "python"
    options = (
        "--path",
        OPENAPI / "openapi.json",
        "--config",
        OPENAPI / "python-client.yaml",
        "--fail-on-warning",
    )
    command = sys.executable, "-m", "openapi_python_client", "generate", *options, "--output-path", folder
    subprocess.run(command, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name: import_module(f"offer_engine_client.{name}")


@pytest.fixture
def call(generated, server):
    key = server.http.headers["Authorization"].removeprefix("Bearer ")
    options = {"raise_on_unexpected_status": True, "httpx_args": {"trust_env": False}}
    with generated("client").AuthenticatedClient(server.url, token=key, **options) as client:
        yield lambda operation, **arguments: generated(f"api.{operation}").sync(client=client, **arguments)


def test_the_python_client_plans_assigns_and_settles(generated, call):
    models = generated("models")

    def finish(kind, request):
        job = call(f"{kind}s.create_{kind}", body=request, wait=0, idempotency_key="once")
        while job.status in ("queued", "running"):
            job = call(f"{kind}s.get_{kind}", id=job.id, wait=30)
        assert job.status == "succeeded", job.error
        return job

    def upload(content):
        file = generated("types").File(io.BytesIO(content), "table.csv")
        return call("files.upload_file", body=models.FileUpload(file)).id

    plan = finish("plan", models.PlanRequest.from_dict(bills.PLAN))
    assignment = finish("assignment", models.AssignmentRequest(plan.id, upload(bills.ROSTER)))
    settlement = finish("settlement", models.SettlementRequest(assignment.id, [upload(bills.READINGS)]))

    [offer] = plan.result.offers
    credit = Decimal(f"{offer.discount / 1000 * 100:.2f}") * assignment.result.groups.offer
    totals = settlement.result.totals
    assert (totals.charge, Decimal(totals.credit)) == (bills.CHARGE, credit)
    assert credit > 0
    table = call("files.download_file", id=settlement.result.file_id).payload.read().decode("utf-8-sig")
    assert sorted(row["customer_id"] for row in csv.DictReader(table.splitlines())) == bills.CUSTOMERS
    [event] = call("assignments.export_assignment_openadr", id=assignment.id, program_id="p1").events
    assert event.intervals[1].payloads[0].values == [pytest.approx((110 - offer.discount) / 1000)]


def test_the_python_client_reads_a_problem(generated, call):
    request = generated("models").PlanRequest.from_dict(bills.PLAN | {"supply": {"prices": [1, 2, 3]}})
    problem = call("plans.create_plan", body=request)
    assert (problem.status, problem.errors[0].field) == (422, "supply.prices")


def test_a_call_through_the_typescript_client_compiles_and_runs(node, server, tmp_path):
    packages = tmp_path / "node_modules"
    assert node("typescript-client.js", "openapi.json", packages / "offer-engine-client").returncode == 0
    (packages / "openapi-fetch").symlink_to(OPENAPI / "node_modules" / "openapi-fetch")
    source = shutil.copy(Path(__file__).with_name("plan.mts"), tmp_path)
    options = "--strict", "--module", "nodenext", "--target", "es2022", "--typeRoots", tmp_path / "none"
    compiled = node("node_modules/typescript/bin/tsc", *options, source)
    assert compiled.returncode == 0, compiled.stdout
    ran = node(tmp_path / "plan.mjs", server.url, server.http.headers["Authorization"])
    assert ran.returncode == 0, ran.stderr
    assert float(ran.stdout) == succeed(server, "plans", bills.PLAN)["result"]["cost"]["savings"]

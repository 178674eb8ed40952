import json
import signal
from datetime import timedelta

import pytest
from typer.testing import CliRunner

from offer_engine.cli.main import build_app
from offer_engine.core.errors import InputError
from offer_engine.customers.tally import Tally
from tests.support.customers import START, ids, offer, plan_of, read_rows, series, write_rows


def run(*arguments):
    return CliRunner().invoke(build_app(), arguments, catch_exceptions=False).stdout


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(plan_of(offer(0, 1, 20), slots=2).model_dump_json())
    write_rows(tmp_path / "roster.csv", "customer_id", [[customer] for customer in ids(10)])
    days = [([0, 200], START), ([100, 100], START - timedelta(days=3))]
    readings = [
        row for customer in ids(9) for values, start in days for row in series(customer, values, start)
    ]
    write_rows(tmp_path / "readings.csv", "customer_id,start,kwh", readings)


def test_from_a_plan_to_bills(tmp_path):
    assert "10 customers" in run("assign", "plan.json", "roster.csv", "--control-share", "0.3")
    summary = run("settle", "assignment.json", "readings.csv", "--x", "1", "--y", "1")
    for text in (
        "9 settled, 1 held",
        "198.00 CAD",
        "'c000009' (no_readings",
        "95 % low",
        "settlement-lines.csv",
    ):
        assert text in summary
    assert len(read_rows(tmp_path / "settlement.csv")) == 10


def test_json_names_the_files_and_a_saved_assignment_may_move(tmp_path):
    result = json.loads(run("assign", "plan.json", "roster.csv", "-o", "june/3.parquet", "--json"))
    assert read_rows(result["file_id"])[0]["cohort_id"] == result["cohorts"][0]["id"]
    (tmp_path / "june").rename(tmp_path / "archive")
    write_rows(tmp_path / "usual.csv", "customer_id,start,kwh", series("c000000", [50, 150]))
    result = json.loads(run("settle", "archive/3.json", "readings.csv", "--baseline", "usual.csv", "--json"))
    assert (result["totals"]["credit"], read_rows(result["lines_file_id"])[0]["credit"]) == ("1.00", "1")


def test_a_terminated_command_leaves_no_file(tmp_path, monkeypatch):
    run("assign", "plan.json", "roster.csv")
    before = set(tmp_path.iterdir())
    monkeypatch.setattr(Tally, "add", lambda *_: signal.raise_signal(signal.SIGTERM))
    done = CliRunner().invoke(build_app(), ["settle", "assignment.json", "readings.csv", "--x", "1"])
    assert (done.exit_code, set(tmp_path.iterdir())) == (143, before)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (
            "assign plan.json roster.csv -o roster.csv",
            "--output: roster.csv is another of this command's files",
        ),
        ("assign plan.json roster.csv -o plan.csv", "--save: plan.json exists and is not an assignment"),
        ("assign plan.json roster.csv -o out.xlsx", "--output: ends in .xlsx"),
        ("assign plan.json roster.csv --control-share 5", "--control-share: must be below 1"),
        ("assign plan.json readings.csv", "^readings.csv: customer_id is 'c000000' in rows 2 to 5"),
        ("settle assignment.json readings.csv", "--baseline: .* such as --x 5 --y 10"),
        ("settle assignment.json readings.csv --x 11", "--x: is 11"),
        (
            "settle assignment.json roster.csv --x 1",
            "--time-column: roster.csv: .* name one with --time-column",
        ),
        ("settle assignment.csv readings.csv", "give the .json file"),
        ("settle plan.json readings.csv", "holds no assignment"),
    ],
)
def test_refusals_name_the_flag_and_change_no_file(tmp_path, command, message):
    run("assign", "plan.json", "roster.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=message):
        run(*command.split())
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

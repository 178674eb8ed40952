import json

import pytest

from offer_engine import plan
from offer_engine.cli.documents import read_object, read_plan
from tests.support.command import run_command
from tests.support.days import make_request, segment
from tests.support.reference import offer


@pytest.fixture
def request_file(tmp_path):
    def write(request, encoding="utf-8"):
        (tmp_path / "request.json").write_text(json.dumps(request, ensure_ascii=False), encoding)
        return tmp_path / "request.json"

    return write


def test_the_summary_gives_savings_proof_and_offers_and_keeps_names_as_text(request_file, tmp_path):
    request = make_request(segments=[segment("[red]:smile:")])
    printed = run_command("plan", request_file(request), "--save", tmp_path / "plan.json").stdout
    assert f"Saves {plan(request).cost.savings:,.2f} CAD" in printed
    assert "Proved optimal" in printed
    assert "[red]:smile:" in printed
    assert read_plan(tmp_path / "plan.json").result.offers == plan(request).offers


def test_json_is_the_result_and_the_forecast_can_come_from_a_file(request_file, tmp_path):
    (tmp_path / "load.csv").write_text(
        "time;load [MW]\n" + "".join(f"25.06.2024 {hour:02}:00;{50 + 2 * hour},5\n" for hour in range(24))
    )
    request = make_request(forecast={"error_share": 0.03})
    options = "--forecast", tmp_path / "load.csv", "--timezone", "Europe/Berlin", "--mechanism", "robust"
    printed = json.loads(run_command("plan", request_file(request), *options, "--json").stdout)
    request["forecast"]["values"] = [50.5 + 2 * hour for hour in range(24)]
    assert printed["cost"] == plan(request | {"mechanism": "robust"}).cost.model_dump()
    assert printed["slots"][0]["start"] == "2024-06-25T00:00:00+02:00"


def test_a_segments_load_does_not_take_on_a_files_unit(request_file, tmp_path):
    (tmp_path / "load.csv").write_text("time,kW\n" + "".join(f"2024-06-25 {h}:00,900\n" for h in range(24)))
    request = make_request(values=[100] * 24, segments=[segment(load=[50] * 24)])
    options = "--forecast", tmp_path / "load.csv", "--timezone", "UTC"
    assert "but the file is in kW" in run_command("plan", request_file(request), *options, expect=2).stderr


def test_an_evaluation_reads_standard_input_and_saves_a_plan(tmp_path):
    request = make_request() | {"offers": [offer(1, 0, 1, 5)]}
    done = run_command("evaluate", "-", "--save", tmp_path / "plan.json", input=json.dumps(request))
    assert "Loses" in done.stdout
    assert read_plan(tmp_path / "plan.json").result.offers[0].discount == 5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_request_file_may_be_saved_by_windows(request_file, encoding):
    request = make_request(segments=[segment("ménages")])
    assert read_object(request_file(request, encoding)) == request


def test_errors_are_one_line_each(request_file, tmp_path):
    done = run_command("plan", request_file(make_request(values=[1, "2"])), expect=2)
    assert done.stderr == "error: forecast.values[1]: must be a number, not the string '2'\n"
    assert "No such file" in run_command("plan", tmp_path / "absent.json", expect=1).stderr
    assert "--forecast" in run_command("plan", request_file(make_request()), "--unit", "MW", expect=2).stderr

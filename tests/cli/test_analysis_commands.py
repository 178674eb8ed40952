import json

import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.cli.main import build_app
from offer_engine.core.errors import InputError
from offer_engine.planning.request import example_request
from tests.support.command import run_command
from tests.support.days import make_request
from tests.support.needs import shared
from tests.support.pilots import make_pilot


def invoke(*arguments):
    """Runs a command in this process, which has the solvers loaded already."""
    done = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def line_with(text, start):
    return next(line.split() for line in text.splitlines() if line.strip().startswith(start))


@pytest.fixture
def request_file(tmp_path):
    path = tmp_path / "request.json"
    path.write_text(json.dumps(make_request(solver={"time_limit_seconds": 120})))
    return path


def test_compare_takes_a_plan_request_and_prints_its_rows(request_file):
    options = ["--mechanism", "robust", "--discomfort-scale", 2, "--discomfort-scale", 1]
    rows = json.loads(invoke("compare", request_file, *options, "--json"))["rows"]
    assert [(row["mechanism"], row["discomfort_scale"]) for row in rows] == [("robust", 2), ("robust", 1)]
    assert f"{rows[0]['cost']['savings']:,.2f}" in line_with(
        invoke("compare", request_file, *options), "robust"
    )


def test_simulate_plans_a_request_and_prints_its_spread(request_file):
    options = ["--customers", 500, "--runs", 4, "--forecast-error-share", 0.02, "--baseline-error-share", 0.2]
    result = json.loads(invoke("simulate", request_file, *options, "--json"))
    assert (len(result["savings"]["by_run"]), result["forecast_error_share"]) == (4, 0.02)
    assert result["payments"]["overpaid"] > 0
    summary = invoke("simulate", request_file, *options)
    assert line_with(summary, "Mean savings")[-1] == f"{result['savings']['mean']:,.2f}"


def test_calibrate_reads_a_table_or_a_request_alike(tmp_path):
    rows = make_pilot() + make_pilot(segment="shops", discounts=(5,))
    table, request = tmp_path / "pilot.csv", tmp_path / "pilot.json"
    table.write_text("\n".join(",".join(map(str, row)) for row in [rows[0], *map(dict.values, rows)]))
    request.write_text(json.dumps({"observations": rows}))
    from_table, from_request = (json.loads(invoke("calibrate", path, "--json")) for path in (table, request))
    assert "commas" in from_table["notes"][0]
    assert from_table | {"notes": []} == from_request
    summary = invoke("calibrate", table)
    assert float(line_with(summary, "mean")[1]) == pytest.approx(6, rel=0.02)
    assert "'shops' is left out. Every offer had one discount level" in summary


def test_backtest_lists_a_day_with_a_gap_and_totals_the_others(request_file, tmp_path):
    hours = [(day, hour) for day in (1, 2, 3, 4) for hour in range(24) if (day, hour) != (2, 7)]
    lines = (f"2024-05-0{day} {hour:02}:00,{40 + 2 * hour + day}\n" for day, hour in hours)
    (tmp_path / "load.csv").write_text("time,load (MW)\n" + "".join(lines))
    arguments = ["backtest", request_file, "--forecast", tmp_path / "load.csv", "--timezone", "UTC"]
    summary = invoke(*arguments, "--to", "2024-05-03", "--mechanism", "optimized", "--workers", 1)
    savings = [float(line_with(summary, f"2024-05-0{day}")[3].replace(",", "")) for day in (1, 3)]
    total = line_with(summary, "2024 ")
    assert total[1:6] == ["optimized", "1", "2", "2", "0"]
    assert float(total[7].replace(",", "")) == pytest.approx(sum(savings), abs=0.02)
    assert "2024-05-02" in summary.partition("Could not be read")[2]
    assert "2024-05-04" not in summary.partition("Each day")[2]
    with pytest.raises(InputError, match="runs from 2024-05-01 to 2024-05-04"):
        invoke(*arguments, "--from", "2025-01-01")


def test_figures_draws_three_pictures_of_the_runs_it_reports(request_file, tmp_path):
    study = json.loads(
        invoke(
            "figures", request_file, "--output", tmp_path / "out", "--customers", 200, "--runs", 2, "--json"
        )
    )
    pictures = [imread(path) for path in (tmp_path / "out").iterdir()]
    assert [picture[..., :3].std() > 0.05 for picture in pictures] == [True] * 3
    for mechanism in MECHANISMS:
        savings = [plan["cost"]["savings"] for plan in study["plans"] if plan["mechanism"] == mechanism]
        assert 0 < savings[0] < savings[1] < savings[2] < savings[3]


@pytest.mark.soak
def test_ontario_2011_has_no_failure_and_no_loss(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(example_request()))
    load = shared("data", "forecasts", "PUB_Demand_2011.csv")
    reading = ["--forecast", load, "--timezone", "Etc/GMT+5", "--column", "Ontario Demand", "--unit", "MW"]
    result = json.loads(run_command("backtest", tmp_path / "request.json", *reading, "--json").stdout)
    assert (result["unreadable"], result["failed"]) == ([], [])
    assert [(total["mechanism"], total["days"]) for total in result["totals"]] == [
        (m, 365) for m in MECHANISMS
    ]
    for day in result["days"]:
        base, optimized, robust, broadcast = (row["cost"]["savings"] for row in day["rows"])
        assert min(base, optimized, robust, broadcast) >= 0, day["date"]
        assert optimized >= max(base, robust) * (1 - 2e-4), day["date"]

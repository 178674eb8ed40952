import json

from tests.support.command import run_command
from tests.support.forecast_files import BERLIN, DAY, loads, plain, save


def test_json_is_the_parse_result(tmp_path):
    path = save(tmp_path, plain(days=2))
    done = run_command("forecast", path, "--timezone", BERLIN, "--date", DAY, "--column", "load", "--json")
    forecast = json.loads(done.stdout)["forecast"]
    assert (forecast["start"], forecast["unit"], forecast["values"]) == (
        f"{DAY}T00:00:00+02:00",
        "MW",
        loads(),
    )


def test_the_summary_tells_a_repeated_hour_apart():
    text = "\n".join(plain(day="2024-10-27"))
    summary = run_command("forecast", "/dev/stdin", "--timezone", BERLIN, input=text).stdout
    assert "Sunday 2024-10-27 in Europe/Berlin: 25 slots of 60 minutes" in summary
    assert ["02:00+01:00", "1,021.5"] in [line.split() for line in summary.splitlines()]
    assert "note: The unit is MW, from the header." in summary


def test_a_refusal_names_its_option(tmp_path):
    done = run_command("forecast", save(tmp_path, plain(days=2)), "--timezone", BERLIN, expect=2)
    assert done.stderr.startswith("error: date: the file covers 2024-06-15 to 2024-06-16")

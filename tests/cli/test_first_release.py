"""What users typed and saved with the first release. Never change the files in `first_release`."""

import json
from pathlib import Path

import typer

from offer_engine.cli.documents import read_plan
from offer_engine.cli.main import build_app
from offer_engine.jobs.settings import Settings
from offer_engine.openadr.settings import VtnSettings
from tests.support.command import run_command

SAVED = Path(__file__).with_name("first_release")


def flags(command, path):
    yield from (f"{path} {flag}" for option in command.params for flag in option.opts if flag.startswith("-"))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield f"{path} {name}"
        yield from flags(subcommand, f"{path} {name}")


def current_names():
    settings = (
        f"{model.model_config['env_prefix']}{name}".upper()
        for model in (Settings, VtnSettings)
        for name in model.model_fields
    )
    return {*flags(typer.main.get_command(build_app()), "offer-engine"), *settings}


def test_every_command_flag_and_setting_stays():
    assert set((SAVED / "names.txt").read_text().splitlines()) <= current_names()


def test_a_saved_plan_opens_whole_and_is_assigned_as_before(tmp_path):
    stored = json.loads((SAVED / "plan.json").read_text())["result"]
    opened = read_plan(SAVED / "plan.json").result.model_dump(mode="json")
    assert all(
        before.items() <= now.items() for before, now in zip(stored["offers"], opened["offers"], strict=True)
    )
    assert stored["cost"].items() <= opened["cost"].items()
    run_command("assign", SAVED / "plan.json", SAVED / "roster.csv", "--control-share", 0.25, cwd=tmp_path)
    assert (tmp_path / "assignment.csv").read_text() == (SAVED / "assignment.csv").read_text()


def test_a_saved_assignment_settles_to_the_same_bills(tmp_path):
    files = SAVED / "assignment.json", SAVED / "readings.csv", "--baseline", SAVED / "baselines.csv"
    run_command("settle", *files, cwd=tmp_path)
    assert (tmp_path / "settlement.csv").read_text() == (SAVED / "settlement.csv").read_text()

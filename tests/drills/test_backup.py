"""Runs the manual's own commands for backup and restore."""

import re
import shutil
import subprocess
from string import Template

import pytest
import s3fs

from tests.support import bills
from tests.support.needs import ROOT, program
from tests.support.server import deployment


def scripts_in_the_manual():
    section = (
        (ROOT / "docs" / "operations.md").read_text().split("## Backup and restore")[1].split("\n## ")[0]
    )
    names = "back up one machine", "back up many", "restore many"
    return dict(zip(names, re.findall(r"```sh\n(.*?)```", section, re.DOTALL), strict=True))


def follow(name, deployed, folder):
    for line in scripts_in_the_manual()[name].splitlines():
        if line.startswith("aws s3 sync "):
            sync(*Template(line).substitute(deployed.env).replace('"', "").split()[3:], deployed.env, folder)
        else:
            program(line.split()[0])
            subprocess.run(line, shell=True, check=True, cwd=folder, env=deployed.env)


def sync(source, target, env, folder):
    """What the AWS command line would do, which is no dependency of ours."""
    storage = s3fs.S3FileSystem(
        key=env["AWS_ACCESS_KEY_ID"],
        secret=env["AWS_SECRET_ACCESS_KEY"],
        endpoint_url=env["AWS_ENDPOINT_URL"],
    )
    if source.startswith("s3://"):
        storage.get(f"{source}/", f"{folder / target}/", recursive=True)
    else:
        storage.put(f"{folder / source}/", f"{target}/", recursive=True)


def everything(server):
    """Each job and each file's content, by path."""
    paths = [
        f"/v1/{name}/{item['id']}{'/content' if name == 'files' else ''}"
        for name in ("plans", "assignments", "settlements", "files")
        for item in server.http.get(f"/v1/{name}").json()["items"]
    ]
    return {path: server.http.get(path).raise_for_status().content for path in paths}


@pytest.mark.parametrize("setup", ["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def test_a_backup_of_a_running_service_brings_back_plans_assignments_and_files(setup, tmp_path, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    with deployment(tmp_path / "old", setup, data_dir=tmp_path / "offer-engine-data") as old:
        server = old.serve(ready=False)
        assignment = bills.assign(server)
        totals = bills.settle(server, assignment)["result"]["totals"]
        before = everything(server)
        follow("back up one machine" if setup == "sqlite" else "back up many", old, tmp_path)
    shutil.rmtree(old.data_dir)

    with deployment(tmp_path / "new", setup) as new:
        if setup == "sqlite":
            shutil.copytree(tmp_path / "backup", new.data_dir)
        else:
            follow("restore many", new, tmp_path)
        server = new.serve(ready=False)
        assert everything(server) == before
        assert len(before) == 3 + 5
        assert bills.settle(server, assignment)["result"]["totals"] == totals

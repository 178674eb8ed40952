"""The files in deploy/ and the Dockerfile, checked without a container engine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main
import yaml

from offer_engine import __version__
from offer_engine.cli.main import build_app
from offer_engine.jobs.settings import PREFIX, Settings
from tests.support.dockerfile import instructions
from tests.support.needs import ROOT, require

KUBERNETES = ROOT / "deploy" / "kubernetes"
COMPOSE = yaml.safe_load((ROOT / "deploy" / "compose.yaml").read_text())
KUSTOMIZATION = yaml.safe_load((KUBERNETES / "kustomization.yaml").read_text())
MANIFESTS = [KUBERNETES / name for name in [*KUSTOMIZATION["resources"], "secret.example.yaml"]]
OBJECTS = [each for path in MANIFESTS for each in yaml.safe_load_all(path.read_text())]
PODS = [each["spec"]["template"] for each in OBJECTS if each["kind"] == "Deployment"]
SECRETS = {each["metadata"]["name"]: each["stringData"] for each in OBJECTS if each["kind"] == "Secret"}
DRAIN_SECONDS = Settings.model_fields["drain_seconds"].default

LINTERS = {
    "Dockerfile": ("hadolint", [], [ROOT / "Dockerfile"], ("WORKDIR /src", "WORKDIR src")),
    "compose": (
        "check-jsonschema",
        ["--builtin-schema", "vendor.compose-spec"],
        [ROOT / "deploy" / "compose.yaml"],
        ("read_only", "readonly"),
    ),
    "Kubernetes": ("kubernetes-validate", ["--strict"], MANIFESTS, ("livenessProbe", "livenesProbe")),
}


@pytest.mark.parametrize("name", LINTERS)
def test_the_linter_passes_the_files_and_would_catch_a_slip(name, tmp_path):
    program, options, paths, slip = LINTERS[name]
    linter = shutil.which(program, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    require(linter, f"needs {program}, which `make lint` installs")
    done = subprocess.run([linter, *options, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    (spoiled := tmp_path / paths[0].name).write_text(paths[0].read_text().replace(*slip))
    assert subprocess.run([linter, *options, spoiled], capture_output=True).returncode != 0


def check_is_understood(arguments, environment):
    """A schema cannot tell a misspelt option or setting, and the service would ignore the latter."""
    command = typer.main.get_command(build_app()).commands[arguments[0]]
    assert int(command.make_context(arguments[0], arguments[1:]).params["port"]) == 8000
    ours = {name.removeprefix(PREFIX).lower() for name in environment if name.startswith(PREFIX)}
    assert "database_url" in ours
    assert ours <= set(Settings.model_fields)


@pytest.mark.parametrize("name", ["api", "worker"])
def test_a_compose_service_is_locked_down_and_has_time_to_drain(name):
    service = COMPOSE["services"][name]
    check_is_understood(
        service.get("command") or yaml.safe_load(dict(instructions())["CMD"]), service["environment"]
    )
    assert service["read_only"]
    assert int(service["stop_grace_period"].removesuffix("s")) > DRAIN_SECONDS


@pytest.mark.parametrize("pod", PODS, ids=lambda pod: pod["spec"]["containers"][0]["name"])
def test_a_pod_matches_the_image_and_has_time_to_drain(pod):
    spec, image = pod["spec"], dict(instructions())
    [container] = spec["containers"]
    secret_names = [name for source in container["envFrom"] for name in SECRETS[source["secretRef"]["name"]]]
    check_is_understood(container["args"], secret_names + [each["name"] for each in container["env"]])
    assert container["image"] == f"offer-engine:{__version__}"
    assert KUSTOMIZATION["images"][0]["newTag"] == __version__
    assert image["USER"] == "{runAsUser}:{runAsGroup}".format(**spec["securityContext"])
    assert container["securityContext"]["readOnlyRootFilesystem"]
    assert [mount["mountPath"] for mount in container["volumeMounts"]] == yaml.safe_load(image["VOLUME"])
    assert spec["terminationGracePeriodSeconds"] > DRAIN_SECONDS + 10


def test_the_service_reaches_the_api_and_not_the_workers():
    [selector] = (each["spec"]["selector"] for each in OBJECTS if each["kind"] == "Service")
    chosen = [pod for pod in PODS if selector.items() <= pod["metadata"]["labels"].items()]
    assert [pod["spec"]["containers"][0]["args"][0] for pod in chosen] == ["serve"]

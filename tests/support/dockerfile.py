"""Carries out a Dockerfile's own instructions without a container engine.

A folder stands for each stage's file system, and this machine's Python for the base image. Absolute paths in
the instructions are moved into that folder. Each step runs as the user that the Dockerfile names.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from string import Template

from tests.support.needs import ROOT

_OWN_PATHS = re.compile(r"(?<![\w./])(?=/(opt|src|data|tmp)\b)")
_REGISTRY_SETTINGS = re.compile(r"PIP_.*|SSL_CERT_.*|(https?|no)_proxy", re.IGNORECASE)


def instructions():
    """The Dockerfile as (instruction, arguments) pairs."""
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    return [tuple(line.split(maxsplit=1)) for line in lines if line.strip() and not line.startswith("#")]


class Image:
    def __init__(self, folder, python):
        self._folder, self._python = folder, python
        self.root, self.settings, self._stage = folder / "root", {}, None

    def build(self):
        self._make_context()
        for instruction, arguments in instructions():
            if instruction in ("CMD", "ENTRYPOINT", "EXPOSE", "HEALTHCHECK", "VOLUME"):
                self.settings[instruction] = arguments
            else:
                getattr(self, f"_{instruction.lower()}")(self.moved(arguments))
        return self

    def moved(self, text):
        return _OWN_PATHS.sub(str(self.root), text)

    def command(self, instruction):
        """The words of an instruction that is written as a JSON list."""
        arguments = self.settings[instruction]
        return [self.moved(word) for word in json.loads(arguments[arguments.index("[") :])]

    def process_options(self, **environment):
        """What `subprocess` needs to start a process as the image would."""
        user = {"user": self.uid, "group": self._gid, "extra_groups": [], "umask": 0o022}
        return user | {"cwd": self._directory, "env": self._environment | environment}

    def _make_context(self):
        """Only what .dockerignore lets through."""
        everything, *rules = (ROOT / ".dockerignore").read_text().split()
        assert everything == "*"
        ignored = shutil.ignore_patterns(*(rule.removeprefix("**/") for rule in rules if rule[0] != "!"))
        for name in (rule[1:] for rule in rules if rule[0] == "!"):
            _copy(ROOT / name, self._folder / "context" / name, ignored)

    def _from(self, arguments):
        if self._stage:
            self.root.rename(self._folder / self._stage)
        self._stage = arguments.split()[-1]
        for name in ("tmp", "bin"):
            (self.root / name).mkdir(parents=True)
        (self.root / "tmp").chmod(0o1777)
        (self.root / "bin" / "python").symlink_to(self._python)
        self._environment = {"PATH": f"{self.root}/bin:/usr/bin:/bin", "TMPDIR": f"{self.root}/tmp"}
        self._environment |= {"LANG": "C.UTF-8"}
        self.uid, self._gid, self._directory = 0, 0, self.root

    def _user(self, arguments):
        self.uid, self._gid = map(int, arguments.split(":"))

    def _workdir(self, arguments):
        self._directory = self._directory / arguments

    def _env(self, arguments):
        pairs = (word.split("=", 1) for word in shlex.split(arguments))
        self._environment |= {name: Template(value).substitute(self._environment) for name, value in pairs}

    def _run(self, arguments):
        registry = {name: value for name, value in os.environ.items() if _REGISTRY_SETTINGS.fullmatch(name)}
        subprocess.run(["sh", "-c", arguments], check=True, timeout=1200, **self.process_options(**registry))

    def _copy(self, arguments):
        flags = dict(word[2:].split("=") for word in arguments.split() if word.startswith("--"))
        *sources, target = (word for word in arguments.split() if not word.startswith("--"))
        assert flags.get("chown", "0:0") == "0:0"
        origin = self._folder / flags.get("from", "context")
        for source in sources:
            path = origin / source.removeprefix(f"{self.root}/")
            _copy(path, self._directory / target / (path.name if target.endswith("/") else ""))


def _copy(source, target, ignored=None):
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, symlinks=True, ignore=ignored, dirs_exist_ok=True)
    else:
        shutil.copy2(source, target)

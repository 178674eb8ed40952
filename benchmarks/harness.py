"""Measures a call in a process of its own, and prints tables."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mib: float
    value: Any


def measure(function: Callable[..., Any], *arguments: Any) -> Measurement:
    """Wall time of the call, and peak resident memory of a fresh process that makes it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, function, arguments).result()


def _timed(function: Callable[..., Any], arguments: Sequence[Any]) -> Measurement:
    started = time.perf_counter()
    value = function(*arguments)
    return Measurement(time.perf_counter() - started, peak_mib(), value)


def peak_mib() -> float:
    """Peak resident memory of this process."""
    if sys.platform == "linux":  # There, getrusage inherits the parent's peak.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        lines = [self.headers, ["---"] * len(self.headers), *self.rows]
        return f"### {self.title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)

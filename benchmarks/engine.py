"""The engine's side of each comparison."""

import statistics
import time
from dataclasses import dataclass

from benchmarks.days import Request
from benchmarks.harness import measure
from offer_engine import plan
from offer_engine.planning.result import Cost, Optimality


@dataclass(frozen=True)
class Run:
    cost: Cost
    optimality: Optimality
    warm_seconds: float
    """The median of whole calls to `plan`, from the request's dictionary to the result."""
    cold_seconds: float
    """The first call in a new process, with its imports and loading the compiled kernels."""
    peak_mib: float


def run_engine(request: Request) -> Run:
    measured = measure(_cold_then_warm, request)
    return Run(*measured.value, measured.peak_mib)


def _cold_then_warm(request: Request) -> tuple[Cost, Optimality | None, float, float]:
    seconds: list[float] = []
    while len(seconds) < 2 or (len(seconds) < 10 and sum(seconds[1:]) < 1):
        started = time.perf_counter()
        result = plan(request)
        cost, optimality = result.cost, result.optimality
        seconds.append(time.perf_counter() - started)
        del result  # Or two results would count toward the peak.
    return cost, optimality, statistics.median(seconds[1:]), seconds[0]

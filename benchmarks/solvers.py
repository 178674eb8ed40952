"""The engine beside the paper's method, Clarabel and SCIP, on the same days."""

from collections.abc import Iterator
from importlib import import_module
from itertools import product
from typing import Any

from benchmarks.days import Request, ontario_days, with_slots
from benchmarks.engine import Run, run_engine
from benchmarks.harness import Measurement, Table, measure
from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.mechanisms.search import relative_gap
from offer_engine.planning.arrays import build_day
from offer_engine.planning.request import PlanRequest

PERSONALIZED_FACTOR, BROADCAST_FACTOR = 100, 10
"""A peer's time, as a multiple of the engine's."""

Key = tuple[str, int, str]


def run(quick: bool) -> Iterator[Table]:
    days = dict(list(ontario_days().items())[:1]) if quick else ontario_days()
    requests = {
        (mechanism, slots, name): with_slots(days[name], slots) | {"mechanism": mechanism}
        for mechanism, slots, name in product(MECHANISMS, [24] if quick else [24, 96], days)
    }
    runs = {key: run_engine(request) for key, request in requests.items()}
    yield Table(
        "The engine",
        [
            "mechanism",
            "slots",
            "day",
            "savings",
            "proved gap",
            "warm, ms",
            "x 24 slots",
            "cold, s",
            "peak MiB",
        ],
        [_engine_row(key, runs) for key in runs],
    )
    yield Table(
        "Clarabel on optimized",
        [
            "slots",
            "day",
            "its savings / engine's",
            "its solve, ms",
            "x the engine's whole call",
            "cold, s",
            "peak MiB",
        ],
        [_clarabel_row(key, requests[key], runs[key]) for key in runs if key[0] == "optimized"],
    )
    # At 96 slots the peers' share of time would take most of an hour, so they get the first day only.
    contested = [key for key in runs if key[1] == 24 or key[2] == next(iter(days))]
    yield Table(
        f"The paper's method, given {PERSONALIZED_FACTOR} times the engine's time "
        f"({BROADCAST_FACTOR} for broadcast)",
        ["mechanism", "slots", "day", "its time, s", "its savings / engine's", "peak MiB"],
        [_paper_row(key, requests[key], runs[key], quick) for key in contested],
    )
    yield Table(
        f"SCIP, given {PERSONALIZED_FACTOR} times the engine's time",
        [
            "mechanism",
            "slots",
            "day",
            "its time, s",
            "its savings / engine's",
            "its gap",
            "engine's gap",
            "peak MiB",
        ],
        [_scip_row(key, requests[key], runs[key]) for key in contested if key[0] != "broadcast"],
    )


def _engine_row(key: Key, runs: dict[Key, Run]) -> list[str]:
    (mechanism, slots, name), run = key, runs[key]
    growth = run.warm_seconds / runs[mechanism, 24, name].warm_seconds
    return [
        *map(str, key),
        f"{run.cost.savings:,.0f}",
        f"{run.optimality.gap:.1e}",
        f"{run.warm_seconds * 1000:,.1f}",
        f"{growth:.1f}" if slots > 24 else "",
        f"{run.cold_seconds:.1f}",
        f"{run.peak_mib:.0f}",
    ]


def _clarabel_row(key: Key, request: Request, run: Run) -> list[str]:
    peer = _measure_peer("conic", "solve", request)
    total, seconds = peer.value
    times = f"{seconds * 1000:,.0f}", f"{seconds / run.warm_seconds:.1f}", f"{peer.seconds:.1f}"
    return [*map(str, key[1:]), _savings_ratio(total, run), *times, f"{peer.peak_mib:.0f}"]


def _paper_row(key: Key, request: Request, run: Run, quick: bool) -> list[str]:
    if key[0] == "broadcast":
        seconds = run.warm_seconds * (1 if quick else BROADCAST_FACTOR)
        peer = _measure_peer("paper_broadcast", "multi_start", request, seconds, 0)
    else:
        seconds = run.warm_seconds * PERSONALIZED_FACTOR
        peer = _measure_peer("paper", "multi_start", request, key[0], seconds, 0)
    return [*map(str, key), f"{seconds:.1f}", _savings_ratio(peer.value, run), f"{peer.peak_mib:.0f}"]


def _scip_row(key: Key, request: Request, run: Run) -> list[str]:
    seconds = run.warm_seconds * PERSONALIZED_FACTOR
    peer = _measure_peer("spatial", "solve", request, key[0], seconds)
    total, bound = peer.value
    gaps = f"{relative_gap(run.cost.baseline, total, bound):.1e}", f"{run.optimality.gap:.1e}"
    return [*map(str, key), f"{seconds:.1f}", _savings_ratio(total, run), *gaps, f"{peer.peak_mib:.0f}"]


def _savings_ratio(total: float, run: Run) -> str:
    return f"{(run.cost.baseline - total) / run.cost.savings:.5f}"


def _measure_peer(module: str, function: str, request: Request, *arguments: Any) -> Measurement:
    return measure(_call_peer, module, function, request, arguments)


def _call_peer(module: str, function: str, request: Request, arguments: tuple[Any, ...]) -> Any:
    """Imports the peer in the measured process, so that its time and memory hold no other peer's."""
    day = build_day(PlanRequest.model_validate(request))
    return getattr(import_module(f"benchmarks.peers.{module}"), function)(day, *arguments)

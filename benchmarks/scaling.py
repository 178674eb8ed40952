"""How the engine's time and memory grow with segments, and what they are at the request limits."""

from collections.abc import Iterator

import numpy as np

from benchmarks.days import Request, with_segments, with_slots
from benchmarks.engine import run_engine
from benchmarks.harness import Table, measure
from offer_engine import plan
from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.planning.request import example_request


def run(quick: bool) -> Iterator[Table]:
    pairs = [(1, 10)] if quick else [(1, 10), (5, 50)]
    yield Table(
        "Ten times the segments, at 24 slots",
        ["mechanism", "segments", "warm, ms", "x time", "x peak memory"],
        [_segments_row(mechanism, *pair) for mechanism in MECHANISMS for pair in pairs],
    )
    if not quick:
        yield Table(
            "At the request limits, with the default time limit of 10 s",
            ["request", "mechanism", "cold call and JSON, s", "proved gap", "stopped by", "peak MiB"],
            [
                _limit_row(name, day, mechanism)
                for name, day in _limit_days().items()
                for mechanism in MECHANISMS
            ],
        )


def _mixed(request: Request, segments: int, **fields: object) -> Request:
    """Segments whose mean discomforts are spread evenly from 1 to 10."""
    return with_segments(request, (1 + 9 * (np.arange(segments) + 0.5) / segments).tolist(), **fields)


def _segments_row(mechanism: str, fewer: int, more: int) -> list[str]:
    small, large = (
        run_engine(_mixed(example_request(), count) | {"mechanism": mechanism}) for count in (fewer, more)
    )
    return [
        mechanism,
        f"{fewer} to {more}",
        f"{small.warm_seconds * 1000:,.0f} to {large.warm_seconds * 1000:,.0f}",
        f"{large.warm_seconds / small.warm_seconds:.1f}",
        f"{large.peak_mib / small.peak_mib:.2f}",
    ]


def _limit_days() -> dict[str, Request]:
    example = example_request()
    hardest = _mixed(with_slots(example, 600), 50, max_shift_hours=1 / 3, correlation="independent")
    hardest["forecast"] |= {"slot_minutes": 5, "error_share": 0.03}
    hardest["tariff"] = example["tariff"] | {"discount_step": 0.01}
    tiers = [{"up_to_mw": 10_000 + 50 * tier, "price": 10 + tier / 2} for tier in range(199)]
    hardest["supply"] = {"tiers": [*tiers, {"price": 200}]}
    return {
        "500 slots, 1 segment": _mixed(with_slots(example, 500), 1),
        "71 slots, 50 segments": _mixed(with_slots(example, 71), 50),
        "600 slots, 50 independent segments, 200 tiers, error, step": hardest,
    }


def _limit_row(name: str, day: Request, mechanism: str) -> list[str]:
    measured = measure(_plan_as_json, day | {"mechanism": mechanism})
    gap, stopped_by = measured.value
    return [name, mechanism, f"{measured.seconds:.1f}", f"{gap:.1e}", stopped_by, f"{measured.peak_mib:.0f}"]


def _plan_as_json(request: Request) -> tuple[float, str]:
    result = plan(request)
    result.model_dump_json()
    return result.optimality.gap, result.optimality.stopped_by

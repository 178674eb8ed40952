"""The days that the solvers are measured on."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from offer_engine.planning.request import example_request

Request = dict[str, Any]
SHARED = Path(__file__).parents[2] / "shared"


def ontario_days() -> dict[str, Request]:
    """The example day at four mean discomforts, and a winter day if the real cases are at hand."""
    days = {f"summer, mean {mean}": with_segments(example_request(), [mean]) for mean in (1, 3, 6, 10)}
    if (winter := SHARED / "cases" / "ontario-winter.json").exists():
        days["winter"] = json.loads(winter.read_text())["request"]
    return days


def with_segments(request: Request, means: list[float], **fields: Any) -> Request:
    """The day with one equal segment for each mean discomfort."""
    segments = [
        {"name": f"segment {index}", "load_share": 1 / len(means)}
        | {"discomfort": {"distribution": "exponential", "mean": mean}}
        | fields
        for index, mean in enumerate(means)
    ]
    return request | {"population": {"segments": segments}}


def with_slots(request: Request, slots: int) -> Request:
    """The day's hourly load, interpolated to `slots` slots."""
    hourly = request["forecast"]["values"]
    values = np.interp((np.arange(slots) + 0.5) * 24 / slots, np.arange(24) + 0.5, hourly).tolist()
    return request | {
        "forecast": request["forecast"] | {"values": values, "slot_minutes": round(1440 / slots)}
    }

"""Plan requests for tests, as plain dictionaries."""

import json

from offer_engine.core.validation import validate
from offer_engine.planning.arrays import build_day
from offer_engine.planning.request import PlanRequest
from tests.support.needs import shared


def segment(name="all", mean=10, distribution="exponential", exponent=1, **fields):
    discomfort = {"distribution": distribution, "mean": mean, "exponent": exponent}
    return {"name": name, "discomfort": discomfort} | fields


def make_request(mechanism="optimized", values=(100, 40), supply=None, segments=None, **parts):
    """A small day in MW. `forecast`, `tariff` and `solver` dictionaries are merged into the defaults."""
    request = {
        "mechanism": mechanism,
        "forecast": {"start": "2024-06-03T00:00:00+00:00", "unit": "MW", "values": list(values)},
        "tariff": {"flat_rate": 110, "currency": "CAD"},
        "supply": supply or {"tiers": [{"up_to_mw": 70, "price": 10}, {"price": 90}]},
        "population": {"segments": segments or [segment()]},
    }
    return request | {name: request.get(name, {}) | fields for name, fields in parts.items()}


def day_of(request):
    return build_day(validate(PlanRequest, request))


def shared_case(name, mechanism):
    """A real day's request, and what is known about it."""
    case = json.loads(shared("cases", f"{name}.json").read_text())
    return case["request"] | {"mechanism": mechanism}, case["known"]

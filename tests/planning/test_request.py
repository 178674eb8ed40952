import math
import pickle

import pytest

from offer_engine import InputError, plan
from offer_engine.core.json_text import parse_json
from tests.support.days import make_request, segment


def table(*points):
    points = [{"discomfort": discomfort, "share": share} for discomfort, share in points]
    return [{"name": "all", "discomfort": {"distribution": "table", "points": points}}]


def tiers(*rows):
    return {"tiers": [{"up_to_mw": limit, "price": price} for limit, price in rows]}


FIRST = "population.segments[0]"
REFUSALS = [
    ({"values": [1, math.nan]}, "forecast.values[1]", "finite number, not NaN"),
    ({"values": [math.inf, 1]}, "forecast.values[0]", "finite number, not Infinity"),
    ({"values": [1, True]}, "forecast.values[1]", "a number, not true"),
    ({"values": [1, 10**400]}, "forecast.values[1]", "number"),
    ({"tariff": {"flat_rate": "110"}}, "tariff.flat_rate", "a number, not the string '110'"),
    ({"values": [1, -2]}, "forecast.values[1]", "gross load"),
    ({"values": [1]}, "forecast.values", "at least 2"),
    ({"values": [1] * 601}, "forecast.values", "the limit is 600"),
    ({"values": [1] * 501}, "population.segments", "250,500 possible moves, but the limit is 250,000"),
    (
        {"values": [1] * 48, "supply": {"prices": [1] * 24}},
        "supply.prices",
        "24 values but the forecast has 48",
    ),
    ({"forecast": {"start": "2024-06-03T00:00:00"}}, "forecast.start", "no UTC offset"),
    ({"forecast": {"start": 1717372800}}, "forecast.start", "ISO 8601"),
    ({"forecast": {"start": "9999-12-31T23:00:00Z"}}, "forecast.start", "year"),
    ({"forecast": {"timezone": "../etc"}}, "forecast.timezone", "IANA"),
    ({"forecast": {"unit": "mw"}}, "forecast.unit", "'MW'"),
    ({"forecast": {"slot_minute": 30}}, "forecast.slot_minute", "not a known field"),
    ({"tariff": {"currency": "XAU"}}, "tariff.currency", "ISO 4217"),
    ({"tariff": {"max_discount": 111}}, "tariff.max_discount", "at most the flat rate"),
    ({"tariff": {"max_discount": 5, "discount_step": 6}}, "tariff.discount_step", "largest discount"),
    ({"supply": tiers((5, 20), (None, 10))}, "supply.tiers[1].price", "falls from 20 to 10"),
    ({"supply": tiers((5, 1), (4, 2), (None, 3))}, "supply.tiers[1].up_to_mw", "limits must rise"),
    ({"supply": tiers((5, 1), (9, 2))}, "supply.tiers[1].up_to_mw", "must be left out"),
    ({"supply": tiers((None, 1), (None, 2))}, "supply.tiers[0].up_to_mw", "required"),
    ({"supply": tiers(*((k, k) for k in range(200)), (None, 200))}, "supply.tiers", "the limit is 200"),
    ({"supply": tiers((None, 1)) | {"prices": [1, 2]}}, "supply", "exactly one"),
    (
        {"segments": [segment("a", load_share=0.6), segment("b", load_share=0.6)]},
        "population.segments",
        "1.2",
    ),
    ({"segments": [segment(load=[50, 41])]}, "population.segments", "41 MW in slot 1"),
    ({"segments": [segment(load=[1])]}, f"{FIRST}.load", "1 values but the forecast has 2"),
    ({"segments": [segment(load=[1, 1], load_share=1)]}, f"{FIRST}.load", "together with load_share"),
    ({"segments": [segment(load_share=0.5)] * 2}, "population.segments[1].name", "unique"),
    ({"segments": [segment(str(k), load_share=0) for k in range(51)]}, "population.segments", "limit is 50"),
    ({"segments": [segment("a\x00")]}, f"{FIRST}.name", "control characters"),
    ({"segments": [{"name": "all"}]}, f"{FIRST}.discomfort", "required"),
    ({"segments": [segment(mean=None)]}, f"{FIRST}.discomfort.mean", "required"),
    ({"segments": table((2, 0.5), (3, 0.4))}, f"{FIRST}.discomfort.points[1].share", "cannot fall"),
    ({"segments": table((0, 0.5))}, f"{FIRST}.discomfort.points[0].discomfort", "must rise"),
    ({"solver": {"time_limit_seconds": 0}}, "solver.time_limit_seconds", "above 0"),
]


@pytest.mark.parametrize(("parts", "field", "cause"), REFUSALS, ids=[row[2] for row in REFUSALS])
def test_a_refusal_names_the_field_and_the_cause(parts, field, cause):
    with pytest.raises(InputError) as refusal:
        plan(make_request(**parts))
    (fault,) = refusal.value.errors
    assert fault.field == field
    assert cause in fault.message


def test_every_fault_is_listed_and_survives_a_trip_between_processes():
    with pytest.raises(InputError) as refusal:
        plan(make_request("best", values=[-1, 2]))
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert [fault.field for fault in copy.errors] == ["forecast.values[0]", "mechanism"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{"a": 1,\n}', "line"),
        (b'{"a": 1, "a": 2}', "'a' twice"),
        (b'{"a": "\xe9"}', "UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"1" * 5000, "thousands of digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_json_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(content, "request")

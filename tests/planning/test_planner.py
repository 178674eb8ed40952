"""Days at the edges of the model, through the public function."""

import json
import subprocess
import sys

import pytest

import offer_engine
from offer_engine import plan
from offer_engine.planning.request import example_request
from tests.support.days import make_request, segment
from tests.support.needs import ROOT

every_mechanism = pytest.mark.parametrize("mechanism", ["base", "optimized", "robust", "broadcast"])


def test_the_public_names_stay():
    assert offer_engine.__all__ == ["InputError", "PlanRequest", "PlanResult", "__version__", "plan"]


@pytest.mark.parametrize(
    ("start", "slots", "third", "end"),
    [
        ("2024-03-10T00:00:00-05:00", 23, "2024-03-10T03:00:00-04:00", "2024-03-11T00:00:00-04:00"),
        ("2024-11-03T04:00:00Z", 25, "2024-11-03T01:00:00-05:00", "2024-11-04T00:00:00-05:00"),
    ],
)
def test_a_clock_change_day_has_its_true_slots(start, slots, third, end):
    forecast = {"start": start, "timezone": "America/Toronto"}
    result = plan(make_request(values=[100] + [40] * (slots - 1), forecast=forecast))
    written = json.loads(result.model_dump_json())["slots"]
    assert (len(written), written[2]["start"], written[-1]["end"]) == (slots, third, end)
    assert {(slot.end - slot.start).total_seconds() for slot in result.slots} == {3600}


@every_mechanism
def test_load_moves_into_a_negative_price_and_an_empty_slot(mechanism):
    result = plan(make_request(mechanism, [100, 0, 0], {"prices": [-5, -60, 30]}))
    assert result.cost.baseline == -500
    assert result.load.planned_mwh[1] > 20
    assert result.load.planned_mwh[2] == 0
    assert result.cost.savings_share == pytest.approx(result.cost.savings / 500)


@every_mechanism
@pytest.mark.parametrize(
    "parts",
    [
        {"values": [30, 40, 70]},
        {"values": [0, 0]},
        {"values": [1e-320, 5e-324], "supply": {"prices": [90, 10]}},
        {"segments": [segment(movable_share=0)]},
        {"segments": [segment(max_shift_hours=0.5)]},
        {"tariff": {"max_discount": 0}},
    ],
)
def test_nothing_to_save_is_proved(mechanism, parts):
    result = plan(make_request(mechanism, **parts))
    assert result.offers == result.billing.rules == []
    assert not any(price.discount for price in result.prices)
    assert (result.cost.savings, result.optimality.gap, result.optimality.status) == (0, 0, "optimal")
    assert "nothing_to_save" in [warning.code for warning in result.warnings]


def test_robust_proves_that_its_waste_outweighs_every_gain():
    result = plan(make_request("robust", segments=[segment(mean=500)]))
    assert result.cost.dictatorial < result.cost.baseline
    assert (result.offers, result.optimality.status) == ([], "optimal")


@every_mechanism
def test_a_millisecond_gives_a_sound_plan_without_a_false_proof(mechanism):
    request = example_request() | {"mechanism": mechanism, "solver": {"time_limit_seconds": 0.001}}
    request["forecast"] |= {"values": request["forecast"]["values"] * 8, "slot_minutes": 15}
    result = plan(request)
    assert (result.optimality.status, result.optimality.stopped_by) == ("feasible", "time_limit")
    assert result.optimality.lower_bound < result.cost.total <= result.cost.baseline


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust"])
@pytest.mark.parametrize(("peak_mw", "money"), [(2, 1), (80_000, 1), (0.003, 1e-3), (80_000, 1e5)])
def test_a_feeder_and_a_nation_solve_alike_in_any_currency(mechanism, peak_mw, money):
    request = example_request() | {"mechanism": mechanism}
    usual, size = plan(request), peak_mw / max(request["forecast"]["values"])
    request["forecast"]["values"] = [value * size for value in request["forecast"]["values"]]
    request["tariff"]["flat_rate"] *= money
    request["population"]["segments"][0]["discomfort"]["mean"] *= money
    for tier in request["supply"]["tiers"]:
        tier |= {"price": tier["price"] * money, "up_to_mw": tier.get("up_to_mw", 0) * size or None}
    result = plan(request)
    assert result.optimality.status == "optimal"
    assert result.cost.savings == pytest.approx(usual.cost.savings * size * money, rel=1e-4)


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust"])
def test_a_tighter_gap_is_proved_and_the_plan_repeats(mechanism):
    request = example_request() | {"mechanism": mechanism, "solver": {"gap": 1e-7}}
    first, second = plan(request), plan(request)
    assert first.optimality.gap <= 1e-7
    assert first.offers == second.offers


def test_progress_only_rises():
    seen = []
    plan(example_request(), progress=lambda fraction, message: seen.append(fraction))
    assert seen == sorted(seen)
    assert 0 == seen[0] < seen[-1] <= 1


COMPILES_AFTER_WARM_UP = """
import gc, numba
from offer_engine import plan
from offer_engine.planning.planner import warm_up
from tests.support.random_days import random_request

def variants():
    kernels = (each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher)
    return {(kernel.__name__, str(signature)) for kernel in kernels for signature in kernel.signatures}

warm_up()
before = variants()
for seed in range(30):
    for mechanism in ["base", "optimized", "robust"] + ["broadcast"] * (seed < 12):
        plan(random_request(seed, mechanism, most_slots=4))
print(len(before) > 10, sorted(variants() - before))
"""


def test_no_request_waits_for_a_compiler_after_the_warm_up():
    done = subprocess.run(
        [sys.executable, "-c", COMPILES_AFTER_WARM_UP], capture_output=True, text=True, cwd=ROOT
    )
    assert done.stdout == "True []\n", done.stderr

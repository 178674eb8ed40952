"""Two- and three-slot days, worked by hand or by brute force."""

from itertools import product

import numpy as np
import pytest

from offer_engine import plan
from tests.support.days import make_request, segment
from tests.support.reference import Reference, base_offers, offer

UNIFORM = [segment(distribution="uniform", mean=50)]
PRICES = {"prices": [90, 10]}
# Flat, then steep: a mix of two discounts beats any single one, so the LP alone cannot solve these days.
BUMPY = [
    {
        "name": "all",
        "discomfort": {
            "distribution": "table",
            "points": [{"discomfort": d, "share": s} for d, s in [(1, 0.1), (8, 0.12), (10, 0.9)]],
        },
    }
]


@pytest.mark.parametrize(
    ("mechanism", "discount", "fraction", "savings"),
    [
        # A discount R moves R MWh, each of which gains 80: the savings are (80 - R) * R.
        ("optimized", 40, 1, 1600),
        # Only a third of the customers get the offer.
        ("base", 40, 1 / 3, 1600 / 3),
        # The 40 MWh already in the slot earn it too: (80 - R) * R - 40 * R.
        ("robust", 20, 1, 400),
    ],
)
def test_two_slots_by_hand(mechanism, discount, fraction, savings):
    result = plan(make_request(mechanism, supply=PRICES, segments=UNIFORM))
    (made,) = result.offers
    assert (made.to_slot, made.discount, made.fraction) == pytest.approx((1, discount, fraction), rel=1e-4)
    assert result.cost.savings == pytest.approx(savings, rel=1e-6)
    assert result.optimality.status == "optimal"


def test_optimized_stops_at_the_tiers_edge():
    result = plan(make_request(segments=UNIFORM))
    assert result.load.planned_mwh == pytest.approx([70, 70], rel=1e-4)
    assert result.cost.savings == pytest.approx(30 * (80 - 30), rel=1e-4)


def test_the_cap_holds():
    result = plan(make_request(supply=PRICES, segments=UNIFORM, tariff={"max_discount": 12.3456789}))
    assert result.offers[0].discount <= 12.3456789
    assert result.cost.savings == pytest.approx((80 - 12.3456789) * 12.3456789, rel=1e-5)


def test_a_step_is_searched_rather_than_rounded():
    # The free optimum is 30. Its nearest tick, 25, saves 1375; 50 for three customers in five saves 900.
    result = plan(make_request(segments=UNIFORM, tariff={"discount_step": 25}))
    assert (result.offers[0].discount, result.cost.savings) == pytest.approx((25, 1375))
    # With ticks of 20, 40 for three in four saves 1200, as 20 for all does, and mixing them is not allowed.
    result = plan(make_request(segments=UNIFORM, tariff={"discount_step": 20}))
    assert result.cost.savings == pytest.approx(1200)
    assert result.optimality.status == "optimal"


@pytest.mark.parametrize("segments", [[segment(mean=6)], BUMPY])
@pytest.mark.parametrize("error_share", [0, 0.1])
def test_base_on_ticks_is_the_best_of_all_vectors(segments, error_share):
    tariff, forecast = {"discount_step": 2, "max_discount": 24}, {"error_share": error_share}
    request = make_request("base", [85, 66, 58], segments=segments, tariff=tariff, forecast=forecast)
    reference, result = Reference(request), plan(request)
    best = min(reference.total(base_offers(reference, ticks)) for ticks in product(range(0, 25, 2), repeat=3))
    assert result.cost.total == pytest.approx(best, rel=1e-9)
    assert result.optimality.status == "optimal"


@pytest.mark.parametrize("segments", [[segment(mean=6)], BUMPY])
@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust"])
def test_no_point_of_a_grid_beats_the_plan(mechanism, segments):
    request = make_request(mechanism, [85, 66, 58], segments=segments)
    reference, result = Reference(request), plan(request)
    if mechanism == "base":
        grid = (base_offers(reference, (0, *pair)) for pair in product(np.arange(0, 24, 0.4), repeat=2))
    else:
        origin = 0 if mechanism == "optimized" else None
        grid = (
            [offer(origin, 1, share, first), offer(origin, 2, 1 - share, second)]
            for share, first, second in product(np.linspace(0, 1, 11), np.arange(0, 11, 0.5), range(22))
        )
    best = min(map(reference.total, grid))
    assert result.optimality.status == "optimal"
    assert result.optimality.lower_bound <= best
    assert result.cost.total <= best + 1e-4 * result.cost.savings
    assert result.cost.baseline - best > 0.8 * result.cost.savings > 0

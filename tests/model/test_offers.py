import math

import numpy as np
import pytest

from offer_engine.model.offers import ANY_SLOT, Offers, evaluate_offers
from tests.support.days import day_of, make_request, segment


def offers(*rows):
    """Rows of from_slot, to_slot, fraction and discount, for the first segment."""
    from_slot, to_slot, fraction, discount = map(np.array, zip(*rows, strict=True))
    return Offers(np.zeros(len(rows), int), from_slot, to_slot, fraction * 1.0, discount * 1.0)


def test_a_move_is_paid_on_the_energy_that_moves():
    outcome = evaluate_offers(day_of(make_request()), offers((0, 1, 0.5, 4)))
    moved = 0.5 * (1 - math.exp(-0.4)) * 100
    assert outcome.load_mwh == pytest.approx([100 - moved, 40 + moved])
    assert outcome.discounts == pytest.approx(4 * moved)
    assert outcome.wasted_discounts == 0
    assert outcome.production == pytest.approx(10 * 140 + 80 * (30 - moved))


def test_robust_also_pays_its_group_for_enrolled_load_already_in_the_slot():
    day = day_of(make_request(segments=[segment(load_share=0.5, movable_share=0.2)]))
    outcome = evaluate_offers(day, offers((ANY_SLOT, 1, 0.5, 4)))
    assert outcome.wasted_discounts == pytest.approx(0.5 * 20 * 4)
    assert outcome.discounts == pytest.approx(40 + 4 * 0.5 * 10 * (1 - math.exp(-0.4)))


def test_distance_is_in_hours_and_ends_at_the_longest_shift():
    customers = [segment(distribution="uniform", mean=10, exponent=2, max_shift_hours=0.5)]
    day = day_of(make_request(values=[400] * 4, segments=customers, forecast={"slot_minutes": 15}))
    outcome = evaluate_offers(day, offers((ANY_SLOT, 0, 1, 1)))
    assert outcome.load_mwh == pytest.approx([200, 100 - 100 * 16 / 20, 100 - 100 * 4 / 20, 100])


TABLE = {
    "distribution": "table",
    "points": [{"discomfort": 2, "share": 0.1}, {"discomfort": 4, "share": 0.7}],
}


def draw_table(rng, size):
    piece = rng.choice(3, size, p=[0.1, 0.6, 0.3])
    return np.where(piece == 2, np.inf, 2 * (piece + rng.random(size)))


@pytest.mark.parametrize(
    ("law", "draw"),
    [
        ({"distribution": "exponential", "mean": 3}, lambda rng, size: rng.exponential(3, size)),
        ({"distribution": "uniform", "mean": 3}, lambda rng, size: rng.uniform(0, 6, size)),
        (TABLE, draw_table),
    ],
)
@pytest.mark.parametrize(
    "rows", [[(0, 1, 0.3, 3), (0, 2, 0.6, 7), (2, 1, 1, 2.5)], [(ANY_SLOT, 1, 0.3, 3), (ANY_SLOT, 2, 0.6, 7)]]
)
def test_single_customers_choosing_for_themselves_agree_with_the_formulas(law, draw, rows):
    rng, count, load = np.random.default_rng(1), 200_000, np.array([100.0, 40.0, 60.0])
    beta, can_move = draw(rng, (count, 3)), rng.random((count, 3)) < 0.8
    after, paid, taken = load.copy(), 0.0, {}
    for from_slot, to_slot, fraction, discount in rows:
        first = taken.get(from_slot, 0)
        taken[from_slot] = first + round(fraction * count)
        holders = slice(first, taken[from_slot])
        for origin in {0, 1, 2} - {to_slot} if from_slot == ANY_SLOT else {from_slot}:
            movers = can_move[holders, origin] & (discount > beta[holders, origin] * abs(origin - to_slot))
            moved = movers.sum() * load[origin] / count
            after[origin], after[to_slot] = after[origin] - moved, after[to_slot] + moved
            paid += discount * moved
        if from_slot == ANY_SLOT:
            paid += discount * fraction * load[to_slot]
    customers = [{"name": "all", "movable_share": 0.8, "discomfort": law}]
    outcome = evaluate_offers(day_of(make_request(values=load.tolist(), segments=customers)), offers(*rows))
    assert outcome.load_mwh == pytest.approx(after, abs=0.3)
    assert outcome.discounts == pytest.approx(paid, rel=0.01)

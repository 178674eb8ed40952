"""The exact outcome of broadcast prices, against hand-worked days, quadrature and single customers."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from offer_engine.model.broadcast import evaluate_prices
from tests.support.days import day_of, make_request, segment, shared_case
from tests.support.prices import CASES, random_discounts, table_segment
from tests.support.random_days import random_request

UNIFORM_TO_10 = {"distribution": "uniform", "mean": 5}
CORRELATIONS = ("shared", "independent")


def outcome_of(values, discounts, *segments, **parts):
    request = make_request("broadcast", values, segments=list(segments), **parts)
    return evaluate_prices(day_of(request), discounts)


@pytest.mark.parametrize("correlation", CORRELATIONS)
def test_two_slots_by_hand(correlation):
    outcome = outcome_of([100, 40], [1, 3], segment(**UNIFORM_TO_10, correlation=correlation))
    assert outcome.load_mwh == pytest.approx([80, 60])
    assert outcome.production == pytest.approx(70 * 10 + 10 * 90 + 60 * 10)
    assert outcome.discounts == pytest.approx(80 * 1 + 60 * 3)
    assert outcome.wasted_discounts == pytest.approx(80 * 1 + 40 * 3)


@pytest.mark.parametrize(
    ("discounts", "load_mwh"),
    [
        ([0, 4, 5], [60, 30, 10]),  # Slot 2 wins below a beta of 1, and slot 1 up to 4.
        ([0, 2, 6], [70, 0, 30]),  # Slot 1 is under the envelope.
        ([0, 4, 4], [60, 40, 0]),
        ([4, 4, 4], [100, 0, 0]),
        ([0, 30, 0], [0, 100, 0]),
    ],
)
def test_the_most_flexible_go_farthest(discounts, load_mwh):
    assert outcome_of([100, 0, 0], discounts, segment(**UNIFORM_TO_10)).load_mwh == pytest.approx(load_mwh)


def test_equally_distant_slots_tie_only_when_exactly_equal():
    homes = segment(**UNIFORM_TO_10)
    assert outcome_of([0, 100, 0], [4, 0, 4], homes).load_mwh == pytest.approx([20, 60, 20])
    assert outcome_of([0, 100, 0], [4, 0, math.nextafter(4, 5)], homes).load_mwh == pytest.approx([0, 60, 40])


def test_customers_blind_to_distance_split_among_the_highest_in_reach():
    homes = segment(**UNIFORM_TO_10, exponent=0, max_shift_hours=4)
    outcome = outcome_of([0, 100, 0, 0, 0, 0, 0], [6, 0, 6, 5, 0, 6, 9], homes)
    assert outcome.load_mwh == pytest.approx([20, 40, 20, 0, 0, 20, 0])


def test_independent_draws_by_hand():
    outcome = outcome_of([0, 100, 0], [4, 0, 2], segment(**UNIFORM_TO_10, correlation="independent"))
    # Slot 2 needs a draw b below 2, and the other above b + 2: the integral of (8 - b) / 100.
    assert outcome.load_mwh == pytest.approx([38, 100 * 0.6 * 0.8, 14])


@pytest.mark.parametrize("correlation", CORRELATIONS)
def test_a_table_that_ends_below_one_leaves_customers_who_never_move(correlation):
    outcome = outcome_of([100, 0], [0, 110], table_segment([(2, 0.1), (5, 0.3)], correlation=correlation))
    assert outcome.load_mwh == pytest.approx([70, 30])


def test_only_enrolled_load_earns_and_only_movable_load_moves():
    outcome = outcome_of([100, 40], [0, 5], segment(**UNIFORM_TO_10, load_share=0.5, movable_share=0.4))
    assert outcome.load_mwh == pytest.approx([90, 50])
    assert (outcome.discounts, outcome.wasted_discounts) == pytest.approx((5 * 30, 5 * 20))


@pytest.mark.parametrize("fields", [{"movable_share": 0}, {"max_shift_hours": 0.5}])
def test_discounts_are_all_wasted_where_nothing_can_move(fields):
    outcome = outcome_of([100, 40], [0, 5], segment(**fields))
    assert list(outcome.load_mwh) == [100, 40]
    assert outcome.discounts == outcome.wasted_discounts == 200


@pytest.mark.parametrize("distribution", ["exponential", "uniform"])
def test_a_discomfort_too_small_to_show_beside_the_discount_still_counts(distribution):
    homes = segment(distribution=distribution, exponent=10, correlation="independent")
    outcome = outcome_of([0, 6000, 0], [50, 0, 50], homes, forecast={"slot_minutes": 1})
    assert outcome.load_mwh == pytest.approx([50, 0, 50], abs=1e-8)


@pytest.mark.parametrize("discounts", [[1], [1, 2, 3], [0, math.nan]])
def test_discounts_that_do_not_fit_the_day_are_refused(discounts):
    with pytest.raises(ValueError, match="one finite discount for each of 2 slots"):
        outcome_of([100, 40], discounts)


def share_by_quadrature(law, discounts, weights, origin, slot):
    """Integrates over the slot's own beta the chance that every other option is worse."""
    others = [k for k in range(len(discounts)) if k not in (origin, slot)]

    def chance(beta):
        worth = discounts[slot] - beta * weights[slot]
        density = math.exp(-beta / law.mean) / law.mean if law.mean else 0.0
        for (a, low), (b, high) in pairwise(zip(law.discomforts, law.shares, strict=True)):
            density += (a <= beta < b) * (high - low) / (b - a)
        return density * np.prod(1 - law.cdf((discounts[others] - worth).clip(min=0) / weights[others]))

    top = max(0, (discounts[slot] - discounts[origin]) / weights[slot])
    levels = discounts[:, None] - weights[:, None] * law.discomforts
    kinks = np.unique(((discounts[slot] - levels) / weights[slot]).clip(0, top))
    return sum(quad(chance, a, b, epsabs=1e-13)[0] for a, b in pairwise(kinks))


@pytest.mark.parametrize(
    "homes",
    [
        segment(mean=2),
        segment(mean=1.5, distribution="uniform", exponent=0.5),
        segment(mean=2, distribution="uniform", exponent=0),
        table_segment([(0.5, 0), (1, 0.5), (2, 0.5), (2.01, 0.8), (6, 0.9)]),
    ],
)
def test_independent_shares_match_quadrature(homes):
    values = np.eye(12)[4]
    day = day_of(
        make_request("broadcast", values.tolist(), segments=[homes | {"correlation": "independent"}])
    )
    discounts = np.random.default_rng(1).uniform(0, 9, 12).round() * (1 - values) + values
    weights = day.weight(0, 4, abs(np.arange(12) - 4))
    slots = np.flatnonzero(values == 0)
    expected = [share_by_quadrature(day.laws[0], discounts, weights, 4, slot) for slot in slots]
    assert evaluate_prices(day, discounts).load_mwh[slots] == pytest.approx(expected, abs=1e-10)


def single_customers(day, discounts, rng, count):
    """Load and wasted discounts when `count` customers of each segment and slot take their best option."""
    load_mwh, stayed_mwh = day.load_mwh.copy(), day.enrolled_mwh.sum(axis=0)
    for (row, origin), movable_mwh in np.ndenumerate(day.movable_mwh):
        draws = rng.random((count, day.slots if day.independent[row] else 1))
        beta = day.laws[day.law_index[row, origin]].quantile(draws)
        with np.errstate(invalid="ignore"):
            worth = discounts - beta * day.weight(row, origin, abs(np.arange(day.slots) - origin))
        worth[:, origin] = discounts[origin]
        choice = ((worth == worth.max(axis=1, keepdims=True)) * rng.random(worth.shape)).argmax(axis=1)
        moved_mwh = movable_mwh * np.bincount(choice[choice != origin], minlength=day.slots) / count
        load_mwh += moved_mwh
        load_mwh[origin] -= moved_mwh.sum()
        stayed_mwh[origin] -= moved_mwh.sum()
    return load_mwh, discounts @ stayed_mwh


@pytest.mark.parametrize("seed", range(30))
def test_single_customers_agree_with_the_formulas(seed):
    day, rng, count = day_of(random_request(seed, "broadcast")), np.random.default_rng(seed), 20_000
    discounts = random_discounts(rng, day)
    load_mwh, wasted = single_customers(day, discounts, rng, count)
    outcome = evaluate_prices(day, discounts)
    four_errors = 4 * math.sqrt((day.movable_mwh**2).sum() / 4 / count)
    assert outcome.load_mwh == pytest.approx(load_mwh, abs=four_errors)
    assert outcome.wasted_discounts == pytest.approx(wasted, abs=four_errors * discounts.max())


@pytest.mark.parametrize("seed", range(40))
def test_energy_is_conserved_and_a_discount_for_all_slots_moves_nothing_more(seed):
    day = day_of(random_request(seed, "broadcast", most_slots=30))
    discounts = random_discounts(np.random.default_rng(seed), day)
    outcome, raised = evaluate_prices(day, discounts), evaluate_prices(day, discounts + 8)
    assert outcome.load_mwh.sum() == pytest.approx(day.load_mwh.sum(), rel=1e-12)
    assert (outcome.load_mwh >= day.load_mwh - day.movable_mwh.sum(axis=0) - 1e-9).all()
    assert 0 <= outcome.wasted_discounts <= outcome.discounts
    assert raised.total == pytest.approx(outcome.total + 8 * day.enrolled_mwh.sum())


@pytest.mark.parametrize("correlation", CORRELATIONS)
def test_alike_segments_act_as_one(correlation):
    parts = [segment(f"s{k}", load_share=0.25, correlation=correlation) for k in range(4)]
    whole = outcome_of([90, 100, 40], [2, 0, 5], segment(correlation=correlation))
    assert outcome_of([90, 100, 40], [2, 0, 5], *parts).load_mwh == pytest.approx(whole.load_mwh)


@pytest.mark.parametrize("name", CASES)
def test_known_discounts_cost_the_known_total(name):
    request, known = shared_case(name, "broadcast")
    total = evaluate_prices(day_of(request), known["broadcast"]["discounts"]).total
    assert total == pytest.approx(known["broadcast"]["best_known_total"], rel=1e-11)

"""The search for broadcast prices, against hand-worked days, brute force and the known real days."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from offer_engine.mechanisms import broadcast
from offer_engine.mechanisms.broadcast import annealing, descent
from offer_engine.mechanisms.broadcast.bound import most_savings
from offer_engine.mechanisms.search import Search, relative_gap
from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.broadcast_cost import extra_cost
from offer_engine.model.choice import Groups
from offer_engine.model.dictatorial import dictatorial_cost
from offer_engine.planning.request import example_request
from tests.support.days import day_of, make_request, segment, shared_case
from tests.support.prices import CASES, FINE_CASES, random_discounts, table_segment
from tests.support.random_days import random_request

UNIFORM_TO_10 = {"distribution": "uniform", "mean": 5}
TWO_PEAKS = [45, 40, 55, 90, 100, 75, 60, 65, 95, 85, 60, 50]
QUICK_CASES = ("ontario-summer-mean-6", "australia-negative-prices")


def small_day(values, *segments, prices=None, **parts):
    return day_of(make_request("broadcast", values, prices and {"prices": prices}, list(segments), **parts))


def solve(day, search=None, **options):
    """The solution and its exact savings. The time limit is one that no loaded machine reaches."""
    solution = broadcast.solve(day, search or Search(3600, **options), dictatorial_cost(day))
    return solution, day.baseline_cost - evaluate_prices(day, solution.decision).total


def test_a_day_whose_only_savings_lie_in_the_far_tail_of_its_error_makes_no_loss():
    request = example_request() | {"mechanism": "broadcast"}
    values = [round(0.82 * value) for value in request["forecast"]["values"]]
    request["forecast"] |= {"values": values, "error_share": 0.03}
    assert solve(day_of(request))[1] >= 0


def test_two_slots_by_hand():
    # R moves 10 R MWh, which save 16 - R each, and wastes 40 R: 120 R - 10 R^2 is largest at 6.
    solution, savings = solve(small_day([100, 40], segment(**UNIFORM_TO_10), prices=[26, 10]))
    assert solution.decision == pytest.approx([0, 6], abs=0.01)
    assert savings == pytest.approx(360, rel=1e-4)
    assert solution.stopped_by == "gap"


def test_the_largest_discount_binds():
    day = small_day([100, 40], segment(**UNIFORM_TO_10), prices=[26, 10], tariff={"max_discount": 2})
    assert list(solve(day)[0].decision) == [0, 2]


def test_a_menu_sorts_customers_and_so_beats_any_single_move():
    # Either move alone saves at most 250. Sending the most flexible tenth farther adds 40.
    solution, savings = solve(small_day([100, 0, 0], segment(**UNIFORM_TO_10), prices=[20, 10, 6]))
    assert solution.decision == pytest.approx([0, 5, 7], abs=0.05)
    assert savings == pytest.approx(290, rel=1e-4)


@pytest.mark.parametrize(("values", "exponent"), [([60, 100, 60], 1), ([60, 100, 60, 60], 0)])
def test_it_finds_the_exact_tie_that_fills_every_valley(values, exponent):
    solution, _ = solve(small_day(values, segment(**UNIFORM_TO_10, exponent=exponent)))
    valleys = np.delete(solution.decision, 1)
    assert len(set(valleys)) == 1
    assert valleys[0] == pytest.approx(len(valleys), rel=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_customers_blind_to_distance_get_the_best_tie_of_many_slots(seed):
    day = small_day(TWO_PEAKS, segment(distribution="uniform", mean=40, exponent=0))
    ties = (level * (day.load_mwh <= most) for most in TWO_PEAKS for level in np.arange(1, 20))
    least = min(evaluate_prices(day, discounts).total for discounts in ties)
    assert solve(day, seed=seed)[1] >= (day.baseline_cost - least) * 0.999


def test_it_crosses_discounts_at_which_nobody_moves():
    day = small_day([100, 40], table_segment([(8, 0), (9, 0.3)]))
    assert solve(day)[1] == pytest.approx(30 * 80 - 9 * 70, rel=1e-3)


@pytest.mark.parametrize("step", [None, 1.5])
@pytest.mark.parametrize("seed", range(5))
def test_no_plan_on_a_grid_is_better(seed, step):
    request = random_request(seed, "broadcast", most_slots=3)
    request["tariff"] |= {"max_discount": 12, "discount_step": step}
    day = day_of(request)
    grid = [plan for plan in itertools.product(np.arange(9) * 1.5, repeat=day.slots) if 0 in plan]
    least = min(evaluate_prices(day, plan).total for plan in grid)
    solution, savings = solve(day)
    assert savings >= (day.baseline_cost - least) * (1 - 2e-4)
    assert solution.lower_bound <= least + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_no_random_plan_beats_the_bound(seed):
    day, rng = day_of(random_request(seed, "broadcast")), np.random.default_rng(seed)
    promise = most_savings(day, Groups.of(day))
    for _ in range(20):
        discounts = (random_discounts(rng, day) * rng.random() * (promise > 0)).clip(max=day.max_discount)
        savings = day.baseline_cost - evaluate_prices(day, discounts).total
        assert savings <= promise[discounts > 0].sum() + 1e-9


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 4)) for seed in range(40)]
)
def test_random_days_get_a_valid_plan_and_an_honest_status(seed):
    day = day_of(random_request(seed, "broadcast"))
    solution, savings = solve(day)
    total = day.baseline_cost - savings
    assert solution.lower_bound - day.cost_resolution <= total <= day.baseline_cost
    assert 0 <= solution.decision.min() <= solution.decision.max() <= day.max_discount
    proved = relative_gap(day.baseline_cost, total, solution.lower_bound) <= 1e-4
    assert solution.stopped_by == ("gap" if proved else "no_progress")


@pytest.mark.parametrize(
    "day",
    [
        small_day([50, 60]),
        small_day([0, 0, 0]),
        small_day([100, 40], segment(movable_share=0)),
        small_day([100, 40], tariff={"max_discount": 0}),
        small_day([100, 40], segment(mean=201)),  # Up to 200, the first cent of discount pays for its waste.
    ],
)
def test_no_offer_is_proved_best_where_none_can_pay(day):
    solution, savings = solve(day)
    assert (solution.decision.any(), savings, solution.stopped_by) == (False, 0, "gap")
    assert solution.lower_bound == day.baseline_cost


def test_barely_flexible_customers_still_get_an_offer():
    assert solve(small_day([100, 40], segment(mean=199)))[1] > 0


def test_a_step_too_coarse_to_pay_gives_no_offer():
    solution, savings = solve(small_day([100, 40], tariff={"discount_step": 100}))
    assert (solution.decision.any(), savings) == (False, 0)


def test_ticks_are_clean_decimals_that_beat_rounding():
    day = small_day(TWO_PEAKS[:7], segment(mean=2), tariff={"discount_step": 0.1})
    solution, savings = solve(day)
    assert solution.decision.tolist() == [round(discount, 1) for discount in solution.decision.tolist()]
    rounded = solve(replace(day, discount_step=0.0))[0].decision.round(1)
    assert savings > day.baseline_cost - evaluate_prices(day, rounded).total


def test_forecast_error_is_planned_for():
    sure, unsure = (small_day([100, 60], forecast={"error_share": share}) for share in (0, 0.1))
    best = min(evaluate_prices(unsure, [0, discount]).total for discount in np.linspace(0, 3, 301))
    assert unsure.baseline_cost - solve(unsure)[1] <= best + 0.01
    assert best < evaluate_prices(unsure, solve(sure)[0].decision).total - 1


def scaled_savings(energy, money):
    tiers = [{"up_to_mw": 70 * energy, "price": 10 * money}, {"price": 90 * money}]
    values, homes = [value * energy for value in TWO_PEAKS[:7]], segment(mean=6 * money)
    request = make_request("broadcast", values, {"tiers": tiers}, [homes], tariff={"flat_rate": 110 * money})
    return solve(day_of(request))[1] / energy / money


def test_units_of_energy_and_money_do_not_matter():
    assert scaled_savings(1e-6, 1e-5) == pytest.approx(scaled_savings(1e6, 1e6), rel=1e-3)


@dataclass(frozen=True)
class CountedSearch(Search):
    """A search whose clock ticks a second whenever it is read."""

    clock: itertools.count = field(default_factory=itertools.count)

    @property
    def elapsed_seconds(self):
        return next(self.clock)


def test_the_plan_depends_on_the_seed_and_not_on_the_clock():
    day, fractions = small_day(TWO_PEAKS), []
    first = solve(day, seed=7, progress=lambda fraction, _: fractions.append(fraction))[0]
    second = solve(day, CountedSearch(1e9, seed=7))[0]
    assert first.decision.tolist() == second.decision.tolist()
    assert first.stopped_by == "no_progress"
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < 0.9 < fractions[-1] <= 1


@pytest.mark.parametrize("step", [None, 0.25])
def test_a_search_cut_off_anywhere_gives_the_best_plan_so_far(step):
    day = small_day(TWO_PEAKS, tariff={"discount_step": step})
    solutions, savings = zip(
        *(solve(day, CountedSearch(limit)) for limit in (0, 1, 5, 12, 20, 60, 200)), strict=True
    )
    assert {solution.stopped_by for solution in solutions} == {"time_limit"}
    assert 0 == savings[0] < savings[-1]
    assert list(savings) == sorted(savings)
    assert not step or not any((solution.decision % step).any() for solution in solutions)


def test_a_wide_gap_ends_the_search_early():
    day = small_day(TWO_PEAKS, segment(mean=2))
    solution, savings = solve(day, gap=0.9)
    assert solution.stopped_by == "gap"
    assert savings >= 0.1 * (day.baseline_cost - solution.lower_bound)


def test_warming_up_leaves_nothing_to_compile():
    broadcast.warm_up()
    solve(small_day([100, 40, 80], segment(exponent=0), tariff={"discount_step": 1}), gap=0.9)
    assert [len(k.signatures) for k in (annealing.anneal, descent.descend, extra_cost)] == [1] * 3


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        pytest.param(name, seed, marks=[pytest.mark.slow] * (seed > 0 or name not in QUICK_CASES))
        for name in CASES
        for seed in range(2)
    ],
)
def test_real_days_reach_the_best_known_savings(name, seed):
    request, known = shared_case(name, "broadcast")
    day = day_of(request)
    target = 0.97 if name in FINE_CASES else 0.98 if day.discount_step else 0.995
    solution, savings = solve(day, seed=seed)
    assert savings >= target * (known["baseline"] - known["broadcast"]["best_known_total"])
    assert known["dictatorial"] * (1 - 1e-6) <= solution.lower_bound <= day.baseline_cost - savings

import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from scipy.stats import norm

from offer_engine.model.dictatorial import dictatorial_cost
from offer_engine.model.discomfort import Law
from offer_engine.model.slot_supply import Stacks, cheapest_load, slot_cost
from offer_engine.model.ticks import most_ticks, on_ticks
from tests.support.days import day_of, make_request
from tests.support.random_days import random_request
from tests.support.reference import Reference


def test_a_tier_limit_is_a_power():
    day = day_of(make_request(values=[100, 40], forecast={"slot_minutes": 30}))
    assert day.baseline_cost == pytest.approx(35 * 10 + 15 * 90 + 20 * 10)


def test_expected_cost_is_the_mean_of_the_sharp_cost_over_the_error():
    sharp, smooth = (day_of(make_request(values=[75, 65], forecast={"error_share": e})) for e in (0, 0.1))
    errors = norm.ppf((np.arange(100_000) + 0.5) / 100_000)[:, None] * [7.5, 6.5]
    load = np.array([72.0, 68.0])
    assert smooth.supply.cost(load) == pytest.approx(sharp.supply.cost(load + errors).mean(axis=0), rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_kernels_agree_with_the_arrays_and_find_the_cheapest_load(seed):
    day = day_of(random_request(seed, "base"))
    stacks, grid = Stacks.of(day.supply), np.linspace(5, 220, 2000)
    costs = day.supply.cost(np.repeat(grid[:, None], day.slots, axis=1))
    for slot in range(day.slots):
        assert slot_cost(stacks, slot, grid[700])[0] == pytest.approx(costs[700, slot])
        load, _ = cheapest_load(stacks, slot, 60.0, 5.0, 220.0)
        assert 5 <= load <= 220
        assert slot_cost(stacks, slot, load)[0] - 60 * load <= (costs[:, slot] - 60 * grid).min() + 1e-9


def free_moves(reference):
    """A matrix from flows to the change in load, one that sums them by source, and each source's energy."""
    sources = [(name, origin) for name in reference.segments for origin in reference.slots]
    flows = [(source, slot) for source in sources for slot in reference.slots]
    flows = [(source, slot) for source, slot in flows if reference.within_reach(*source, slot)]
    change = np.array([[(to == k) - (source[1] == k) for source, to in flows] for k in reference.slots])
    leaving = np.array([[source == each for source, _ in flows] for each in sources], dtype=float)
    return change, leaving, np.array([reference.movable(*source) for source in sources])


@pytest.mark.parametrize("seed", range(40))
def test_the_dictatorial_cost_is_that_of_a_linear_program(seed):
    request = random_request(seed, "base", most_slots=14)
    request["forecast"]["error_share"] = 0
    reference = Reference(request)
    change, leaving, movable = free_moves(reference)
    slots, flows = change.shape
    # One more variable for each slot's cost, which lies above the line of each tier.
    rows, limits = list(np.hstack([leaving, np.zeros((len(leaving), slots))])), list(movable)
    for slot in reference.slots:
        start = 0
        for tier in reference.tiers(slot):
            rows.append(np.concatenate([tier["price"] * change[slot], -np.eye(slots)[slot]]))
            limits.append(tier["price"] * (start - reference.load[slot]) - reference.supply_cost(slot, start))
            start = tier.get("up_to_mw", 0) * reference.hours
    best = linprog(
        [0] * flows + [1] * slots, rows, limits, bounds=[(0, None)] * flows + [(None, None)] * slots
    )
    assert dictatorial_cost(day_of(request)) == pytest.approx(best.fun, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_the_dictatorial_cost_with_forecast_error_is_that_of_a_general_solver(seed):
    request = random_request(seed, "base", most_slots=5)
    request["forecast"] |= {"error_share": 0.2, "values": [v + 20 for v in request["forecast"]["values"]]}
    day, (change, leaving, movable) = day_of(request), free_moves(Reference(request))
    best = minimize(
        lambda flows: day.supply.cost(day.load_mwh + change @ flows).sum() / 100,
        np.zeros(change.shape[1]),
        jac=lambda flows: day.supply.marginal(day.load_mwh + change @ flows) @ change / 100,
        bounds=[(0, None)] * change.shape[1],
        constraints={
            "type": "ineq",
            "fun": lambda flows: movable - leaving @ flows,
            "jac": lambda _: -leaving,
        },
        options={"ftol": 1e-13, "maxiter": 1000},
    )
    assert dictatorial_cost(day) == pytest.approx(100 * best.fun, rel=1e-7)


def test_a_tables_quantile_skips_its_flat_parts_and_is_infinite_past_its_end():
    law = Law.table([(2, 0.4), (5, 0.4), (7, 0.8)])
    assert law.quantile(np.array([0, 0.2, 0.4, 0.6, 0.9])) == pytest.approx([0, 1, 2, 6, np.inf])


def test_ticks_are_counted_and_written_in_decimal():
    assert most_ticks(0.3, 0.1) == 3
    assert on_ticks(np.array([3 * 0.1, 34 * 0.1]), 0.1).tolist() == [0.3, 3.4]

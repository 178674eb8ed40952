import math
import tracemalloc
from functools import cache

import numpy as np
import pytest

from offer_engine.analysis import draws
from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.analysis.simulation import simulate
from offer_engine.analysis.simulation_schema import SimulationOptions
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.evaluator import evaluate_plan
from offer_engine.planning.planner import make_plan
from offer_engine.planning.request import PlanRequest, example_request
from offer_engine.planning.saved import SavedPlan
from tests.support.days import make_request, segment, shared_case


def planned(fields, gap=1e-4):
    request = validate(PlanRequest, fields | {"solver": {"time_limit_seconds": 120, "gap": gap}})
    return SavedPlan(request=request, result=make_plan(request))


def evaluated(fields, **decision):
    result = evaluate_plan(validate(EvaluationRequest, fields | decision))
    return SavedPlan(request=validate(PlanRequest, fields), result=result)


def offer(from_slot, to_slot, fraction, discount):
    return {
        "segment": "all",
        "from_slot": from_slot,
        "to_slot": to_slot,
        "fraction": fraction,
        "discount": discount,
    }


def run(plan, **options):
    return simulate(plan, validate(SimulationOptions, options))


def codes(result):
    return [notice.code for notice in result.warnings]


def one_move(mean=10, **parts):
    """Half of the customers are offered 10 to move 100 MWh from a price of 90 to one of 10."""
    fields = make_request(supply={"prices": [90, 10]}, segments=[segment(mean=mean)], **parts)
    return evaluated(fields, offers=[offer(0, 1, 0.5, 10)])


def mixed_day(mechanism):
    """Every kind of segment, unenrolled load, half-hour slots, and prices without a tier's edge."""
    points = [
        {"discomfort": 5, "share": 0.1},
        {"discomfort": 8, "share": 0.5},
        {"discomfort": 30, "share": 0.7},
    ]
    laws = [{"distribution": "uniform", "mean": 4 + 3 * slot, "exponent": slot / 2} for slot in range(5)]
    segments = [
        segment("table", load_share=0.3, discomfort={"distribution": "table", "points": points}),
        segment("near", load=[5, 10, 20, 10, 0], max_shift_hours=0.5, movable_share=0.6),
        segment(
            "independent",
            load_share=0.2,
            correlation="independent",
            movable_share_by_slot=[1, 0.2, 0.7, 0, 1],
        ),
        {"name": "by slot", "load_share": 0.1, "discomfort_by_slot": laws},
        segment("empty", load_share=0),
    ]
    supply = {"prices": [40, -5, 100, 10, 70]}
    return make_request(mechanism, [60, 50, 100, 50, 80], supply, segments, forecast={"slot_minutes": 30})


@cache
def mixed_plan(mechanism):
    if mechanism == "broadcast":
        return evaluated(mixed_day(mechanism), discounts=[1, 6, 0, 6, 2])
    return planned(mixed_day(mechanism))


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("spreads", [{}, {"size_spread": 1, "shape_spread": 0.7}])
def test_individual_customers_add_up_to_the_plan(mechanism, spreads):
    plan = mixed_plan(mechanism)
    result = run(plan, customers=60_000, runs=8, **spreads)
    assert result.savings.planned == plan.result.cost.savings > 100
    assert result.savings.mean == pytest.approx(result.savings.planned, rel=0.01)
    assert result.payments.mean == pytest.approx(plan.result.cost.discounts, rel=0.01)
    assert result.load.p50_mwh == pytest.approx(plan.result.load.planned_mwh, rel=0.01)
    assert result.payments.overpaid == 0


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_the_example_day_keeps_98_percent_with_100_000_customers(mechanism):
    plan = planned(
        example_request() | {"mechanism": mechanism}, gap=0.45 if mechanism == "broadcast" else 1e-4
    )
    few, many = (run(plan, customers=count, runs=3).savings for count in (1000, 100_000))
    assert few.mean < 0.98 * many.planned < many.mean < many.planned


@pytest.mark.slow
@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize(
    "case", [*(f"summer-mean-{mean}" for mean in (1, 3, 6, 10)), "independent", "distance-blind", "table"]
)
def test_ontario_summer_days_are_within_2_percent(case, mechanism):
    savings = run(planned(shared_case(f"ontario-{case}", mechanism)[0]), customers=100_000, runs=20).savings
    assert savings.mean == pytest.approx(savings.planned, rel=0.02)


def test_the_spread_of_savings_is_that_of_a_binomial_count():
    result, accept = run(one_move(), customers=200, runs=1500), 1 - math.exp(-1)
    gain = 0.5 * (90 - 10 - 10)
    deviation = gain * math.sqrt(100 * accept * (1 - accept))
    assert result.savings.mean == pytest.approx(gain * 100 * accept, abs=4 * deviation / math.sqrt(1500))
    assert result.savings.standard_error == pytest.approx(deviation / math.sqrt(1500), rel=0.07)
    assert result.savings.p95 - result.savings.p05 == pytest.approx(2 * 1.645 * deviation, rel=0.1)
    assert np.mean(result.savings.by_run) == pytest.approx(result.savings.mean)


def test_a_seed_repeats_its_result_and_another_does_not():
    options = {"customers": 300, "runs": 3, "shape_spread": 1, "baseline_error_share": 0.2}
    first, again, other = (run(one_move(), seed=seed, **options) for seed in (1, 1, 2))
    assert first == again
    assert not set(first.savings.by_run) & set(other.savings.by_run)


def test_stiffer_customers_behave_like_a_plan_for_them():
    result = run(one_move(mean=10), customers=100_000, runs=2, discomfort_scale=3)
    assert result.savings.mean == pytest.approx(one_move(mean=30).result.cost.savings, rel=0.02)


def test_without_offers_a_missed_forecast_saves_and_loses_nothing():
    result = run(evaluated(make_request(), offers=[]), customers=10, runs=2000, forecast_error_share=0.1)
    assert set(result.savings.by_run) == {0}
    assert result.savings.probability_of_loss == 0
    assert result.load.p95_mwh == pytest.approx([116.45, 46.58], rel=0.02)


def test_a_tariff_that_only_gives_money_away_always_loses():
    result = run(evaluated(make_request("broadcast"), discounts=[2, 2]), customers=50, runs=1)
    assert result.savings.mean == pytest.approx(-280)
    assert result.savings.probability_of_loss == 1
    assert result.savings.standard_error is None


def test_a_plan_made_with_forecast_error_meets_that_error_by_default():
    fields = make_request(values=[72, 66], segments=[segment(mean=1)], forecast={"error_share": 0.05})
    plan = planned(fields)
    usual, exact = (run(plan, customers=2000, runs=400, **o) for o in ({}, {"forecast_error_share": 0}))
    assert usual.forecast_error_share == 0.05
    assert usual.savings.mean == pytest.approx(usual.savings.planned, abs=3 * usual.savings.standard_error)
    assert exact.savings.mean > usual.savings.planned + 6 * usual.savings.standard_error
    assert (codes(usual), codes(exact)) == ([], ["other_forecast_error"])


def test_baseline_noise_pays_customers_who_never_move():
    result = run(one_move(mean=1e9), customers=100_000, runs=1, baseline_error_share=0.3)
    noise = np.random.default_rng(0).lognormal(-math.log(1.09) / 2, math.sqrt(math.log(1.09)), (2, 10**6))
    looks_moved = np.minimum(100 * (noise[0] - 1), 40 * (1 - noise[1])).clip(min=0).mean()
    assert result.payments.overpaid == pytest.approx(0.5 * 10 * looks_moved, rel=0.04)
    assert result.payments.underpaid == 0
    assert result.savings.mean == pytest.approx(-result.payments.overpaid)


def test_baseline_error_changes_credits_by_what_is_over_and_underpaid():
    exact, noisy = (run(one_move(), customers=5000, runs=2, baseline_error_share=e) for e in (0, 0.3))
    assert (exact.payments.overpaid, exact.payments.underpaid) == (0, 0)
    assert min(noisy.payments.overpaid, noisy.payments.underpaid) > 1
    net = noisy.payments.overpaid - noisy.payments.underpaid
    assert noisy.payments.mean - exact.payments.mean == pytest.approx(net)
    assert noisy.load == exact.load


@pytest.mark.parametrize("mechanism", ["robust", "broadcast"])
def test_baseline_error_cannot_touch_a_plan_without_baselines(mechanism):
    exact, noisy = (run(mixed_plan(mechanism), customers=500, runs=2, baseline_error_share=e) for e in (0, 1))
    assert (noisy.savings, noisy.payments) == (exact.savings, exact.payments)
    assert codes(noisy) == ["baseline_unused"]


def test_an_accepted_cycle_is_underpaid_with_a_warning():
    fields = make_request(values=[50, 50], segments=[segment(mean=1e-6)])
    result = run(evaluated(fields, offers=[offer(0, 1, 1, 3), offer(1, 0, 1, 4)]), customers=10, runs=1)
    assert (result.payments.mean, result.payments.underpaid) == (0, pytest.approx(350))
    assert codes(result) == ["cycle_underpaid"]


def test_memory_does_not_grow_with_customers_times_slots():
    plan = evaluated(make_request(values=[100] * 96), offers=[offer(0, 1, 0.5, 10)])
    run(plan, customers=10, runs=1)
    tracemalloc.start()
    run(plan, customers=60_000, runs=1, shape_spread=0.5, baseline_error_share=0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60_000 * 96 * 8 / 2


@pytest.mark.parametrize(
    ("options", "words"),
    [({"customers": 2_000_000, "runs": 501}, "at most 500 runs"), ({"customers": 4}, "5 segments")],
)
def test_a_size_that_cannot_run_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        run(mixed_plan("robust"), **options)


def test_forecast_errors_have_their_size_and_correlation():
    rng = np.random.default_rng(0)
    factors = np.array([draws.forecast_factors(3, 0.05, 0.7, rng) for _ in range(10_000)])
    assert factors.std(axis=0) == pytest.approx(0.05, rel=0.03)
    assert np.corrcoef(factors.T)[0] == pytest.approx([1, 0.7, 0.49], abs=0.03)


def test_customers_differ_by_their_spreads_and_add_up_to_the_segment():
    rng, whole = np.random.default_rng(0), np.array([30.0, 0, 10])
    sizes = draws.spread_factors(0.8, draws.CHUNK_CELLS, rng)
    loads = np.concatenate([load for _, load in draws.customer_loads(whole, sizes, 0.4, rng)])
    shapes = loads[:, 0] / sizes
    assert loads.sum(axis=0) == pytest.approx(whole, rel=1e-10)
    assert (sizes.std() / sizes.mean(), shapes.std() / shapes.mean()) == pytest.approx((0.8, 0.4), rel=0.03)

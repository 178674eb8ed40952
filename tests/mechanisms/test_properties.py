"""What holds on every day, checked on random ones against a separate plain model."""

from collections import Counter
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from offer_engine import plan
from offer_engine.mechanisms.personalized.menu import build_menu, segment_slots
from offer_engine.mechanisms.personalized.pricing import Quotes, price, worths
from offer_engine.mechanisms.personalized.problem import Ranges
from offer_engine.model.offers import origins_within_reach
from tests.support.days import day_of
from tests.support.random_days import random_request
from tests.support.reference import Reference, base_offers, offer

seeds = st.integers(0, 10**6)
personalized = st.sampled_from(["base", "optimized", "robust"])


@given(seeds, personalized)
@settings(max_examples=90)
def test_a_plan_keeps_the_rules_and_its_figures_are_its_own(seed, mechanism):
    request = random_request(seed, mechanism)
    result, reference = plan(request), Reference(request)
    cost, offers = result.cost, [made.model_dump() for made in result.offers]
    load, total = reference.outcome(offers)
    assert result.load.planned_mwh == pytest.approx(load, abs=1e-9)
    assert sum(result.load.planned_mwh) == pytest.approx(sum(reference.load))
    assert (cost.total, cost.baseline) == pytest.approx((total, reference.total([])), rel=1e-10, abs=1e-9)
    assert cost.dictatorial <= result.optimality.lower_bound <= cost.total <= cost.baseline
    assert result.optimality.status == "optimal"
    used, step = Counter(), request["tariff"].get("discount_step")
    for made in result.offers:
        used[made.segment, made.from_slot] += made.fraction
        assert made.fraction > 0
        assert 0 < made.discount <= request["tariff"]["max_discount"]
        assert not step or Decimal(repr(made.discount)) % Decimal(repr(step)) == 0
        assert mechanism != "base" or made.fraction == pytest.approx(
            reference.base_fraction(made.from_slot, made.to_slot)
        )
    assert all(fraction <= 1 for fraction in used.values())
    assert len({(made.segment, made.from_slot, made.to_slot) for made in result.offers}) == len(offers)


def rival(rng, reference, result, spread):
    """A feasible plan: the result's offers, each shaken by `spread`, and a few new ones."""
    tariff, found = (
        reference.request["tariff"],
        {(o.segment, o.from_slot, o.to_slot): o for o in result.offers},
    )
    step, cap = tariff.get("discount_step", 1e-9), tariff["max_discount"]

    def shaken(key):
        fraction, discount = (found[key].fraction, found[key].discount) if key in found else (0, 0)
        if key not in found and rng.random() < spread:
            fraction, discount = rng.random(), rng.exponential(10)
        fraction, discount = np.exp(rng.normal(0, spread, 2)) * (fraction, discount)
        return fraction, min(round(discount / step), cap // step) * step

    offers = []
    for name in reference.segments:
        if result.mechanism == "base":
            discounts = [shaken((name, abs(slot - 1), slot))[1] for slot in reference.slots]
            offers += base_offers(reference, discounts, name)
            continue
        for origin in [None] if result.mechanism == "robust" else reference.slots:
            group = {slot: shaken((name, origin, slot)) for slot in reference.slots if slot != origin}
            full = max(sum(fraction for fraction, _ in group.values()), 1)
            offers += [offer(origin, slot, q / full, r, name) for slot, (q, r) in group.items() if q]
    return offers


@given(seeds, personalized)
def test_no_random_feasible_plan_beats_the_bound(seed, mechanism):
    request = random_request(seed, mechanism, most_slots=5)
    result, reference, rng = plan(request), Reference(request), np.random.default_rng(seed)
    for spread in [1, 0.1, 0.01, 0.001] * 8:
        assert reference.total(rival(rng, reference, result, spread)) >= result.optimality.lower_bound - 1e-6


@given(seeds)
def test_optimized_is_never_behind_base_or_robust(seed):
    bound = plan(random_request(seed, "optimized")).optimality.lower_bound
    assert bound <= min(plan(random_request(seed, other)).cost.total for other in ("base", "robust")) + 1e-6


@given(seeds, personalized)
@settings(max_examples=20)
def test_the_unit_does_not_change_the_total(seed, mechanism):
    request = random_request(seed, mechanism)
    first, forecast = plan(request), request["forecast"]
    hours = forecast["slot_minutes"] / 60
    for unit, factor in (("kW", 1e3), ("GW", 1e-3), ("kWh", 1e3 * hours)):
        values = [value * factor for value in forecast["values"]]
        other = plan(request | {"forecast": forecast | {"unit": unit, "values": values}})
        assert other.optimality.lower_bound - 1e-6 <= first.cost.total
        assert first.optimality.lower_bound - 1e-6 <= other.cost.total
        assert other.cost.savings == pytest.approx(first.cost.savings, rel=2e-4, abs=1e-6)


@given(seeds, st.sampled_from([0.0, 0.25]), st.sampled_from([0.0, 0.3]))
@settings(max_examples=60)
def test_pricing_finds_the_global_minimum_and_its_floor_is_below_every_discount(seed, step, waste):
    day, rng = day_of(random_request(seed, "robust")), np.random.default_rng(seed)
    segment, slot = segment_slots(day)
    moves, wasted = origins_within_reach(day, segment, slot), waste * day.enrolled_mwh.ravel()
    menu = build_menu(day, segment=segment, to_slot=slot, group=segment, moves=moves, wasted_mwh=wasted)
    count, marginal, low = len(menu.group), rng.uniform(0, 100, day.slots), float(rng.choice([0, 3]))
    quotes = Quotes.empty(count)
    price(
        menu, day.packed_laws, marginal, Ranges(np.full(count, low), np.full(count, 60.0)), step, 1e-6, quotes
    )
    grid = np.arange(low, 60.001, step or 0.05)
    least = np.min([worths(menu, day.packed_laws, marginal, np.full(count, each)) for each in grid], axis=0)
    assert worths(menu, day.packed_laws, marginal, quotes.discount) == pytest.approx(quotes.worth, abs=1e-9)
    assert (quotes.floor <= least + 1e-9).all()
    assert (quotes.worth <= quotes.floor + 1.001e-6).all()

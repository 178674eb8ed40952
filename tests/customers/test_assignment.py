import random
from collections import Counter

import numpy as np
import polars as pl
import pytest
from scipy.stats import chi2_contingency

from offer_engine.core.errors import InputError
from offer_engine.customers import assignment
from offer_engine.customers.lookup import look_up
from offer_engine.customers.saved import check_assignment, plan_sha256
from offer_engine.customers.shuffle import hash_ids, ranking
from offer_engine.planning.request import example_request
from tests.support.customers import assigned, evaluated, ids, offer, plan_of, planned, prices_of
from tests.support.days import make_request, segment

HALF = offer(0, 1, 5, 0.5)
TWO_SEGMENTS = [segment("homes", load_share=0.5), segment("shops", load_share=0.3)]


def in_group(done, group):
    return {customer for customer, row in done.rows.items() if row["group"] == group}


def warnings_of(done):
    return {notice.code for notice in done.result.warnings}


def test_the_draw_and_the_fingerprint_never_change(tmp_path):
    hashes = hash_ids(pl.Series(["a", "00123", "Ünï", "x" * 40]))
    assert hashes.tolist() == [0x2541176242BA5F4C, 0x942E83119A1E5224, 0x9F5E4B709753C669, 0xD3ACABF8048EA7C5]
    assert ranking(hash_ids(pl.Series(ids(8))), "order/0/2024-06-03").tolist() == [2, 7, 5, 3, 4, 1, 6, 0]
    done = assigned(tmp_path, plan_of(HALF), list("abcdefgh"), control_share=0.25, seed=7)
    assert (
        "".join(sorted(in_group(done, "offer"))),
        "".join(sorted(in_group(done, "control"))),
    ) == ("deg", "cf")
    assert plan_sha256(done.plan)[:16] == "6892af37d13fff7d"


def test_earlier_moves_go_up_from_0_and_later_ones_down_from_1_nearest_first(tmp_path):
    plan = plan_of(*(offer(2, to, 5, q) for to, q in [(0, 0.1), (1, 0.2), (3, 0.3), (4, 0.15)]), slots=5)
    done = assigned(tmp_path, plan, ids(100))
    destination = {each.id: each.to_slot for each in plan.result.offers}
    found = [([destination[i] for i in c.offer_ids], c.customers) for c in done.result.cohorts]
    assert found == [([1], 20), ([0], 10), ([], 25), ([4], 15), ([3], 30)]
    assert dict(done.result.groups) == {"offer": 75, "no_offer": 25, "control": 0, "opted_out": 0}


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust"])
def test_each_offer_reaches_its_fraction_to_within_one_customer(tmp_path, mechanism):
    plan = planned(example_request() | {"mechanism": mechanism})
    kwh = dict(zip(ids(2000), np.random.default_rng(0).lognormal(8, 0.7, 2000).round().tolist(), strict=True))
    rows = [(customer, size, number % 9 == 0) for number, (customer, size) in enumerate(kwh.items())]
    done = assigned(tmp_path, plan, rows, "customer_id,annual_kwh,opted_out", control_share=0.1)
    origin = {each.id: each.from_slot for each in plan.result.offers}
    in_cohort, reached = Counter(), Counter()
    for customer, row in done.rows.items():
        assert (row["cohort_id"] is None) == (row["group"] in ("control", "opted_out"))
        in_cohort[row["cohort_id"]] += kwh[customer]
    whole = in_cohort.total() - in_cohort[None]
    for cohort in done.result.cohorts:
        assert len({origin[each] for each in cohort.offer_ids}) == len(cohort.offer_ids)
        assert cohort.energy_share == pytest.approx(in_cohort[cohort.id] / whole)
        reached.update(dict.fromkeys(cohort.offer_ids, in_cohort[cohort.id]))
    assert plan.result.offers
    for each in plan.result.offers:
        assert abs(reached[each.id] - each.fraction * whole) <= max(kwh.values())
    assert {each.id: each.fraction * whole for each in done.result.offers} == pytest.approx(dict(reached))
    assert len({tuple(cohort.offer_ids) for cohort in done.result.cohorts}) == len(done.result.cohorts)


def test_the_order_of_the_rows_does_not_matter(tmp_path):
    rows = [(customer, 1000 + number / 7) for number, customer in enumerate(ids(300))]
    first = assigned(tmp_path, plan_of(HALF), rows, "customer_id,annual_kwh", control_share=0.2)
    written = first.table.read_bytes()
    random.Random(0).shuffle(rows)
    second = assigned(tmp_path, plan_of(HALF), rows, "customer_id,annual_kwh", control_share=0.2)
    assert (second.result, second.table.read_bytes()) == (first.result, written)


def test_offers_and_controls_rotate_with_the_day_and_the_seed(tmp_path):
    def draw(start, seed):
        plan = plan_of(HALF, forecast={"start": f"{start}T00:00:00Z"})
        done = assigned(tmp_path, plan, ids(6000), control_share=0.3, seed=seed)
        return [row["group"] for row in done.rows.values()], {cohort.id for cohort in done.result.cohorts}

    groups, cohorts = draw("2024-06-03", 0)
    for other_groups, other_cohorts in (draw("2024-06-04", 0), draw("2024-06-03", 1)):
        table = Counter(zip(groups, other_groups, strict=True))
        assert chi2_contingency([[table[a, b] for a in set(groups)] for b in set(groups)]).pvalue > 0.001
        assert cohorts.isdisjoint(other_cohorts)


def test_controls_are_drawn_apart_from_the_cut(tmp_path):
    offered = in_group(assigned(tmp_path, plan_of(HALF), ids(6000)), "offer")
    controls = in_group(assigned(tmp_path, plan_of(HALF), ids(6000), control_share=0.2), "control")
    assert len(controls) == 1200
    assert len(controls & offered) == pytest.approx(600, abs=50)


def test_expected_is_the_evaluation_of_what_is_reached(tmp_path):
    rows = [("a", 300, "no"), ("b", 300, "no"), ("c", 300, ""), ("d", 100, "YES")]
    done = assigned(tmp_path, plan_of(offer(0, 1, 20, 0.3)), rows, "customer_id,annual_kwh,opted_out")
    request = make_request(values=[100] * 4, segments=[segment(load_share=0.9)])
    reached = evaluated(request | {"offers": [offer(0, 1, 20, 1 / 3)]}).result.cost
    assert dict(done.result.expected) == pytest.approx(dict(reached))
    assert in_group(done, "opted_out") == {"d"}


def test_a_broadcast_has_one_cohort_for_each_segment(tmp_path):
    plan = prices_of(0, 7, segments=TWO_SEGMENTS)
    rows = [(c, "homes" if n < 60 else "shops", n >= 90) for n, c in enumerate(ids(100))]
    done = assigned(tmp_path, plan, rows, "customer_id,segment,opted_out", control_share=0.1)
    assert [(c.segment, c.customers, c.offer_ids) for c in done.result.cohorts] == [
        ("homes", 54, []),
        ("shops", 27, []),
    ]
    assert dict(done.result.groups) == {"offer": 81, "no_offer": 0, "control": 9, "opted_out": 10}
    found = look_up(plan, done.result, done.table, max(in_group(done, "offer")))
    assert [(rule.segment, rule.discount) for rule in found.rules] == [("shops", 7)]
    assert look_up(plan, done.result, done.table, min(in_group(done, "control"))).rules == []


def test_a_segment_without_customers_is_expected_to_do_nothing(tmp_path):
    plan = plan_of(offer(0, 1, 20, segment="shops"), segments=TWO_SEGMENTS)
    done = assigned(tmp_path, plan, [("a", "homes")], "customer_id,segment")
    assert (done.result.expected.discounts, done.result.offers) == (0, [])
    assert "empty_segment" in warnings_of(done)


def test_a_cycle_that_remains_is_warned_of(tmp_path):
    def warnings(fraction):
        return warnings_of(
            assigned(tmp_path, plan_of(offer(0, 1, 5, fraction), offer(1, 0, 5, fraction)), ids(10))
        )

    assert "offer_cycle" not in warnings(0.5)
    assert "offer_cycle" in warnings(0.7)


@pytest.mark.parametrize("output_format", ["csv", "parquet"])
def test_customers_are_looked_up_even_where_cohorts_list_no_offers(tmp_path, monkeypatch, output_format):
    plan, names = plan_of(HALF, offer(2, 1, 9, 0.75)), ["00123", "=1+1", "'=1+1", "'a", "a/b", "-5", "x", "y"]
    listed = assigned(tmp_path, plan, names, output_format=output_format)
    monkeypatch.setattr(assignment, "MAX_LISTED_OFFER_IDS", 2)
    done = assigned(tmp_path, plan, names, output_format=output_format)
    assert {cohort.offer_ids for cohort in done.result.cohorts} == {None}
    assert "offer_ids_omitted" in warnings_of(done)
    offer_ids = {cohort.id: cohort.offer_ids for cohort in listed.result.cohorts}
    for name in names:
        found = look_up(plan, done.result, done.table, name)
        assert (found.customer_id, [each.id for each in found.offers]) == (name, offer_ids[found.cohort_id])
        assert {rule.id for rule in found.rules} == {each.rule_id for each in found.offers}
    assert look_up(plan, done.result, done.table, "123") is None


def test_an_assignment_knows_its_plan(tmp_path):
    done = assigned(tmp_path, plan_of(HALF), ids(2))
    check_assignment(plan_of(HALF), done.result)
    with pytest.raises(InputError, match="another plan"):
        check_assignment(plan_of(offer(0, 1, 6, 0.5)), done.result)

"""Customers who choose for themselves, without the engine's model, are paid what they were promised."""

from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import polars as pl
import pytest
from scipy.stats import ttest_ind

from tests.support.customers import START, assigned, ids, offer, plan_of, planned, series
from tests.support.days import make_request, segment

LOAD_MW = [30, 45, 70, 110, 130, 100, 60, 35]
SLOTS, CUSTOMERS, MEAN_DISCOMFORT = len(LOAD_MW), 8000, 8


def write_energy(path, customers, wh):
    stamps = [stamp for _, stamp, _ in series("", [0] * wh.shape[1])]
    columns = np.repeat(customers, len(stamps)), stamps * len(customers), wh.ravel() / 1000
    pl.DataFrame(dict(zip(["customer_id", "start", "kwh"], columns, strict=True))).write_csv(path)
    return path


def discounts_by_move(done):
    """(customers, origins, destinations) What a kWh earns, by the plan's own words."""
    plan, tables = done.plan.result, defaultdict(lambda: np.zeros((SLOTS, SLOTS)))
    offers = {each.id: each for each in plan.offers}
    for cohort in done.result.cohorts:
        for price in plan.prices:
            tables[cohort.id][:, price.slot] = price.discount
        for each in map(offers.get, cohort.offer_ids):
            tables[cohort.id][slice(None) if each.from_slot is None else each.from_slot, each.to_slot] = (
                each.discount
            )
    return np.array([tables[row["cohort_id"]] for row in done.rows.values()])


def in_a_cycle(chosen):
    position, returns = chosen, np.zeros(chosen.shape, dtype=bool)
    for _ in range(SLOTS):
        position = np.take_along_axis(chosen, position, axis=1)
        returns |= position == np.arange(SLOTS)
    return (returns & (chosen != np.arange(SLOTS))).any(axis=1)


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust", "broadcast"])
def test_each_customer_gets_what_was_promised_and_the_totals_approach_the_plan(tmp_path, mechanism):
    supply = {"tiers": [{"up_to_mw": 50, "price": 10}, {"up_to_mw": 75, "price": 50}, {"price": 105}]}
    plan = planned(make_request(mechanism, LOAD_MW, supply, [segment(mean=MEAN_DISCOMFORT)]))
    rng = np.random.default_rng(3)
    sizes = rng.uniform(0.5, 1.5, CUSTOMERS).round(3)
    done = assigned(tmp_path, plan, zip(ids(CUSTOMERS), sizes, strict=True), "customer_id,annual_kwh")
    usual_wh = np.outer(sizes / sizes.sum(), LOAD_MW).dot(1e6).round().astype(int)
    discounts, distance = discounts_by_move(done), np.abs(np.subtract.outer(range(SLOTS), range(SLOTS)))
    discomfort = rng.exponential(MEAN_DISCOMFORT, (CUSTOMERS, SLOTS, 1)) * distance
    chosen = (discounts - discomfort + rng.uniform(0, 1e-12, discounts.shape)).argmax(axis=2)
    earned = np.take_along_axis(discounts, chosen[..., None], axis=2)[..., 0]
    metered_wh = np.zeros_like(usual_wh)
    np.add.at(metered_wh, (np.arange(CUSTOMERS)[:, None], chosen), usual_wh)

    baselines = write_energy(tmp_path / "usual.csv", ids(CUSTOMERS), usual_wh)
    settled = done.settle(
        write_energy(tmp_path / "metered.csv", ids(CUSTOMERS), metered_wh), baselines=baselines
    )

    paid = defaultdict(Decimal)
    for line in settled.lines:
        paid[line["customer_id"]] += Decimal(line["credit"])
    cyclic = in_a_cycle(chosen)
    assert cyclic.mean() < 0.01
    for row in np.flatnonzero(~cyclic):
        moves = zip(usual_wh[row].tolist(), earned[row].tolist(), strict=True)
        promised, customer = sum(wh * Decimal(repr(discount)) for wh, discount in moves) / 10**6, f"c{row:06}"
        assert paid[customer] == promised
        assert settled.rows[customer]["credit"] == str(promised.quantize(Decimal("0.01"), ROUND_HALF_UP))
    if mechanism == "base":
        moved = chosen != np.arange(SLOTS)
        assert (moved & np.take_along_axis(moved, chosen, axis=1)).any(), "someone should accept a chain"
    assert float(settled.result.totals.credit) == pytest.approx(plan.result.cost.discounts, rel=0.04)
    assert metered_wh.sum(axis=0) / 1e6 == pytest.approx(plan.result.load.planned_mwh, rel=0.04)


def test_the_control_group_tells_a_real_shift_from_credited_noise(tmp_path):
    done = assigned(tmp_path, plan_of(offer(0, 1, 10 * np.log(2)), slots=3), ids(2000), control_share=0.3)
    treated = np.array([row["group"] == "offer" for row in done.rows.values()])
    rng = np.random.default_rng(0)
    baselines = write_energy(tmp_path / "usual.csv", ids(2000), np.full((2000, 3), 2000))
    noisy = rng.integers(1000, 3001, (2000, 3))

    def measured(wh):
        return done.settle(
            write_energy(tmp_path / "metered.csv", ids(2000), wh), baselines=baselines
        ).result.measured

    idle = measured(noisy)
    assert all(slot.low_kwh < 0 < slot.high_kwh for slot in idle)
    assert idle[1].credited_kwh == -idle[0].credited_kwh > idle[1].high_kwh
    assert [slot.planned_kwh for slot in idle] == pytest.approx([-1400, 1400, 0], rel=0.02)
    shifted = noisy + np.outer(treated, [-1000, 1000, 0])
    for slot, truth in zip(measured(shifted), [-1400, 1400, 0], strict=True):
        welch = ttest_ind(
            *(shifted[group, slot.slot] * 1.4 for group in (treated, ~treated)), equal_var=False
        )
        assert (slot.low_kwh, slot.high_kwh) == pytest.approx(welch.confidence_interval())
        assert slot.low_kwh < truth < slot.high_kwh


def test_without_a_control_group_nothing_is_measured(tmp_path):
    done = assigned(tmp_path, plan_of(offer(None, 1, 5), slots=2), ids(3))
    assert done.settle([row for c in ids(3) for row in series(c, [1, 2], START)]).result.measured == []

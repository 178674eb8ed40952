import random
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pytest

from offer_engine.core.errors import InputError
from offer_engine.customers import meters, settlement, slot_sums
from tests.support.customers import START, assigned, ids, offer, plan_of, prices_of, series

FIGURES = ["energy_kwh", "credited_kwh", "charge", "credit", "amount_due"]


@pytest.mark.parametrize("output_format", ["csv", "parquet"])
def test_the_overpayment_example_credits_9_not_14(tmp_path, output_format):
    plan = plan_of(offer(0, 1, 5), offer(1, 2, 9), offer(3, 2, 4))
    done = assigned(tmp_path, plan, ["a"], output_format=output_format).settle(
        series("a", [0, 2000, 2000, 0]), baselines=series("a", [1000] * 4), output_format=output_format
    )
    assert [Decimal(done.rows["a"][name]) for name in FIGURES] == [4000, 2000, 440, 9, 431]
    assert (done.rows["a"]["credit"], done.result.totals.credit) == ("9.00", "9.00")
    assert list(done.rows["a"]) == ["customer_id", "status", "reason", *FIGURES]
    rule = {each.from_slot: each.rule_id for each in plan.result.offers}
    assert [
        list((line | {"credited_kwh": Decimal(line["credited_kwh"])}).items()) for line in done.lines
    ] == [
        [
            ("customer_id", "a"),
            ("rule_id", rule[origin]),
            ("from_slot", str(origin)),
            ("to_slot", str(destination)),
            ("credited_kwh", 1000),
            ("discount", amount),
            ("credit", amount),
        ]
        for origin, destination, amount in [(0, 1, "5"), (3, 2, "4")]
    ]


@pytest.mark.parametrize(
    ("currency", "charge", "credit"), [("CAD", "0.28", "0.01"), ("JPY", "0", "0"), ("KWD", "0.275", "0.005")]
)
def test_money_is_rounded_once_for_each_customer_to_the_minor_unit(tmp_path, currency, charge, credit):
    plan = prices_of(2, 2, tariff={"currency": currency})
    done = assigned(tmp_path, plan, ["a", "b"]).settle(series("a", [1.25, 1.25]) + series("b", [1.25, 1.25]))
    assert [line["credit"] for line in done.lines] == ["0.0025"] * 4
    assert (done.rows["a"]["charge"], done.rows["a"]["credit"]) == (charge, credit)
    assert done.result.totals.credit == str(2 * Decimal(credit))


def test_exports_lower_the_charge_and_earn_no_discount(tmp_path):
    done = assigned(tmp_path, prices_of(50, 20), ["a"]).settle(series("a", [-300, 100]))
    assert [done.rows["a"][name] for name in FIGURES] == ["-200", "100", "-22.00", "2.00", "-24.00"]


def test_only_those_with_an_offer_are_credited_or_need_a_baseline(tmp_path):
    roster = [(customer, customer == "c000000") for customer in ids(6)]
    done = assigned(
        tmp_path, plan_of(offer(0, 1, 10, 0.5), slots=2), roster, "customer_id,opted_out", control_share=0.2
    )
    offered = [customer for customer, row in done.rows.items() if row["group"] == "offer"]
    settled = done.settle(
        [row for c in ids(6) for row in series(c, [0, 200])], baselines=series(offered[0], [100, 100])
    )
    assert settled.codes() == dict.fromkeys(ids(6)) | {offered[1]: "baseline_no_readings"}
    credits = {customer: row["credit"] for customer, row in settled.rows.items()}
    assert credits == dict.fromkeys(ids(6), "0.00") | {offered[0]: "1.00", offered[1]: None}


def test_a_flaw_holds_its_customer_alone_and_says_why(tmp_path):
    good = [1, 2, 3, 4]
    cases = {
        "whole": (series("", good), None),
        "twice": (series("", good) * 2, None),
        "finer": (series("", [0.625] * 16, minutes=15), None),
        "bad on another day": (series("", [*good, "n/a"]), None),
        "event row": ([*series("", good), ("", "2024-06-03T01:24:01Z", "Null")], None),
        "absent": ([], "no_readings"),
        "gap": (series("", [1, 2, None, 4]), "gap"),
        "last gap": (series("", [1, 2, 3, None]), "gap"),
        "finer gap": (series("", [1] * 7 + [None] + [1] * 8, minutes=15), "gap"),
        "conflict": (series("", good) + series("", [1.001]), "conflict"),
        "text": (series("", [1, "abc", 3, 4]), "not_a_number"),
        "blank": (series("", [1, "", 3, 4]), "not_a_number"),
        "infinite": (series("", [1, "inf", 3, "NaN"]), "not_a_number"),
        "huge": (series("", [1, 1e300, 3, 4]), "out_of_range"),
        "huge sum": (series("", [9e6] * 8, minutes=30), "out_of_range"),
        "coarse": (series("", [5, 5], minutes=120), "too_coarse"),
        "daily": (series("", [10]), "too_coarse"),
        "no divisor": (series("", [1] * 6, minutes=40), "too_coarse"),
        "half past": (series("", good, START + timedelta(minutes=30)), "misaligned"),
        "stray value": ([*series("", good), ("", "2024-06-03T02:24:01Z", 1)], "misaligned"),
    }
    rows = [(name, *row[1:]) for name, (readings, _) in cases.items() for row in readings]
    random.Random(0).shuffle(rows)
    done = assigned(tmp_path, prices_of(0, 10, 0, 0), cases).settle(rows[:40], rows[40:])
    assert done.codes() == {name: code for name, (_, code) in cases.items()}
    assert done.rows["gap"]["reason"] == "gap: the reading for 2024-06-03T02:00:00+00:00 is missing"
    assert "01:45:00" in done.rows["finer gap"]["reason"]
    assert "02:24:01" in done.rows["stray value"]["reason"]
    for row in done.rows.values():
        if row["reason"]:
            assert (row["status"], *(row[name] for name in FIGURES)) == ("held", *[None] * 5)
        else:
            assert (row["status"], row["energy_kwh"], row["charge"]) == ("settled", "10", "1.10")
    totals = done.result.totals
    assert (totals.settled, totals.held, totals.charge) == (5, 15, "5.50")
    assert {cause.code: cause.customers for cause in done.result.held}["gap"] == 3
    assert {line["customer_id"] for line in done.lines} == {name for name in cases if not cases[name][1]}
    assert "15 and 60 minutes" in done.warning("mixed_intervals")


def test_a_stated_interval_catches_a_day_that_lacks_every_second_reading(tmp_path):
    rows = series("a", [1, None] * 2, minutes=30) + series("b", [1] * 4, minutes=30)
    done = assigned(tmp_path, prices_of(0, 10), ["a", "b"]).settle(
        rows, meter_options={"interval_minutes": 30}
    )
    assert done.codes() == {"a": "gap", "b": None}


@pytest.mark.parametrize("stamps", ["beginning", "ending"])
def test_the_stamps_beside_a_day_show_that_it_lacks_every_second_reading(tmp_path, stamps):
    ending = stamps == "ending"
    halved, whole, none = [None, 1] * 2 if ending else [1, None] * 2, [1] * 4, [None] * 4
    cases = {
        "both": (whole + halved + whole, "gap"),
        "before": (whole + halved, "gap"),
        "after": (none + halved + whole, "gap"),
        "hourly": (halved * 3, None),
        "half-hourly": (whole * 3, None),
        "flaws beside": ([1, None, "x", 1, *whole, None, 1], None),
    }
    first = START + timedelta(minutes=30 * ending - 120)
    rows = [row for name, (values, _) in cases.items() for row in series(name, values, first, 30)]
    done = assigned(tmp_path, prices_of(0, 50), cases).settle(
        rows + series("stranger", [1], first), meter_options={"stamps": stamps}
    )
    assert done.codes() == {name: code for name, (_, code) in cases.items()}
    assert "T00:30:00" in done.rows["both"]["reason"]
    assert [notice.code for notice in done.result.warnings] == ["mixed_intervals"]


def test_a_baseline_file_that_lacks_every_second_row_is_held_or_pointed_out(tmp_path):
    done = assigned(tmp_path, plan_of(offer(0, 1, 50), slots=2), ["a"])
    readings = series("a", [0, 0, 2, 2], minutes=30)
    alone = done.settle(readings, baselines=series("a", [1, None, 1, None], minutes=30))
    assert "30 and 60 minutes" in alone.warning("mixed_intervals")
    followed = done.settle(readings, baselines=series("a", [1, None, 1, None, 1, 1], minutes=30))
    assert followed.codes() == {"a": "baseline_gap"}


def test_readings_that_are_not_used_are_reported(tmp_path):
    rows = [
        *series("a", [1, 1]),
        *series("b", [1, 1]),
        *series("0a", [1]),
        ("a", "soon", 1),
        *series("", [1]),
    ]
    done = assigned(tmp_path, prices_of(0, 10), ["a"]).settle(
        rows, series("a", [1], START - timedelta(days=9))
    )
    assert done.codes() == {"a": None}
    assert "2, starting with '0a' and 'b'" in done.warning("unknown_customers")
    assert "left out: 2, from row 7" in done.warning("stray_rows")
    assert "meters-1.csv has no row for the plan's day" in done.warning("file_not_used")


def test_totals_and_lines_add_up_whatever_the_blocks(tmp_path, monkeypatch):
    rng = np.random.default_rng(1)
    plan = plan_of(offer(0, 1, 1 / 3, 0.6), offer(1, 2, 7e-9, 0.7), offer(3, 2, 99.9, 0.8))
    done = assigned(tmp_path, plan, ids(200), control_share=0.1)
    readings, baselines = (
        [row for c in ids(199) for row in series(c, rng.uniform(0, 90, 4).round(7))] for _ in "mb"
    )
    random.Random(0).shuffle(readings)
    whole = done.settle(readings, baselines=baselines)
    monkeypatch.setattr(meters, "_MOST_CUSTOMERS", 37)
    split = done.settle(readings, baselines=baselines)
    assert (split.rows, split.lines, split.result.totals) == (whole.rows, whole.lines, whole.result.totals)
    for ours, theirs in zip(split.result.measured, whole.result.measured, strict=True):
        assert dict(ours) == pytest.approx(dict(theirs))
    settled = [row for row in split.rows.values() if row["status"] == "settled"]
    for name in FIGURES:
        assert Decimal(str(getattr(split.result.totals, name))) == sum(Decimal(row[name]) for row in settled)
    for row in settled:
        lines = [line for line in split.lines if line["customer_id"] == row["customer_id"]]
        assert sum(Decimal(line["credited_kwh"]) for line in lines) == Decimal(row["credited_kwh"])
        assert abs(sum(Decimal(line["credit"]) for line in lines) - Decimal(row["credit"])) <= Decimal(
            "0.005"
        )


def test_a_plan_that_pays_on_moved_energy_needs_a_baseline(tmp_path):
    with pytest.raises(InputError, match="baseline: is required"):
        assigned(tmp_path, plan_of(offer(0, 1, 5)), ["a"]).settle(series("a", [1] * 4))


@pytest.mark.parametrize(
    ("old", "new"), [("\nb,", "\na,"), (",offer,", ",control,"), ("20240603", "20240604"), ("group", "")]
)
def test_a_changed_assignment_table_is_refused(tmp_path, old, new):
    done = assigned(tmp_path, prices_of(0, 5), ["a", "b"])
    done.table.write_text(done.table.read_text().replace(old, new))
    with pytest.raises(InputError, match="not the table that this assignment wrote"):
        done.settle(series("a", [1, 1]))


@pytest.mark.parametrize("output_format", ["csv", "parquet"])
def test_progress_rises_and_a_job_stopped_at_any_point_leaves_nothing(tmp_path, monkeypatch, output_format):
    monkeypatch.setattr(meters, "_MOST_CUSTOMERS", 1)
    done, rows = assigned(tmp_path, prices_of(0, 5), ["a", "b"]), series("a", [1, 1]) + series("b", [1, 1])
    fractions = []
    done.settle(rows, progress=lambda fraction, _: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 3
    (tmp_path / "lines").unlink()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for limit in fractions:

        def stop(fraction, _, limit=limit):
            if fraction >= limit:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            done.settle(rows, progress=stop, output_format=output_format)
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_warming_up_compiles_the_kernel_that_a_settlement_uses(tmp_path):
    settlement.warm_up()
    assigned(tmp_path, prices_of(0, 5), ["a"]).settle(series("a", [1, 1]))
    assert len(slot_sums._sum_all.signatures) == 1

"""Evaluations, and the billing rules and warnings that plans share with them."""

import pytest

from offer_engine import InputError, plan
from offer_engine.core.validation import validate
from offer_engine.planning.evaluation_request import EvaluationRequest, OwnOffer
from offer_engine.planning.evaluator import evaluate_plan
from offer_engine.planning.request import example_request
from tests.support.days import make_request, segment
from tests.support.reference import Reference, base_offers, offer


def evaluate(mechanism, own, **parts):
    request = make_request(mechanism, **{"values": [100, 40, 50]} | parts)
    request["discounts" if mechanism == "broadcast" else "offers"] = own
    return evaluate_plan(validate(EvaluationRequest, request))


BASE = base_offers(Reference(make_request(values=[100, 40, 50])), [0, 4, 0])


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust"])
def test_a_plans_own_offers_evaluate_to_the_same_result(mechanism):
    request = example_request() | {"mechanism": mechanism}
    planned = plan(request)
    own = [made.model_dump(include=set(OwnOffer.model_fields)) for made in reversed(planned.offers)]
    evaluated = evaluate_plan(validate(EvaluationRequest, request | {"offers": own}))
    assert evaluated.optimality is None
    assert evaluated.cost.model_dump() == pytest.approx(planned.cost.model_dump(), rel=1e-12)
    assert evaluated.billing == planned.billing


@pytest.mark.parametrize(
    ("mechanism", "own", "field", "cause"),
    [
        ("optimized", None, "offers", "required"),
        ("optimized", [offer(0, 1, 0.6, 4), offer(0, 2, 0.6, 4)], "offers", "from slot 0 that add up to 1.2"),
        ("optimized", [offer(0, 1, 0.1, 4), offer(0, 1, 0.1, 5)], "offers[1]", "repeats"),
        ("optimized", [offer(None, 1, 1, 4)], "offers[0].from_slot", "required"),
        ("optimized", [offer(1, 1, 1, 4)], "offers[0].to_slot", "equals from_slot"),
        ("optimized", [offer(0, 3, 1, 4)], "offers[0].to_slot", "slots 0 to 2"),
        ("optimized", [offer(0, 1, 1, 111)], "offers[0].discount", "at most tariff.flat_rate"),
        ("optimized", [offer(0, 1, 1, 4.05)], "offers[0].discount", "multiple of"),
        ("optimized", [offer(0, 1, 1, 4, "shops")], "offers[0].segment", "['all']"),
        ("robust", [offer(0, 1, 1, 4)], "offers[0].from_slot", "must be null"),
        ("robust", [offer(None, 1, 0.6, 4), offer(None, 2, 0.6, 4)], "offers", "add up to 1.2"),
        ("base", [BASE[0] | {"fraction": 0.5}, BASE[1]], "offers[0].fraction", "0.2727"),
        ("base", [BASE[0], BASE[1] | {"discount": 5}], "offers[1].discount", "one discount"),
        ("base", BASE[:1], "offers", "from slot 2 to slot 1"),
        ("broadcast", [1, 2], "discounts", "2 values but the forecast has 3"),
        ("broadcast", [0, 0.15, 0], "discounts[1]", "multiple of"),
    ],
)
def test_offers_that_break_their_mechanisms_rules_are_refused(mechanism, own, field, cause):
    with pytest.raises(InputError) as refusal:
        evaluate(mechanism, own, tariff={"discount_step": 0.1})
    (fault,) = refusal.value.errors
    assert fault.field == field
    assert cause in fault.message


def test_empty_offers_are_left_out_and_float_noise_is_its_tick():
    own = [offer(0, 1, 0.5, 3 * 0.1), offer(0, 2, 0, 4), offer(2, 1, 1, 0)]
    result = evaluate("optimized", own, tariff={"discount_step": 0.1})
    assert [(made.discount, made.rule_id) for made in result.offers] == [(0.3, result.billing.rules[0].id)]
    assert result.billing.rules[0].rate == 109.7


def test_float_noise_does_not_put_the_last_tick_past_the_cap():
    tariff = {"discount_step": 0.3, "max_discount": 3 * 0.3}
    assert evaluate("optimized", [offer(0, 1, 1, 0.9)], tariff=tariff).offers[0].discount == 0.9
    planned = plan(make_request("optimized", [100, 40, 50], tariff=tariff))
    assert max(made.discount for made in planned.offers) == 0.9
    noisy = [offer(0, 1, 1, 3 * 0.1)]
    result = evaluate("optimized", noisy, tariff={"discount_step": 0.1, "max_discount": 0.3})
    assert result.offers[0].discount == 0.3


def test_rules_speak_on_the_customers_clock_per_kwh_and_unrounded():
    clocks = {"forecast": {"start": "2011-06-06T00:00:00-05:00"}, "tariff": {"timezone": "America/Toronto"}}
    billing = evaluate("optimized", [offer(0, 1, 1, 0.0123456789)], **clocks).billing
    assert (billing.basis, billing.needs_customer_baseline) == ("shifted_energy", True)
    assert billing.rules[0].start.isoformat() == "2011-06-06T01:00:00-05:00"
    assert billing.rules[0].text == (
        "Electricity that you would use between 01:00 and 02:00 on 6 June 2011 "
        "but use between 02:00 and 03:00 on 6 June 2011 instead "
        "earns a discount of 0.0000123456789 CAD per kWh on the usual rate of 0.11."
    )


def test_a_repeated_hour_is_told_apart_by_its_offset():
    forecast = {"start": "2024-11-03T00:00:00-04:00", "timezone": "America/Toronto"}
    billing = evaluate("robust", [offer(None, 1, 1, 5)], forecast=forecast).billing
    assert (billing.basis, billing.needs_customer_baseline) == ("all_energy_in_slot", False)
    assert "between 01:00 (UTC-04:00) and 01:00 (UTC-05:00) on 3 November 2024" in billing.rules[0].text


def test_there_is_one_rule_for_each_segment_destination_and_discount():
    assert [made.rule_id for made in evaluate("base", BASE).offers] == ["rule-1", "rule-1"]
    segments = [segment("homes", load_share=0.5), segment("shops", load_share=0.5)]
    result = evaluate("broadcast", [0, 4, 0], segments=segments)
    assert [(rule.segment, rule.slot) for rule in result.billing.rules] == [("homes", 1), ("shops", 1)]
    assert [price.rate for price in result.prices] == [110, 106, 110]


@pytest.mark.parametrize(
    ("discounts", "parts", "codes"),
    [
        ([0, 3, 0], {}, []),
        ([0, 0, 0], {"tariff": {"flat_rate": 0.11}}, ["flat_rate_unit"]),
        ([0, 0, 0], {"supply": {"prices": [0.09, 0.01, 0.02]}}, ["supply_price_unit"]),
        ([0, 0, 0], {"supply": {"prices": [0, 0, 0]}}, ["zero_prices", "nothing_to_save"]),
        ([0, 0, 0], {"forecast": {"unit": "kW"}}, ["tier_unit", "nothing_to_save"]),
        ([0, 0, 0], {"forecast": {"unit": "GW"}}, ["tier_unit", "nothing_to_save"]),
        ([50, 0, 0], {}, ["loss"]),
        ([0, 0.004, 0], {"segments": [segment(mean=0.02)]}, ["discomfort_unit", "rounding_sensitive"]),
        ([0, 0, 0], {"segments": [segment(mean=0.2)]}, []),
        ([0, 0, 0], {"tariff": {"max_discount": 0.11}}, ["max_discount_unit"]),
        ([0, 0, 0], {"tariff": {"max_discount": 0.2}}, []),
    ],
)
def test_warnings(discounts, parts, codes):
    assert [warning.code for warning in evaluate("broadcast", discounts, **parts).warnings] == codes


def test_an_offer_beyond_the_longest_shift_moves_nothing_and_is_flagged():
    result = evaluate("optimized", [offer(0, 2, 1, 9)], segments=[segment(max_shift_hours=1)])
    assert (result.offers[0].shifted_mwh, result.cost.savings) == (0, 0)
    assert [warning.code for warning in result.warnings] == ["offer_out_of_reach"]

"""Three-slot plans at a flat rate of 110, with discounts that the tests choose."""

from offer_engine.core.validation import validate
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.evaluator import evaluate_plan
from offer_engine.planning.saved import SavedPlan
from tests.support.days import make_request, segment


def saved_plan(mechanism, own, **parts):
    segments = [segment("homes", load_share=0.5), segment("shops", load_share=0.5)]
    request = make_request(mechanism, [100, 40, 30], segments=segments, **parts) | own
    return SavedPlan(request=request, result=evaluate_plan(validate(EvaluationRequest, request)))


def broadcast_plan(discounts=(0, 2.9, 1.23456789), **parts):
    return saved_plan("broadcast", {"discounts": list(discounts)}, **parts)


def robust_plan():
    offers = [
        {"segment": "homes", "to_slot": 1, "fraction": 0.3, "discount": 10},
        {"segment": "homes", "to_slot": 2, "fraction": 0.3, "discount": 20},
        {"segment": "shops", "to_slot": 2, "fraction": 0.5, "discount": 5},
    ]
    return saved_plan("robust", {"offers": offers})

"""`offer-engine evaluate`."""

from offer_engine.cli.documents import RequestFile, read_object
from offer_engine.cli.plan_output import SaveOption, deliver
from offer_engine.cli.terminal import JsonFlag
from offer_engine.core.validation import validate
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.saved import SavedPlan


def evaluate(file: RequestFile, save: SaveOption = None, json: JsonFlag = False) -> None:
    """Cost your own `offers` or broadcast `discounts`, given beside a plan request's fields."""
    request = validate(EvaluationRequest, read_object(file))
    from offer_engine.planning.evaluator import evaluate_plan

    deliver(SavedPlan(request=request, result=evaluate_plan(request)), save=save, json=json)

"""A job's work, inside a worker process."""

import json

from offer_engine.core.validation import validate
from offer_engine.jobs import inside
from offer_engine.jobs.attempts import Order, Success
from offer_engine.jobs.kinds import KINDS
from offer_engine.jobs.storage import outputs_key
from offer_engine.jobs.workbench import Workbench


def load_solvers() -> None:
    import offer_engine.customers.settlement
    import offer_engine.planning.planner  # noqa: F401


def warm_up() -> None:
    """Compiles or loads every kernel that a job may need."""
    from offer_engine.customers import settlement
    from offer_engine.planning import planner

    planner.warm_up()
    settlement.warm_up()


def perform(order: Order, files_url: str) -> Success:
    attempt = order.attempt
    kind, bench = KINDS[attempt.kind], Workbench(order.sources, files_url, inside.report)
    result = kind.run(validate(kind.request, json.loads(order.request)), bench)
    return Success(
        result=result.model_dump_json(),
        summary=kind.summarize(result).model_dump(mode="json", exclude_none=True),
        files=bench.store_outputs(outputs_key(attempt.job_id, attempt.number)),
        measures=kind.measure(result),
    )

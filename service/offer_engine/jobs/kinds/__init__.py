"""Every kind of job. One that is listed here gets its routes, its queue and its metrics."""

from typing import Any

from offer_engine.jobs.kinds import analysis, customers, planning, samples
from offer_engine.jobs.kinds.kind import Kind

_ALL: list[Kind[Any, Any]] = [
    planning.PLAN,
    planning.EVALUATION,
    analysis.COMPARISON,
    analysis.SIMULATION,
    analysis.CALIBRATION,
    customers.ASSIGNMENT,
    customers.SETTLEMENT,
    samples.SAMPLE,
]
KINDS = {kind.name: kind for kind in _ALL}

"""Assignments and settlements as jobs."""

from collections.abc import Iterator
from pathlib import Path

from offer_engine.customers.assignment_schema import AssignmentRequest, AssignmentResult
from offer_engine.customers.saved import plan_date
from offer_engine.customers.settlement_schema import SettlementRequest, SettlementResult
from offer_engine.jobs import sources
from offer_engine.jobs.kinds.kind import Kind
from offer_engine.jobs.schema import JobSummary
from offer_engine.jobs.sources import FILE, Reference, Sources, given
from offer_engine.jobs.workbench import Workbench


def _assignment_references(request: AssignmentRequest) -> Iterator[Reference]:
    yield Reference("plan_id", request.plan_id, sources.PLAN)
    yield Reference("roster_file_id", request.roster_file_id, FILE)


def _assign(request: AssignmentRequest, bench: Workbench) -> AssignmentResult:
    from offer_engine.customers.assignment import assign

    plan = bench.sources.plan(request.plan_id)
    output = bench.folder() / f"assignment-{plan_date(plan)}.{request.output_format}"
    result = assign(plan, request, bench.file(request.roster_file_id), output, bench.progress)
    return result.model_copy(update={"file_id": bench.keep(output)})


def _settlement_references(request: SettlementRequest) -> Iterator[Reference]:
    yield Reference("assignment_id", request.assignment_id, sources.ASSIGNMENT)
    for index, file_id in enumerate(request.meter_file_ids):
        yield Reference(f"meter_file_ids[{index}]", file_id, FILE)
    yield from given("baseline.file_id", request.baseline.file_id if request.baseline else None, FILE)


def _check_baseline(request: SettlementRequest, earlier: Sources) -> None:
    request.check_baseline(earlier.plan_of(request.assignment_id).result)


def _settle(request: SettlementRequest, bench: Workbench) -> SettlementResult:
    from offer_engine.customers.settlement import SettlementFiles, settle

    plan, assignment = bench.sources.assignment(request.assignment_id)
    folder, ending = bench.folder(), f"{plan_date(plan)}.{request.output_format}"
    baseline_id = request.baseline.file_id if request.baseline else None
    files = SettlementFiles(
        assignment=bench.file(assignment.file_id),
        meters=[bench.file(file_id) for file_id in request.meter_file_ids],
        baseline=bench.file(baseline_id) if baseline_id else None,
        output=Path(folder, f"settlement-{ending}"),
        lines=Path(folder, f"settlement-lines-{ending}"),
    )
    result = settle(plan, assignment, request, files, bench.progress)
    return result.model_copy(
        update={"file_id": bench.keep(files.output), "lines_file_id": bench.keep(files.lines)}
    )


ASSIGNMENT = Kind(
    "assignment",
    "Give a plan's offers to the customers of a roster.",
    AssignmentRequest,
    AssignmentResult,
    _assign,
    customer_data=True,
    references=_assignment_references,
    summarize=lambda result: JobSummary(
        savings=result.expected.savings, customers=sum(result.groups.model_dump().values())
    ),
)
SETTLEMENT = Kind(
    "settlement",
    "Work out each assigned customer's charge and credit from meter readings.",
    SettlementRequest,
    SettlementResult,
    _settle,
    customer_data=True,
    references=_settlement_references,
    check=_check_baseline,
    summarize=lambda result: JobSummary(customers=result.totals.settled),
)

"""Files of made-up customers as a job."""

from pathlib import Path

from offer_engine.customers.saved import SavedAssignment
from offer_engine.examples.sample_schema import SampleRequest, SampleResult
from offer_engine.jobs.kinds.kind import Kind
from offer_engine.jobs.sources import ASSIGNMENT, PLAN, given
from offer_engine.jobs.workbench import Workbench


def _make_samples(request: SampleRequest, bench: Workbench) -> SampleResult:
    from offer_engine.examples.samples import write_assignment_samples, write_plan_samples

    if request.plan_id:
        written = write_plan_samples(bench.sources.plan(request.plan_id), request, bench.folder())
    else:
        plan, assignment = bench.sources.assignment(str(request.assignment_id))
        saved, table = SavedAssignment(plan=plan, result=assignment), bench.file(assignment.file_id)
        written = write_assignment_samples(saved, table, request, bench.folder(), bench.progress)
    return SampleResult(**{field: bench.keep(Path(path)) for field, path in written if path})


SAMPLE = Kind(
    "sample",
    "Make files of made-up customers, to try an assignment, a settlement or a calibration.",
    SampleRequest,
    SampleResult,
    _make_samples,
    customer_data=True,
    references=lambda request: [
        *given("plan_id", request.plan_id, PLAN),
        *given("assignment_id", request.assignment_id, ASSIGNMENT),
    ],
)

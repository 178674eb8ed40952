"""Comparisons, simulations and calibrations as jobs."""

from offer_engine.analysis.calibration_schema import CalibrationRequest, CalibrationResult
from offer_engine.analysis.comparison_schema import ComparisonRequest, ComparisonResult
from offer_engine.analysis.simulation_schema import SimulationRequest, SimulationResult
from offer_engine.jobs.kinds.kind import Kind
from offer_engine.jobs.kinds.planning import describe_day
from offer_engine.jobs.schema import JobSummary
from offer_engine.jobs.sources import FILE, PLAN, given
from offer_engine.jobs.workbench import Workbench


def _compare(request: ComparisonRequest, bench: Workbench) -> ComparisonResult:
    from offer_engine.analysis.comparison import compare

    return compare(request, bench.progress)


def _simulate(request: SimulationRequest, bench: Workbench) -> SimulationResult:
    from offer_engine.analysis.simulation import simulate

    return simulate(bench.sources.plan(request.plan_id), request, bench.progress)


def _calibrate(request: CalibrationRequest, bench: Workbench) -> CalibrationResult:
    from offer_engine.analysis.calibration import calibrate

    file_id = request.observations_file_id
    return calibrate(request, bench.file(file_id) if file_id else None, bench.progress)


COMPARISON = Kind(
    "comparison",
    "Plan one day with each mechanism, over a range of flexibility.",
    ComparisonRequest,
    ComparisonResult,
    _compare,
    describe=describe_day,
)
SIMULATION = Kind(
    "simulation",
    "Try a plan on simulated customers, with its assumptions relaxed, for the spread of its savings.",
    SimulationRequest,
    SimulationResult,
    _simulate,
    references=lambda request: given("plan_id", request.plan_id, PLAN),
    check=lambda request, sources: request.check_size(sources.plan(request.plan_id).request),
    describe=lambda request: JobSummary(customers=request.customers),
    summarize=lambda result: JobSummary(savings=result.savings.mean),
)
CALIBRATION = Kind(
    "calibration",
    "Fit each segment's flexibility to a pilot's counts. Naming a file also needs the scope `customers`.",
    CalibrationRequest,
    CalibrationResult,
    _calibrate,
    references=lambda request: given("observations_file_id", request.observations_file_id, FILE),
)

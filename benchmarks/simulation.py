"""Simulation: time in proportion to customers x runs, memory that stays flat, and agreement with the plan."""

import time
from collections.abc import Iterator

import offer_engine
from benchmarks.harness import Table, measure
from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.analysis.simulation import simulate
from offer_engine.analysis.simulation_schema import SimulationOptions
from offer_engine.planning.request import PlanRequest, example_request
from offer_engine.planning.saved import SavedPlan

MEMORY_LIMIT_MIB = 2048
SIZES = [(100_000, 100), (10_000, 100), (100_000, 10), (1_000_000, 10)]
"""Customers and runs. The others are compared with the first."""
EVERY_ERROR = {
    "size_spread": 0.5,
    "shape_spread": 0.5,
    "forecast_error_share": 0.02,
    "baseline_error_share": 0.2,
    "discomfort_scale": 1.2,
}


def run(quick: bool) -> Iterator[Table]:
    plans = {mechanism: _plan(mechanism, "shared", quick) for mechanism in MECHANISMS}
    plans["broadcast, independent"] = _plan("broadcast", "independent", quick)
    shrink = 10 if quick else 1
    yield _scaling(plans, [(customers // shrink, runs // shrink) for customers, runs in SIZES])
    yield _agreement(plans, [1000, 10_000] if quick else [1000, 10_000, 100_000, 1_000_000], 20 // shrink)


def _plan(mechanism: str, correlation: str, quick: bool) -> SavedPlan:
    fields = example_request() | {
        "mechanism": mechanism,
        "solver": {"time_limit_seconds": 1 if quick else 10},
    }
    fields["population"]["segments"][0]["correlation"] = correlation
    request = PlanRequest.model_validate(fields)
    return SavedPlan(request=request, result=offer_engine.plan(request))


def _simulate_seconds(plan: SavedPlan, customers: int, runs: int) -> float:
    """Processor time, without that of loading the kernels."""
    simulate(plan, SimulationOptions(customers=10, runs=1))
    started = time.process_time()
    simulate(plan, SimulationOptions(customers=customers, runs=runs, **EVERY_ERROR))
    return time.process_time() - started


def _scaling(plans: dict[str, SavedPlan], sizes: list[tuple[int, int]]) -> Table:
    rows = []
    for name, plan in plans.items():
        reference = None
        for customers, runs in sizes if name == "optimized" else sizes[:1]:
            measured = measure(_simulate_seconds, plan, customers, runs)
            each = measured.value / (customers * runs)
            reference = reference or each
            figures = [f"{measured.value:.1f}", f"{each / reference:.2f}", f"{measured.peak_mib:.0f}"]
            fits = "yes" if measured.peak_mib < MEMORY_LIMIT_MIB else "NO"
            rows.append([name, f"{customers:,}", str(runs), *figures, fits])
    headers = ["customers", "runs", "CPU seconds", "relative time per customer and run", "peak MiB"]
    return Table("Simulating 24 slots with every error switched on", ["plan", *headers, "under 2 GiB"], rows)


def _agreement(plans: dict[str, SavedPlan], counts: list[int], runs: int) -> Table:
    def kept(plan: SavedPlan, customers: int) -> str:
        savings = simulate(plan, SimulationOptions(customers=customers, runs=runs)).savings
        return f"{savings.mean / savings.planned:.2%}"

    return Table(
        f"Simulated savings over planned savings, with every error at zero ({runs} runs)",
        ["plan", *(f"{count:,} customers" for count in counts)],
        [[name, *(kept(plan, count) for count in counts)] for name, plan in plans.items()],
    )

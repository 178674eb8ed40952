"""Assignment and settlement, beside polars doing the bare minimum with the same files."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.harness import Table, measure
from offer_engine.core.validation import validate
from offer_engine.customers.assignment import assign
from offer_engine.customers.assignment_schema import AssignmentOptions, AssignmentResult
from offer_engine.customers.settlement import SettlementFiles, settle, warm_up
from offer_engine.customers.settlement_schema import SettlementOptions
from offer_engine.planning.planner import make_plan
from offer_engine.planning.request import PlanRequest, example_request
from offer_engine.planning.saved import SavedPlan

HEADERS = ["job", "customers", "rows read", "seconds", "polars", "ratio", "peak MiB"]
ASSIGNMENT = AssignmentOptions(control_share=0.05)
WARM_UP_CUSTOMERS = 100


@dataclass(frozen=True)
class Case:
    title: str
    mechanism: str
    customers: int
    days: int = 0
    """Days of hourly readings to settle, or 0 to assign."""
    baseline: dict[str, object] | None = None


CASES = [
    Case("assign, optimized", "optimized", 1_000_000),
    Case("assign, base", "base", 1_000_000),
    Case("settle, robust", "robust", 1_000_000, 1),
    Case("settle, broadcast", "broadcast", 1_000_000, 1),
    Case("settle, optimized, file of baselines", "optimized", 1_000_000, 1, {"file_id": "baselines"}),
    Case("settle, optimized, 21 days, 5 of 10", "optimized", 100_000, 21, {"rule": {"x": 5, "y": 10}}),
]


def run(quick: bool) -> Iterable[Table]:
    rows = [row(case, case.customers // part) for case in CASES for part in ([100] if quick else [10, 1])]
    title = "Warm, on CSV, beside polars' read, sort and write (assign) or read and group-by (settle)"
    yield Table(title, HEADERS, rows)


def row(case: Case, customers: int) -> list[str]:
    request = validate(PlanRequest, example_request() | {"mechanism": case.mechanism})
    plan = SavedPlan(request=request, result=make_plan(request))
    with TemporaryDirectory() as scratch:
        small, small_bare = prepare(case, plan, WARM_UP_CUSTOMERS, Path(scratch, "small"))
        job, bare = prepare(case, plan, customers, Path(scratch, "full"))
        theirs, ours = measure(warm_seconds, small_bare, bare), measure(warm_seconds, small, job)
    read = customers * (24 * case.days * len(reading_files(case, Path())) or 1)
    figures = (
        f"{ours.value:.2f}",
        f"{theirs.value:.2f}",
        f"{ours.value / theirs.value:.1f}",
        f"{ours.peak_mib:,.0f}",
    )
    return [case.title, f"{customers:,}", f"{read:,}", *figures]


def warm_seconds(small: Callable[[], object], job: Callable[[], object]) -> float:
    """A worker has imported its libraries and loaded its kernels before a job comes."""
    warm_up()
    small()
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def prepare(
    case: Case, plan: SavedPlan, customers: int, folder: Path
) -> tuple[Callable[[], object], Callable[[], object]]:
    """Writes the input files. Returns the engine's job, and the bare minimum."""
    folder.mkdir()
    rng, roster, table = np.random.default_rng(0), folder / "roster.csv", folder / "assignment.csv"
    ids = "C" + pl.Series(rng.permutation(customers)).cast(pl.String).str.zfill(9)
    sizes = rng.lognormal(9, 0.5, customers).round()
    pl.DataFrame(
        {"customer_id": ids, "segment": "all", "annual_kwh": sizes, "opted_out": rng.random(customers) < 0.02}
    ).write_csv(roster)
    assign_roster = partial(assign, plan, ASSIGNMENT, roster, table)
    if not case.days:
        return assign_roster, partial(read_sort_write, roster, table)
    paths = reading_files(case, folder)
    for path in paths:
        write_readings(path, plan, ids, case.days, rng)
    files = SettlementFiles(table, paths[:1], paths[-1], folder / "settlement.csv", folder / "lines.csv")
    options = validate(SettlementOptions, {"baseline": case.baseline})
    return partial(settle_all, plan, assign_roster(), options, files), partial(read_and_group, paths)


def reading_files(case: Case, folder: Path) -> list[Path]:
    has_file = case.baseline and "file_id" in case.baseline
    return [folder / "readings.csv", *([folder / "baselines.csv"] if has_file else [])]


def write_readings(path: Path, plan: SavedPlan, ids: pl.Series, days: int, rng: np.random.Generator) -> None:
    """Meter by meter, in the roster's random order. The last hours are the plan's."""
    hours = range(-24 * (days - 1), 24)
    stamps = pl.Series([(plan.request.forecast.start + timedelta(hours=hour)).isoformat() for hour in hours])
    with path.open("wb") as file:
        for first in range(0, len(ids), step := 2_000_000 // len(stamps)):
            customer, stamp = np.indices((len(ids[first : first + step]), len(stamps))).reshape(2, -1)
            kwh = rng.gamma(4, 0.25, len(stamp)).round(3)
            rows = {"customer_id": ids.gather(first + customer), "start": stamps.gather(stamp), "kwh": kwh}
            pl.DataFrame(rows).write_csv(file, include_header=first == 0)


def settle_all(
    plan: SavedPlan, assignment: AssignmentResult, options: SettlementOptions, files: SettlementFiles
) -> None:
    totals = settle(plan, assignment, options, files).totals
    if totals.held or not totals.credited_kwh:
        raise AssertionError(f"the benchmark's customers should all be settled, but the totals are {totals}")


def read_sort_write(roster: Path, output: Path) -> None:
    pl.read_csv(roster).sort("customer_id").write_csv(output)


def read_and_group(paths: list[Path]) -> None:
    for path in paths:
        pl.read_csv(path).group_by("customer_id").agg(pl.col("kwh").sum())

"""Settles an assignment from meter readings, a block of customers at a time."""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Ints
from offer_engine.core.progress import Progress, portion, silent
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.customers.bills import Biller, Bills
from offer_engine.customers.cohorts import holdings
from offer_engine.customers.crediting import credit_moves, has_cycle
from offer_engine.customers.file_findings import file_notes, file_notices
from offer_engine.customers.lookup import changed_table, read_assignment_table
from offer_engine.customers.meters import Meters
from offer_engine.customers.reading_store import Block
from offer_engine.customers.saved import check_assignment
from offer_engine.customers.settlement_schema import SettlementOptions, SettlementResult
from offer_engine.customers.slot_sums import sum_slots
from offer_engine.customers.tally import Tally
from offer_engine.customers.windows import Windows
from offer_engine.formats.output import table_writer
from offer_engine.formats.output_file import whole_file
from offer_engine.formats.readings import Convention
from offer_engine.model.offers import Offers
from offer_engine.planning.saved import SavedPlan

_READING_SHARE = 0.6


@dataclass(frozen=True)
class SettlementFiles:
    assignment: Path
    meters: Sequence[Path]
    baseline: Path | None
    """The file that `baseline.file_id` names."""
    output: Path
    lines: Path


class _Settled(NamedTuple):
    customers: pl.DataFrame
    metered: Ints
    bills: Bills
    rows: pl.DataFrame


def settle(
    plan: SavedPlan,
    assignment: AssignmentResult,
    options: SettlementOptions,
    files: SettlementFiles,
    progress: Progress = silent,
) -> SettlementResult:
    """Writes a row for each customer of the assignment, in the order of their ids, and the credits' lines."""
    check_assignment(plan, assignment)
    options.check_baseline(plan.result)
    progress(0, "Reading the assignment")
    customers = _assigned_customers(plan, assignment, files.assignment)
    biller, tally = Biller(plan, assignment), Tally(plan, assignment)
    with whole_file(files.output) as output, whole_file(files.lines) as lines, ExitStack() as stack:
        scratch = stack.enter_context(TemporaryFile(dir=output.parent))
        meters = Meters(plan, options, customers["customer_id"], scratch)
        meters.load(files.meters, files.baseline, portion(progress, 0, _READING_SHARE))
        write_rows = stack.enter_context(table_writer(output, options.output_format))
        write_lines = stack.enter_context(table_writer(lines, options.output_format))
        blocks = _settled_blocks(customers, meters, biller, plan.request.customer_clock)
        done = 0
        for block in stack.enter_context(closing(_one_ahead(blocks))):
            write_rows(block.rows)
            write_lines(block.bills.lines)
            tally.add(block.customers, block.rows, block.metered, block.bills.credited_kwh)
            done += len(block.rows)
            fraction = _READING_SHARE + (1 - _READING_SHARE) * done / len(customers)
            progress(fraction, f"Settled {done:,} of {len(customers):,} customers")
        return SettlementResult(
            file_id=str(files.output),
            lines_file_id=str(files.lines),
            currency=plan.result.currency,
            totals=tally.totals(),
            held=tally.held(),
            measured=tally.measured(),
            notes=file_notes(meters.reports),
            warnings=[*file_notices(plan, meters.reports), *meters.notices(), *tally.notices()],
        )


def _settled_blocks(
    customers: pl.DataFrame, meters: Meters, biller: Biller, clock: tzinfo
) -> Iterator[_Settled]:
    for first in range(0, len(customers), meters.block_size):
        block = customers.slice(first, meters.block_size)
        ids, earns = block["customer_id"], (block["group"] == "offer").to_numpy()
        metered, baseline, holds = meters.of_block(first, earns)
        metered[holds.held] = 0
        bills = biller.bill(ids, block["cohort"].to_numpy(), earns & ~holds.held, metered, baseline)
        yield _Settled(block, metered, bills, _rows(ids, holds.reasons(clock), bills.figures))


def _one_ahead(blocks: Iterator[_Settled]) -> Generator[_Settled]:
    """Works out the next block on another thread while the caller writes this one."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, blocks, None)
        while block := coming.result():
            coming = pool.submit(next, blocks, None)
            yield block


def warm_up() -> None:
    """Compiles or loads the kernels of assignment and settlement."""
    zero, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    offers = Offers(zero, zero, one, np.ones(1), np.ones(1))
    held, energy = holdings(offers, zero, one, 1, 2), np.zeros((1, 2), np.int64)
    has_cycle(offers, held)
    credit_moves(offers, held, zero, energy, energy)
    block = Block(np.arange(2), zero, one, np.zeros(1, np.uint8))
    sum_slots(block, Windows.following(0, 2, 60), Convention(False, False, 0))


def _assigned_customers(plan: SavedPlan, assignment: AssignmentResult, path: Path) -> pl.DataFrame:
    """The assignment's table, with segments and cohorts as positions, if it agrees with the result."""
    names = pl.Enum([segment.name for segment in plan.request.population.segments])
    cohorts = pl.Enum([cohort.id for cohort in assignment.cohorts])
    table = read_assignment_table(path).select(
        "customer_id",
        "group",
        pl.col("segment").cast(names, strict=False).to_physical().cast(pl.Int64),
        cohort=pl.col("cohort_id").cast(cohorts, strict=False).to_physical().cast(pl.Int64),
    )
    ids = table["customer_id"]
    if not (ids[1:] > ids[:-1]).all():
        table = table.sort("customer_id")
        ids = table["customer_id"]
    sizes = np.bincount(table["cohort"].drop_nulls().to_numpy(), minlength=len(assignment.cohorts))
    if (
        sizes.tolist() != [cohort.customers for cohort in assignment.cohorts]
        or dict(table["group"].value_counts().iter_rows()) != {g: n for g, n in assignment.groups if n}
        or (table["cohort"].is_null() != table["group"].is_in(["control", "opted_out"])).any()
        or ids.null_count() + table["segment"].null_count()
        or (ids[1:] == ids[:-1]).any()
    ):
        raise changed_table(path)
    return table.with_columns(pl.col("cohort").fill_null(0))


def _rows(ids: pl.Series, reasons: pl.Series, figures: pl.DataFrame) -> pl.DataFrame:
    """A held customer's figures are empty, never zero."""
    settled = pl.lit(reasons.is_null())
    return figures.select(
        ids,
        pl.when(settled).then(pl.lit("settled")).otherwise(pl.lit("held")).alias("status"),
        reasons.alias("reason"),
        *(pl.when(settled).then(name).alias(name) for name in figures.columns),
    )

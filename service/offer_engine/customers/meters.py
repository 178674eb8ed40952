"""A settlement's readings and baselines: loaded once, then served a block of customers at a time."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Ints
from offer_engine.core.errors import InputError
from offer_engine.core.progress import Progress, portion
from offer_engine.customers.baselines import Baselines, History
from offer_engine.customers.file_findings import Reports
from offer_engine.customers.holds import Holds
from offer_engine.customers.reading_store import ReadingStore
from offer_engine.customers.saved import plan_date
from offer_engine.customers.settlement_schema import SettlementOptions
from offer_engine.customers.slot_sums import NEARBY_SLOTS, sum_slots
from offer_engine.customers.windows import Windows
from offer_engine.formats.readings import Customers, read_readings
from offer_engine.formats.readings_columns import Source
from offer_engine.formats.readings_schema import ReadingOptions
from offer_engine.formats.readings_stamps import Period
from offer_engine.formats.wording import listing
from offer_engine.planning.result import Notice
from offer_engine.planning.saved import SavedPlan

_MOST_CELLS, _MOST_CUSTOMERS = 2**20, 2**14
"""The size of a block. Its cells are its customers times their slots, those of earlier days included."""
_FEWEST_SLOTS_OF_A_TREND = 12


def _count_registers(energy: Ints) -> int:
    """The customers whose energy never falls and often rises, from a level above the whole day's rise."""
    if energy.shape[1] < _FEWEST_SLOTS_OF_A_TREND:
        return 0
    rise = energy[:, -1] - energy[:, 0]
    steps = np.diff(energy[(rise > 0) & (rise < energy[:, 0])])
    return int(((steps >= 0).all(axis=1) & ((steps > 0).mean(axis=1) > 0.25)).sum())


class Meters:
    def __init__(
        self, plan: SavedPlan, options: SettlementOptions, ids: pl.Series, scratch: BinaryIO
    ) -> None:
        self._plan, self._options, self._customers = plan, options, Customers(ids)
        self._source = options.baseline if plan.result.billing.needs_customer_baseline else None
        self._history = History(plan, self._source.rule) if self._source and self._source.rule else None
        self._today = Windows.of_plan(plan)
        self._windows = [self._today, *(self._history.windows if self._history else [])]
        cells = sum(windows.starts.size for windows in self._windows)
        self.block_size = min(max(_MOST_CELLS // cells, 1), _MOST_CUSTOMERS)
        self._readings, self._baselines = (
            ReadingStore(scratch, self.block_size, int(self._today.begin[0])) for _ in range(2)
        )
        self._intervals: set[int] = set()
        self._cumulative = 0
        self.reports: Reports = []

    def load(self, meters: Sequence[Path], baseline: Path | None, progress: Progress) -> None:
        options = self._options.meter_options
        loads = [
            (Source(path, f"meter_file_ids[{index}]", "meter_options"), options, self._readings)
            for index, path in enumerate(meters)
        ]
        if self._source and not self._history:
            assert baseline, "the caller fetches the file that the options name"
            options = self._source.file_options or ReadingOptions()
            options = options.model_copy(update={"timezone": options.timezone or loads[0][1].timezone})
            loads.append(
                (Source(baseline, "baseline.file_id", "baseline.file_options"), options, self._baselines)
            )
        sizes = [source.path.stat().st_size + 1 for source, _, _ in loads]
        period, done = self._period(), 0
        for (source, options, store), size in zip(loads, sizes, strict=True):
            part = portion(progress, done / sum(sizes), (done + size) / sum(sizes))
            keep = partial(store.add, len(self.reports))
            report = read_readings(source, options, self._customers, period, keep, part)
            self.reports.append((source.path.name, report))
            if store is self._readings and report.convention != self.reports[0][1].convention:
                raise InputError(
                    source.field,
                    f"{source.path.name} and {meters[0].name} must both hold energy or both power, and stamp "
                    "the same end of each interval; convert one of them",
                )
            done += size

    def of_block(self, first: int, earns: Bools) -> tuple[Ints, Ints | None, Holds]:
        """Metered energy and baselines, as (customers, slots). Only those who `earn` need a baseline."""
        block, convention = self._readings.block(first, len(earns)), self.reports[0][1].convention
        today = sum_slots(block, self._today, convention)
        holds, baseline = Holds.of("", today.flaw[:, 0], today.detail[:, 0]), None
        if self._source:
            found = (
                self._history.baselines(block, convention)
                if self._history
                else self._filed(first, len(earns))
            )
            holds, baseline = holds.then(found.holds, earns), found.energy
            self._add_intervals(found.intervals[earns & ~holds.held])
        self._add_intervals(today.detail[~holds.held])
        self._cumulative += _count_registers(today.energy[~holds.held, 0])
        return today.energy[:, 0], baseline, holds

    def notices(self) -> Iterator[Notice]:
        if self._options.baseline and not self._source:
            yield Notice(
                code="baseline_not_used",
                message=f"The {self._plan.result.mechanism} mechanism pays on metered energy alone, so the "
                "baseline was not used.",
            )
        if self._cumulative:
            yield Notice(
                code="readings_may_be_cumulative",
                message=f"Customers whose readings only rise through the day, as a register's running total "
                f"does: {self._cumulative:,}. They were billed as the energy of each interval. If they are "
                "totals, these bills are wrong: settle again with the differences between readings.",
            )
        if len(self._intervals) > 1:
            minutes = listing(f"{seconds / 60:g}" for seconds in sorted(self._intervals))
            yield Notice(
                code="mixed_intervals",
                message=f"Readings or baselines were settled as intervals of {minutes} minutes. A day that "
                "lacks every second row looks whole at twice the length: if a file keeps one length, give "
                "`interval_minutes` in its options.",
            )

    def _filed(self, first: int, customers: int) -> Baselines:
        sums = sum_slots(self._baselines.block(first, customers), self._today, self.reports[-1][1].convention)
        holds = Holds.of("baseline", sums.flaw[:, 0], sums.detail[:, 0])
        return Baselines(sums.energy[:, 0], holds, intervals=sums.detail)

    def _add_intervals(self, seconds: Ints) -> None:
        self._intervals.update(np.flatnonzero(np.bincount(seconds.ravel())).tolist())

    def _period(self) -> Period:
        request = self._plan.request
        clock, grid = request.customer_clock, request.forecast.clock
        offsets = [[edge.utcoffset() for edge in request.forecast.slot_edges(each)] for each in (clock, grid)]
        return Period(
            begin=np.concatenate([each.begin for each in self._windows]),
            end=np.concatenate([each.end for each in self._windows]),
            margin_seconds=NEARBY_SLOTS * self._today.slot_seconds,
            day=plan_date(self._plan),
            clock=clock,
            # A forecast without a zone says nothing about the grid's clock.
            rival_clock=grid if request.forecast.timezone and offsets[0] != offsets[1] else None,
        )

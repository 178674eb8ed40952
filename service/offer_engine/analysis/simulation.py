"""Tries a plan on individual customers, with each of the paper's assumptions relaxed at will."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from offer_engine.analysis.draws import (
    Stream,
    customer_loads,
    customers_by_segment,
    forecast_factors,
    generator,
    spread_factors,
)
from offer_engine.analysis.programmes import Group, Programme, programme_of
from offer_engine.analysis.simulation_schema import (
    SimulatedLoad,
    SimulatedPayments,
    SimulatedSavings,
    SimulationOptions,
    SimulationResult,
)
from offer_engine.core.arrays import Floats
from offer_engine.core.progress import Progress, silent
from offer_engine.model.day import Day
from offer_engine.planning.arrays import build_day
from offer_engine.planning.result import Notice
from offer_engine.planning.saved import SavedPlan

_ROUNDING = 1e-9
_PERCENTILES = (5, 50, 95)


@dataclass
class _Run:
    """One simulated day, summed over its customers."""

    without_offers_mwh: Floats
    with_offers_mwh: Floats
    paid: float = 0.0
    overpaid: float = 0.0
    underpaid: float = 0.0


def simulate(plan: SavedPlan, options: SimulationOptions, progress: Progress = silent) -> SimulationResult:
    """Each run's savings are measured against the same realized day without offers."""
    options.check_size(plan.request)
    planned_error = plan.request.forecast.error_share
    error = planned_error if options.forecast_error_share is None else options.forecast_error_share
    day = build_day(plan.request)
    programme = programme_of(plan, day, options)
    # The plan prices its forecast error in. A realized day pays the plain tiers.
    supply = replace(day.supply, error_mwh=np.zeros(day.slots))
    savings, payments = np.empty(options.runs), np.zeros(3)
    loads = np.empty((options.runs, day.slots))
    for number in range(options.runs):
        progress(number / options.runs, f"Simulating day {number + 1} of {options.runs}")
        run = _run_day(day, programme, options, error, number)
        production_saved = (supply.cost(run.without_offers_mwh) - supply.cost(run.with_offers_mwh)).sum()
        savings[number], loads[number] = production_saved - run.paid, run.with_offers_mwh
        payments += run.paid, run.overpaid, run.underpaid
    paid, overpaid, underpaid = payments / options.runs
    p05, p50, p95 = np.percentile(loads, _PERCENTILES, axis=0).tolist()
    return SimulationResult(
        mechanism=plan.result.mechanism,
        currency=plan.result.currency,
        forecast_error_share=error,
        savings=_summarize(savings, plan.result.cost.savings),
        payments=SimulatedPayments(mean=paid, overpaid=overpaid, underpaid=underpaid),
        load=SimulatedLoad(p05_mwh=p05, p50_mwh=p50, p95_mwh=p95),
        warnings=list(_warnings(plan, options, error, underpaid)),
    )


def _run_day(day: Day, programme: Programme, options: SimulationOptions, error: float, number: int) -> _Run:
    rng = generator(options.seed, number, Stream.FORECAST)
    miss = forecast_factors(day.slots, error, options.forecast_error_correlation, rng)
    run = _Run(day.load_mwh * miss, day.load_mwh * miss)
    for group in _groups(day, programme, options, miss, number):
        metered, paid, promised = programme.answer(group)
        excess = paid - promised
        excess[np.abs(excess) <= _ROUNDING * promised] = 0
        run.with_offers_mwh += (metered - group.load_mwh).sum(axis=0)
        run.paid += paid.sum()
        run.overpaid += excess[excess > 0].sum()
        run.underpaid -= excess[excess < 0].sum()
    run.with_offers_mwh = run.with_offers_mwh.clip(min=0)  # Rounding can leave an emptied slot at -1e-13.
    return run


def _groups(
    day: Day, programme: Programme, options: SimulationOptions, miss: Floats, number: int
) -> Iterator[Group]:
    """The run's customers, a chunk at a time. They are drawn independently, so their order is random."""
    for segment, customers in enumerate(
        customers_by_segment(options.customers, day.enrolled_mwh.sum(axis=1))
    ):
        size_rng, shape_rng, choice_rng, baseline_rng = (
            generator(options.seed, number, stream, segment)
            for stream in (Stream.SIZE, Stream.SHAPE, Stream.CHOICE, Stream.BASELINE)
        )
        sizes = spread_factors(options.size_spread, customers, size_rng)
        cohort = programme.assign(segment, sizes)
        for chunk, load in customer_loads(
            day.enrolled_mwh[segment] * miss, sizes, options.shape_spread, shape_rng
        ):
            yield Group(segment, cohort[chunk], load, choice_rng, baseline_rng)


def _summarize(savings: Floats, planned: float) -> SimulatedSavings:
    p05, p50, p95 = np.percentile(savings, _PERCENTILES)
    return SimulatedSavings(
        planned=planned,
        mean=savings.mean(),
        standard_error=savings.std(ddof=1) / np.sqrt(len(savings)) if len(savings) > 1 else None,
        p05=p05,
        p50=p50,
        p95=p95,
        probability_of_loss=(savings < 0).mean(),
        by_run=savings.tolist(),
    )


def _warnings(
    plan: SavedPlan, options: SimulationOptions, error: float, underpaid: float
) -> Iterator[Notice]:
    planned_error = plan.request.forecast.error_share
    if planned_error and error != planned_error:
        yield Notice(
            code="other_forecast_error",
            message=f"The planned savings assume a forecast error of {planned_error:g}, "
            f"but {error:g} was simulated, so the two differ even if every customer behaves as planned.",
        )
    if options.baseline_error_share and not plan.result.billing.needs_customer_baseline:
        yield Notice(
            code="baseline_unused",
            message=f"baseline_error_share has no effect: {plan.result.mechanism} needs no baseline.",
        )
    if underpaid and not options.baseline_error_share:
        yield Notice(
            code="cycle_underpaid",
            message=f"Even with exact baselines, customers are underpaid by {underpaid:,.2f} "
            f"{plan.result.currency} in all: some accept a cycle of offers, which no meter shows.",
        )

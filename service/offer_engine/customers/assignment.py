"""Gives a plan's offers to the customers of a roster."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.core.progress import Progress, silent
from offer_engine.customers.assignment_notices import assignment_notices
from offer_engine.customers.assignment_schema import (
    MAX_LISTED_OFFER_IDS,
    AssignedOffer,
    AssignmentOptions,
    AssignmentResult,
    Cohort,
    Group,
    GroupSizes,
)
from offer_engine.customers.cohorts import NO_OFFER, Layout, cut, holdings, lay_out, reached_fractions
from offer_engine.customers.holders import Holders, reached_outcome
from offer_engine.customers.saved import plan_date, plan_sha256
from offer_engine.customers.shuffle import hash_ids, ranking
from offer_engine.formats.output import write_table
from offer_engine.formats.roster import Roster, read_roster
from offer_engine.model.dictatorial import dictatorial_cost
from offer_engine.planning.arrays import build_day, offers_of
from offer_engine.planning.report import cost_of
from offer_engine.planning.result import Cost
from offer_engine.planning.saved import SavedPlan

GROUPS: tuple[Group, ...] = get_args(Group)

_NO_COHORT = -1


@dataclass(frozen=True)
class _Draw:
    """Where each customer of the roster fell."""

    cohort: Ints
    """The layout's cohort, or `_NO_COHORT`."""
    control: Bools
    energy_share: Floats
    """For each of the layout's cohorts, its share of the energy that takes part in its segment."""
    taking_part: Floats
    """For each segment, the share of its energy that is neither opted out nor a control's."""


def assign(
    plan: SavedPlan, options: AssignmentOptions, roster: Path, output: Path, progress: Progress = silent
) -> AssignmentResult:
    """Writes each customer's group and cohort to `output`, in the order of their ids."""
    segments = [segment.name for segment in plan.request.population.segments]
    is_broadcast, fingerprint = plan.result.mechanism == "broadcast", plan_sha256(plan)
    progress(0, "Reading the roster")
    customers = read_roster(roster, options.roster_options, segments)

    progress(0.4, f"Cutting {len(customers.ids):,} customers into cohorts")
    offers = offers_of(plan.request, plan.result.offers)
    layout = lay_out(offers, len(segments))
    draw = _draw(customers, layout, options, f"{options.seed}/{plan_date(plan).isoformat()}")
    sizes = np.bincount(draw.cohort[draw.cohort != _NO_COHORT], minlength=len(layout.start))
    kept = np.flatnonzero((sizes > 0) | is_broadcast)
    first, stop = np.searchsorted(kept, layout.first), np.searchsorted(kept, layout.stop)
    holders = Holders(offers, holdings(offers, first, stop, len(kept), len(plan.result.slots)))
    fractions = reached_fractions(first, stop, draw.energy_share[kept])
    assigned = [
        AssignedOffer(id=offer.id, fraction=fraction, first_cohort=low, last_cohort=high - 1)
        for offer, fraction, low, high in zip(
            plan.result.offers, fractions.tolist(), first.tolist(), stop.tolist(), strict=True
        )
        if low < high
    ]
    prefix = _cohort_prefix(plan, fingerprint, options)
    cohorts = [
        Cohort(
            id=f"{prefix}-{number}",
            segment=segments[layout.segment[index]],
            customers=int(sizes[index]),
            energy_share=float(draw.energy_share[index]),
            offer_ids=offer_ids,
        )
        for number, (index, offer_ids) in enumerate(zip(kept, _offer_ids(plan, holders), strict=True), 1)
    ]

    progress(0.6, "Evaluating the offers as assigned")
    discounted = np.zeros(len(sizes), dtype=bool)
    discounted[kept] = (holders.held != NO_OFFER).any(axis=1) | is_broadcast
    group = _groups(customers, draw, discounted)
    result = AssignmentResult(
        file_id=str(output),
        plan_sha256=fingerprint,
        groups=GroupSizes(**dict(zip(GROUPS, np.bincount(group, minlength=4).tolist(), strict=True))),
        cohorts=cohorts,
        offers=assigned,
        expected=_expected(plan, draw.taking_part, assigned),
        notes=customers.notes,
        warnings=customers.notices,
    )
    result.warnings += assignment_notices(plan, options, result, holders)

    progress(0.8, "Writing the assignment")
    position = np.full(len(sizes) + 1, len(kept))  # The last entry serves `_NO_COHORT`.
    position[kept] = np.arange(len(kept))
    columns = {
        "customer_id": customers.ids,
        "segment": pl.Series(segments).gather(customers.segment),
        "group": pl.Series(GROUPS).gather(group),
        "cohort_id": pl.Series([*(c.id for c in cohorts), None], dtype=pl.String).gather(
            position[draw.cohort]
        ),
    }
    write_table(pl.DataFrame(columns), output, options.output_format)
    return result


def _draw(customers: Roster, layout: Layout, options: AssignmentOptions, name: str) -> _Draw:
    hashes = hash_ids(customers.ids)
    cohort, control = np.full(len(hashes), _NO_COHORT), np.zeros(len(hashes), dtype=bool)
    energy_share, taking_part = np.zeros(len(layout.start)), np.zeros(layout.segment[-1] + 1)
    for segment in range(len(taking_part)):
        members = np.flatnonzero(customers.segment == segment)
        willing = members[~customers.opted_out[members]]
        if controls := int(options.control_share * len(willing) + 0.5):
            control[willing[ranking(hashes[willing], f"control/{name}")[:controls]]] = True
        rest = willing[~control[willing]]
        if not len(rest):
            continue
        rest = rest[ranking(hashes[rest], f"order/{name}")]
        weights, whole = customers.weights[rest], customers.weights[members].sum()
        if len(rest) == len(members):
            taking_part[segment] = 1
        else:
            taking_part[segment] = min(weights.sum() / whole, 1) if whole else len(rest) / len(members)
        if not weights.any():
            weights = np.ones(len(rest))
        cohort[rest] = cut(layout, segment, weights)
        energy_share += np.bincount(cohort[rest], weights, len(energy_share)) / weights.sum()
    return _Draw(cohort, control, energy_share.clip(max=1), taking_part)


def _groups(customers: Roster, draw: _Draw, discounted: Bools) -> Ints:
    """Each customer's position in `GROUPS`."""
    conditions = {"opted_out": customers.opted_out, "control": draw.control, "offer": discounted[draw.cohort]}
    return np.select(list(conditions.values()), list(map(GROUPS.index, conditions)), GROUPS.index("no_offer"))


def _cohort_prefix(plan: SavedPlan, fingerprint: str, options: AssignmentOptions) -> str:
    """Cohort ids are OpenADR targets, so those of another day, plan or draw must differ."""
    tag = hashlib.sha256(f"{fingerprint}/{options.seed}/{float(options.control_share)}".encode()).hexdigest()
    return f"{plan_date(plan):%Y%m%d}-{tag[:6]}"


def _offer_ids(plan: SavedPlan, holders: Holders) -> list[list[str]] | list[None]:
    if np.count_nonzero(holders.held != NO_OFFER) > MAX_LISTED_OFFER_IDS:
        return [None] * len(holders.held)
    ids = np.array([offer.id for offer in plan.result.offers], dtype=object)
    return [ids[row[row != NO_OFFER]].tolist() for row in holders.held]


def _expected(plan: SavedPlan, taking_part: Floats, assigned: list[AssignedOffer]) -> Cost:
    day = build_day(plan.request)
    day = replace(day, enrolled_mwh=day.enrolled_mwh * taking_part[:, None])
    dictatorial = plan.result.cost.dictatorial if (taking_part == 1).all() else dictatorial_cost(day)
    return cost_of(day, reached_outcome(plan, day, assigned), dictatorial)

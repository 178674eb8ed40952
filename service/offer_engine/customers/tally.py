"""Adds up a settlement's rows as they are written."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from offer_engine.core.arrays import Floats, Ints
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.customers.measurement import Moments, can_measure, measure
from offer_engine.customers.settlement_schema import HeldCustomers, MeasuredShift, SettlementTotals
from offer_engine.formats.readings import KWH_DECIMALS
from offer_engine.planning.result import Notice
from offer_engine.planning.saved import SavedPlan

_ENERGY, _MONEY = ["energy_kwh", "credited_kwh"], ["charge", "credit", "amount_due"]


class Tally:
    def __init__(self, plan: SavedPlan, assignment: AssignmentResult) -> None:
        self._plan, self._assignment = plan, assignment
        shape = len(plan.request.population.segments), len(plan.result.slots)
        self._treated, self._controls = Moments(*shape), Moments(*shape)
        self._credited_kwh = np.zeros(shape[1])
        self._sums: list[pl.DataFrame] = []
        self._held: dict[str, HeldCustomers] = {}

    def add(self, customers: pl.DataFrame, rows: pl.DataFrame, metered: Ints, credited_kwh: Floats) -> None:
        """`customers` has the `group` and `segment` of the settlement's `rows`."""
        settled = rows["reason"].is_null()
        self._sums.append(
            rows.select(pl.sum(*_ENERGY, *_MONEY), settled=settled.sum(), held=(~settled).sum())
        )
        self._credited_kwh += credited_kwh
        if not settled.all():
            self._add_held(rows.filter(~settled))
        if self._assignment.groups.control:
            segment = customers["segment"].to_numpy()
            for moments, groups in ((self._treated, ["offer", "no_offer"]), (self._controls, ["control"])):
                members = (customers["group"].is_in(groups) & settled).to_numpy()
                moments.add(segment[members], metered[members] / 10**KWH_DECIMALS)

    def _add_held(self, rows: pl.DataFrame) -> None:
        causes = rows.group_by(code=pl.col("reason").str.extract("^([a-z_]+)"), maintain_order=True)
        for code, count, customer, reason in causes.agg(pl.len(), pl.first("customer_id", "reason")).rows():
            first = HeldCustomers(code=code, customers=0, example_customer_id=customer, example_reason=reason)
            self._held.setdefault(code, first).customers += count

    def totals(self) -> SettlementTotals:
        sums = pl.concat(self._sums).sum().row(0, named=True)
        return SettlementTotals.model_validate(sums | {name: f"{sums[name]:f}" for name in _MONEY})

    def held(self) -> list[HeldCustomers]:
        return sorted(self._held.values(), key=lambda cause: -cause.customers)

    def measured(self) -> list[MeasuredShift]:
        if not can_measure(self._treated, self._controls):
            return []
        return measure(self._plan, self._assignment, self._treated, self._controls, self._credited_kwh)

    def notices(self) -> Iterator[Notice]:
        if self._assignment.groups.control and not can_measure(self._treated, self._controls):
            yield Notice(
                code="control_too_small",
                message="The shift cannot be measured: that takes 2 settled controls, and 2 settled "
                "customers who are neither controls nor opted out.",
            )

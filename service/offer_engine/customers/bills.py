"""From slot energy to each customer's charge and credit, and the lines that explain the credit."""

from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.core.currency import minor_digits
from offer_engine.customers.assignment_schema import AssignmentResult
from offer_engine.customers.cohorts import NO_OFFER
from offer_engine.customers.crediting import credit_moves, credit_slots
from offer_engine.customers.holders import holders_of
from offer_engine.customers.money import Rates, as_kwh
from offer_engine.formats.readings import KWH_DECIMALS
from offer_engine.planning.saved import SavedPlan


class Bills(NamedTuple):
    figures: pl.DataFrame
    """A row for each customer."""
    lines: pl.DataFrame
    credited_kwh: Floats
    """(slots,) Credited energy that ends in each slot, less that which leaves it."""


class Biller:
    """A plan's terms: its offers or, for broadcast, its rules."""

    def __init__(self, plan: SavedPlan, assignment: AssignmentResult) -> None:
        result, rules = plan.result, plan.result.billing.rules
        self._offers, self._held = holders_of(plan, assignment)
        terms = [(o.rule_id, o.from_slot, o.to_slot, o.discount) for o in result.offers]
        if result.mechanism == "broadcast":
            terms = [(rule.id, None, rule.slot, rule.discount) for rule in rules]
            cohort_of = {cohort.segment: row for row, cohort in enumerate(assignment.cohorts)}
            for index, rule in enumerate(rules):
                self._held[cohort_of[rule.segment], rule.slot] = index
        schema = {"rule_id": pl.String, "from_slot": pl.Int32, "to_slot": pl.Int32, "discount": pl.Float64}
        self._terms = pl.DataFrame(terms, schema=schema, orient="row")
        digits = minor_digits(result.currency)
        self._flat_rate = Rates([result.billing.flat_rate], digits)
        self._discounts = Rates(self._terms["discount"].to_list(), digits)
        self._terms = self._terms.with_columns(discount=self._discounts.texts)

    def bill(self, ids: pl.Series, cohort: Ints, earns: Bools, metered: Ints, baseline: Ints | None) -> Bills:
        """Only customers who `earn` are credited. Without a `baseline`, on all energy in a slot."""
        (earners,) = np.nonzero(earns)
        held = self._held[cohort[earners]]
        if baseline is None:
            credited = credit_slots(held != NO_OFFER, metered[earners])
        else:
            credited = credit_moves(
                self._offers, self._held, cohort[earners], baseline[earners], metered[earners]
            )
        places = np.flatnonzero(credited)
        customer = np.repeat(earners, np.count_nonzero(credited, axis=1))
        energy, term = credited.ravel()[places], held.ravel()[places].astype(np.int64)

        everyone, used, credited_total = (
            np.arange(len(ids)),
            metered.sum(axis=1),
            np.zeros(len(ids), np.int64),
        )
        credited_total[earners] = credited.sum(axis=1)
        charge = self._flat_rate.price(used, np.zeros_like(used), everyone, len(ids)).totals
        line_credits, credit = self._discounts.price(energy, term, customer, len(ids))
        figures = {
            "energy_kwh": as_kwh(used),
            "credited_kwh": as_kwh(credited_total),
            "charge": charge,
            "credit": credit,
            "amount_due": charge - credit,
        }
        terms = self._terms[term]
        lines = terms.select(
            ids.gather(customer),
            "rule_id",
            "from_slot",
            "to_slot",
            as_kwh(energy).alias("credited_kwh"),
            "discount",
            line_credits.alias("credit"),
        )
        net = np.bincount(terms["to_slot"].to_numpy(), energy, metered.shape[1]).astype(float)
        if baseline is not None:
            net -= credited.sum(axis=0, dtype=float)
        return Bills(pl.DataFrame(figures), lines, net / 10**KWH_DECIMALS)

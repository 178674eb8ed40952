"""Reads an assignment's table back: all of it, or one customer."""

from pathlib import Path

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.customers.assignment_schema import AssignmentResult, CustomerAssignment
from offer_engine.formats.output import escaped, unescaped
from offer_engine.planning.saved import SavedPlan

_COLUMNS = ["customer_id", "segment", "group", "cohort_id"]


def read_assignment_table(path: Path, customer_id: str | None = None) -> pl.DataFrame:
    """The table that `assign` wrote, or only the row of one customer."""
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    rows = (
        pl.scan_parquet(path, glob=False) if is_parquet else pl.scan_csv(path, infer_schema=False, glob=False)
    )
    if customer_id is not None:
        written = customer_id if is_parquet else escaped(pl.Series([customer_id])).item()
        rows = rows.filter(pl.col("customer_id") == written)
    try:
        table = rows.select(_COLUMNS).collect(engine="streaming")
    except pl.exceptions.PolarsError:
        raise changed_table(path) from None
    return table if is_parquet else table.with_columns(map(unescaped, table["customer_id", "segment"]))


def changed_table(path: Path) -> InputError:
    return InputError(
        "assignment",
        f"{path.name} is not the table that this assignment wrote; restore it, or assign again with the same "
        "plan, roster and seed",
    )


def look_up(
    plan: SavedPlan, assignment: AssignmentResult, table: Path, customer_id: str
) -> CustomerAssignment | None:
    """What a customer gets, or None if the roster did not have them."""
    rows = read_assignment_table(table, customer_id).to_dicts()
    if not rows:
        return None
    customer = CustomerAssignment(**rows[0], offers=[], rules=[])
    if customer.group != "offer":
        return customer
    if plan.result.mechanism == "broadcast":
        customer.rules = [rule for rule in plan.result.billing.rules if rule.segment == customer.segment]
        return customer
    position = [cohort.id for cohort in assignment.cohorts].index(customer.cohort_id or "")
    held = {offer.id for offer in assignment.offers if offer.first_cohort <= position <= offer.last_cohort}
    customer.offers = [offer for offer in plan.result.offers if offer.id in held]
    paying = {offer.rule_id for offer in customer.offers}
    customer.rules = [rule for rule in plan.result.billing.rules if rule.id in paying]
    return customer

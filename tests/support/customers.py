"""Plans, rosters and readings for tests of assignment and settlement."""

import csv
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl

from offer_engine.core.validation import validate
from offer_engine.customers.assignment import assign
from offer_engine.customers.assignment_schema import AssignmentOptions, AssignmentResult
from offer_engine.customers.settlement import SettlementFiles, settle
from offer_engine.customers.settlement_schema import SettlementOptions, SettlementResult
from offer_engine.planning.evaluation_request import EvaluationRequest
from offer_engine.planning.evaluator import evaluate_plan
from offer_engine.planning.planner import make_plan
from offer_engine.planning.request import PlanRequest
from offer_engine.planning.saved import SavedPlan
from tests.support.days import make_request

START = datetime(2024, 6, 3, tzinfo=UTC)


def planned(request):
    checked = validate(PlanRequest, request)
    return SavedPlan(request=checked, result=make_plan(checked))


def evaluated(request):
    return validate(
        SavedPlan, {"request": request, "result": evaluate_plan(validate(EvaluationRequest, request))}
    )


def offer(from_slot, to_slot, discount, fraction=1, segment="all"):
    names = ("segment", "from_slot", "to_slot", "fraction", "discount")
    return dict(zip(names, (segment, from_slot, to_slot, fraction, discount), strict=True))


def plan_of(*offers, slots=4, **parts):
    """A plan with these offers: robust if they have no origin, else optimized."""
    mechanism = "robust" if offers[0]["from_slot"] is None else "optimized"
    return evaluated(make_request(mechanism, [100] * slots, **parts) | {"offers": list(offers)})


def prices_of(*discounts, **parts):
    return evaluated(
        make_request("broadcast", [100] * len(discounts), **parts) | {"discounts": list(discounts)}
    )


def write_rows(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return path


def read_rows(path):
    """Cells as text, whatever the format."""
    is_parquet = Path(path).read_bytes().startswith(b"PAR1")
    table = pl.read_parquet(path).cast(pl.String) if is_parquet else pl.read_csv(path, infer_schema=False)
    return table.to_dicts()


def series(customer, values, start=START, minutes=60):
    """Rows of readings in elapsed time, stamped on the clock of `start`. A value of None is a gap."""
    stamps = (start.astimezone(UTC) + timedelta(minutes=minutes * step) for step in range(len(values)))
    pairs = zip(stamps, values, strict=True)
    return [
        (customer, at.astimezone(start.tzinfo).isoformat(), value) for at, value in pairs if value is not None
    ]


@dataclass
class Settled:
    result: SettlementResult
    rows: dict
    lines: list

    def codes(self):
        """Each customer's cause of being held, or None."""
        return {
            customer: row["reason"] and row["reason"].split(":")[0] for customer, row in self.rows.items()
        }

    def warning(self, code):
        (message,) = [notice.message for notice in self.result.warnings if notice.code == code]
        return message


@dataclass
class Assigned:
    plan: SavedPlan
    result: AssignmentResult
    table: Path

    @property
    def rows(self):
        return {row["customer_id"]: row for row in read_rows(self.table)}

    def settle(self, *meters, baselines=None, progress=lambda *_: None, **options):
        """Each table is a path, or rows of `customer_id,start,kwh`."""
        folder = self.table.parent

        def as_path(table, name):
            return (
                table
                if isinstance(table, Path)
                else write_rows(folder / name, "customer_id,start,kwh", table)
            )

        paths = [as_path(table, f"meters-{number}.csv") for number, table in enumerate(meters)]
        if baselines is not None:
            baselines = as_path(baselines, "baselines.csv")
            options["baseline"] = {"file_id": "baselines"} | options.get("baseline", {})
        files = SettlementFiles(self.table, paths, baselines, folder / "settlement", folder / "lines")
        result = settle(self.plan, self.result, validate(SettlementOptions, options), files, progress)
        return Settled(
            result, {row["customer_id"]: row for row in read_rows(files.output)}, read_rows(files.lines)
        )


def assigned(folder, plan, roster, header="customer_id", **options):
    """`roster` is a path, or rows under `header`; a row of one cell may be its text."""
    if not isinstance(roster, Path):
        rows = ([row] if isinstance(row, str) else row for row in roster)
        roster = write_rows(folder / "roster.csv", header, rows)
    table = folder / "assignment"
    return Assigned(plan, assign(plan, validate(AssignmentOptions, options), roster, table), table)


def ids(count):
    return [f"c{number:06}" for number in range(count)]

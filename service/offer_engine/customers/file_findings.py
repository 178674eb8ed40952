"""What was detected in files of readings, and what was left out of them."""

from collections.abc import Iterator
from datetime import UTC, datetime

import polars as pl

from offer_engine.customers.saved import plan_date
from offer_engine.formats.readings import FileReport
from offer_engine.formats.wording import listing, quote
from offer_engine.planning.result import Notice
from offer_engine.planning.saved import SavedPlan

Reports = list[tuple[str, FileReport]]
"""Each file's name and report."""

_MOST_FILES_NAMED = 20


def file_notes(reports: Reports) -> list[str]:
    """Each note once, with the files that it is about."""
    files: dict[str, list[str]] = {}
    for name, report in reports:
        for note in report.notes:
            files.setdefault(note, []).append(name)
    return [f"{listing(names, 3)}: {note}" for note, names in files.items()]


def file_notices(plan: SavedPlan, reports: Reports) -> Iterator[Notice]:
    clock = plan.request.customer_clock
    if names := [name for name, report in reports if report.assumed_clock]:
        yield Notice(
            code="assumed_timezone",
            message=f"The stamps in {listing(names, 3)} have no UTC offset, and were read on the customers' "
            f"clock, {clock}. If the meters keep another, give `timezone`.",
        )
    if names := [name for name, report in reports if _looks_ending(plan, report)]:
        yield Notice(
            code="stamps_may_end",
            message=f"The stamps in {listing(names, 3)} run from just after a day's start to a day's end, "
            "but were read as beginnings. If they end their intervals, give `stamps` as ending.",
        )
    for name, report in [each for each in reports if not each[1].wanted_rows][:_MOST_FILES_NAMED]:
        first, last = (datetime.fromtimestamp(s, UTC).astimezone(clock).isoformat() for s in report.span)
        yield Notice(
            code="file_not_used",
            message=f"{name} has no row for the plan's day, {plan_date(plan)}, or for a day that a "
            f"baseline needs. Its stamps run from {first} to {last}.",
        )
    for name, report in [each for each in reports if each[1].stray_rows][:_MOST_FILES_NAMED]:
        yield Notice(
            code="stray_rows",
            message=f"Rows of {name} left out: {report.stray_rows:,}, from row {report.first_stray_row}. "
            "Each has no customer, an unreadable stamp, a time that the clock skips, or no value at a time "
            "between whole minutes.",
        )
    unknown = [ids for _, report in reports for ids in report.unknown_ids if len(ids)]
    if unknown:
        ids = pl.concat(unknown).unique().sort()
        yield Notice(
            code="unknown_customers",
            message=f"Customers who have readings but are not in the assignment, and were not billed: "
            f"{len(ids):,}, starting with {listing(map(quote, ids.head(5)))}.",
        )


def _looks_ending(plan: SavedPlan, report: FileReport) -> bool:
    start, clock = plan.result.slots[0].start.timestamp(), plan.request.customer_clock
    first, last, day_start = (
        datetime.fromtimestamp(s, clock).replace(tzinfo=None) for s in (*report.span, start)
    )
    starts_late = 0 < (first - day_start).seconds <= plan.request.forecast.slot_minutes * 60
    return starts_late and last.time() == day_start.time() and not report.convention.ending

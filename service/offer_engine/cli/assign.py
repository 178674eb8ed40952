"""`offer-engine assign`, and what it shares with `settle`."""

import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.cli.documents import PlanFile, read_object, read_plan
from offer_engine.cli.file_options import DecimalMarkOption, EncodingOption, HeaderRowOption, SheetOption
from offer_engine.cli.terminal import JsonFlag, print_json, print_table, progress_bar
from offer_engine.core.errors import Fault, InputError
from offer_engine.core.validation import validate
from offer_engine.customers.assignment_schema import AssignmentOptions, AssignmentResult
from offer_engine.customers.saved import SavedAssignment, plan_date
from offer_engine.formats.output_file import whole_file
from offer_engine.planning.result import Notice
from offer_engine.planning.saved import SavedPlan

_COHORTS_SHOWN = 12


def column_option(name: str) -> Any:
    text = f"The column that stands for {name}, or a unique part of its header."
    return typer.Option(metavar="HEADER", help=text, rich_help_panel="Columns")


CustomerColumnOption = Annotated[str | None, column_option("customer_id")]
OutputFormatOption = Annotated[
    str | None, typer.Option(metavar="csv|parquet", help="By default, by the suffix of --output.")
]


def assign(
    plan_file: PlanFile,
    roster: Annotated[
        Path,
        typer.Argument(
            metavar="ROSTER", help="A table of customer_id; optional segment, annual_kwh, opted_out."
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The table to write.", show_default="assignment.csv")
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(
            help="The file for `settle` and `publish`.", show_default="--output with the suffix .json"
        ),
    ] = None,
    control_share: Annotated[float, typer.Option(help="Share of customers who get nothing, 0 to 1.")] = 0,
    seed: Annotated[int, typer.Option(help="The same seed gives the same assignment.")] = 0,
    output_format: OutputFormatOption = None,
    customer_column: CustomerColumnOption = None,
    segment_column: Annotated[str | None, column_option("segment")] = None,
    annual_kwh_column: Annotated[str | None, column_option("annual_kwh")] = None,
    opted_out_column: Annotated[str | None, column_option("opted_out")] = None,
    sheet: SheetOption = None,
    header_row: HeaderRowOption = None,
    encoding: EncodingOption = None,
    decimal_mark: DecimalMarkOption = None,
    json: JsonFlag = False,
) -> None:
    """Give a plan's offers to the customers of a roster."""
    roster_options = {
        "customer_column": customer_column,
        "segment_column": segment_column,
        "annual_kwh_column": annual_kwh_column,
        "opted_out_column": opted_out_column,
        "sheet": sheet,
        "header_row": header_row,
        "encoding": encoding,
        "decimal_mark": decimal_mark,
    }
    fields = {"control_share": control_share, "seed": seed, "roster_options": roster_options}
    with faults_by_flag():
        options = validate(AssignmentOptions, fields | {"output_format": format_of(output, output_format)})
    output = output or Path(f"assignment.{options.output_format}")
    save = save or _beside(output)
    check_outputs({"--output": output, "--save": save}, [plan_file, roster])
    plan = read_plan(plan_file)

    from offer_engine.customers.assignment import assign as assign_offers

    with tidy_exit(), whole_file(save) as partial, progress_bar() as progress, faults_by_flag():
        result = assign_offers(plan, options, roster, output, progress)
        table = os.path.relpath(output.resolve(), save.resolve().parent)
        saved = SavedAssignment(plan=plan, result=result.model_copy(update={"file_id": table}))
        partial.write_bytes(saved.model_dump_json().encode() + b"\n")
    if json:
        print_json(result)
    else:
        _print_summary(plan, result)
        print(f"Wrote {output}, and {save} for `settle` and `publish`.")


def read_assignment(path: Path) -> SavedAssignment:
    """What `assign` saved, with the path of its table as seen from here."""
    with path.open("rb") as file:
        if path.suffix != ".json" and b"{" not in file.read(100):
            raise InputError(
                str(path), "is not JSON; give the .json file that `assign` saved beside its table"
            )
    data = read_object(path)
    if "plan" not in data:
        raise InputError(str(path), "holds no assignment with its plan; give the file that `assign` saved")
    saved = validate(SavedAssignment, data)
    saved.result.file_id = str(path.resolve().parent / saved.result.file_id)
    return saved


def format_of(output: Path | None, asked: str | None) -> str:
    suffix = output.suffix.lower().removeprefix(".") if output else ""
    if suffix in ("xlsx", "xls", "gz", "zip", "tsv") or (asked and suffix in {"csv", "parquet"} - {asked}):
        raise InputError("--output", f"ends in .{suffix}, but would hold {asked or 'CSV'}; change its suffix")
    return asked or ("parquet" if suffix == "parquet" else "csv")


def check_outputs(outputs: dict[str, Path], inputs: Sequence[Path]) -> None:
    taken = {path.resolve() for path in inputs}
    for flag, path in outputs.items():
        if path.resolve() in taken:
            raise InputError(flag, f"{path} is another of this command's files; choose a new name")
        taken.add(path.resolve())


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Lets SIGTERM unwind the stack as Ctrl-C does, so that unfinished files are removed."""
    usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


@contextmanager
def faults_by_flag() -> Iterator[None]:
    """Names the command's flags where a fault names the request's fields. A file's fault names the file."""
    try:
        yield
    except InputError as error:
        raise InputError.of([Fault(_flag(field), with_flags(text)) for field, text in error.errors]) from None


def with_flags(message: str) -> str:
    return re.sub(r"`([a-z_]+)`", lambda m: m[0] if m[1] in ("expected", "offers") else _flag(m[1]), message)


def _flag(field: str) -> str:
    name = re.sub(r"\[\d+\]", "", field).replace("adjustment.", "adjustment_")
    if not re.fullmatch(r"[a-z_.]+", name) or name == "assignment":
        return field
    return "" if "file_id" in name else "--" + name.rpartition(".")[2].replace("_", "-")


def print_findings(notes: Sequence[str], warnings: Sequence[Notice]) -> None:
    for note in notes:
        print(f"note: {with_flags(note)}")
    for warning in warnings:
        print(f"warning: {with_flags(warning.message)}")


def _beside(output: Path) -> Path:
    """The default for --save. Since the user has not named it, it replaces nothing but an assignment."""
    path = output.with_suffix(".json")
    if path.is_file():
        with path.open("rb") as file:
            if not file.read(8).startswith(b'{"plan":'):
                raise InputError("--save", f"{path} exists and is not an assignment; name the file to write")
    return path


def _print_summary(plan: SavedPlan, result: AssignmentResult) -> None:
    groups, planned, expected = result.groups, plan.result.cost, result.expected
    print(f"{plan.result.mechanism} plan for {plan_date(plan)}: {sum(dict(groups).values()):,} customers")
    print_table(["group", "customers"], [[name, f"{size:,}"] for name, size in groups])
    largest = sorted(result.cohorts, key=lambda cohort: -cohort.customers)[:_COHORTS_SHOWN]
    if len(largest) < len(result.cohorts):
        print(f"The {len(largest)} largest of {len(result.cohorts):,} cohorts:")
    rows = []
    for cohort in largest:
        offers = "many" if cohort.offer_ids is None else str(len(cohort.offer_ids))
        offers = "all prices" if plan.result.mechanism == "broadcast" else offers
        rows.append(
            [cohort.id, cohort.segment, f"{cohort.customers:,}", f"{cohort.energy_share:.2%}", offers]
        )
    print_table(["cohort", "segment", "customers", "energy", "offers"], rows, text_columns=2)
    names = ("discounts", "total", "savings")
    costs = [[name, f"{getattr(planned, name):,.2f}", f"{getattr(expected, name):,.2f}"] for name in names]
    print_table([plan.result.currency, "planned", "as assigned"], costs)
    print_findings(result.notes, result.warnings)

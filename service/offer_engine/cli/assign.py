"""`offer-engine assign`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from offer_engine.cli.customer_files import (
    CustomerColumnOption,
    OutputFormatOption,
    check_outputs,
    column_option,
    faults_by_flag,
    format_of,
    print_findings,
    tidy_exit,
)
from offer_engine.cli.documents import PlanFile, read_plan
from offer_engine.cli.file_options import DecimalMarkOption, EncodingOption, HeaderRowOption, SheetOption
from offer_engine.cli.terminal import JsonFlag, print_json, print_table, progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.customers.assignment_schema import AssignmentOptions, AssignmentResult
from offer_engine.customers.saved import SavedAssignment, plan_date
from offer_engine.formats.output_file import whole_file
from offer_engine.planning.saved import SavedPlan

_COHORTS_SHOWN = 12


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

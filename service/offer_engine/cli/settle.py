"""`offer-engine settle`."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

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
from offer_engine.cli.documents import read_assignment
from offer_engine.cli.file_options import (
    DateOrderOption,
    DecimalMarkOption,
    EncodingOption,
    HeaderRowOption,
    SheetOption,
    StampsOption,
)
from offer_engine.cli.terminal import JsonFlag, print_json, print_table, progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.customers.saved import plan_date
from offer_engine.customers.settlement_schema import SettlementOptions, SettlementResult
from offer_engine.planning.saved import SavedPlan


def _baseline(metavar: str | None, text: str, *flags: str, default: str | bool = False) -> Any:
    panel = "Baselines, for base and optimized"
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel, show_default=default)


def _reading(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="What to read from the file")


def settle(
    assignment_file: Annotated[Path, typer.Argument(metavar="ASSIGNMENT.json", help="What `assign` saved.")],
    readings: Annotated[
        list[Path], typer.Argument(metavar="READINGS...", help="Tables of customer_id, start and kwh.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A row for each customer.", show_default="settlement.csv"),
    ] = None,
    lines: Annotated[
        Path | None, typer.Option(help="The lines of each credit.", show_default="--output with -lines added")
    ] = None,
    output_format: OutputFormatOption = None,
    baseline: Annotated[Path | None, _baseline("FILE", "A table of baselines, in place of a rule.")] = None,
    baseline_like_readings: Annotated[
        bool, _baseline(None, "Read that table with the readings' options.", "--baseline-like-readings")
    ] = False,
    x: Annotated[int | None, _baseline("DAYS", "Rule: the days to average.", "--x", default="5")] = None,
    y: Annotated[int | None, _baseline("DAYS", "Rule: the days to choose from.", "--y", default="10")] = None,
    select: Annotated[str | None, _baseline("highest|middle", "Which X of the Y.", default="highest")] = None,
    lookback_days: Annotated[int | None, _baseline("DAYS", "How far back to look.", default="45")] = None,
    same_day_type: Annotated[
        bool | None,
        _baseline(
            None, "Keep working days and days off apart.", "--same-day-type/--any-day-type", default="apart"
        ),
    ] = None,
    holiday_country: Annotated[str | None, _baseline("CODE", "Whose holidays: DE, CA-ON, GB-ENG.")] = None,
    excluded_dates: Annotated[str | None, _baseline("DATE,DATE", "Earlier event days, left out.")] = None,
    adjustment_cap: Annotated[float | None, _baseline("SHARE", "Adjust to the day by at most this.")] = None,
    adjustment_hours: Annotated[
        float | None, _baseline("HOURS", "The hours to adjust by.", default="3")
    ] = None,
    customer_column: CustomerColumnOption = None,
    time_column: Annotated[str | None, column_option("start")] = None,
    value_column: Annotated[str | None, column_option("kwh")] = None,
    unit: Annotated[
        str | None, _reading("kWh|Wh|MWh|kW|W|MW", "The unit, if not that in the header.")
    ] = None,
    timezone: Annotated[str | None, _reading("ZONE", "The clock of stamps without an offset.")] = None,
    stamps: StampsOption = None,
    interval_minutes: Annotated[int | None, _reading("MINUTES", "The length of every reading.")] = None,
    sheet: SheetOption = None,
    header_row: HeaderRowOption = None,
    encoding: EncodingOption = None,
    decimal_mark: DecimalMarkOption = None,
    date_order: DateOrderOption = None,
    json: JsonFlag = False,
) -> None:
    """Work out each customer's charge and credit from meter readings."""
    meter_options = _given(
        customer_column=customer_column,
        time_column=time_column,
        value_column=value_column,
        unit=unit,
        timezone=timezone,
        stamps=stamps,
        interval_minutes=interval_minutes,
        sheet=sheet,
        header_row=header_row,
        encoding=encoding,
        decimal_mark=decimal_mark,
        date_order=date_order,
    )
    rule = _given(
        x=x,
        y=y,
        select=select,
        lookback_days=lookback_days,
        same_day_type=same_day_type,
        holiday_country=holiday_country,
        excluded_dates=[day.strip() for day in excluded_dates.split(",")] if excluded_dates else None,
        adjustment=_given(cap=adjustment_cap, hours=adjustment_hours) or None,
    )
    source = _baseline_source(baseline, meter_options if baseline_like_readings else None, rule)
    fields = {"baseline": source, "meter_options": meter_options}
    with faults_by_flag():
        options = validate(SettlementOptions, fields | {"output_format": format_of(output, output_format)})
    saved = read_assignment(assignment_file)
    if saved.plan.result.billing.needs_customer_baseline and not source:
        cure = "give a file of baselines, or a rule over earlier readings such as --x 5 --y 10"
        raise InputError(
            "--baseline", f"the {saved.plan.result.mechanism} mechanism pays on moved energy; {cure}"
        )
    table, output = Path(saved.result.file_id), output or Path(f"settlement.{options.output_format}")
    lines = lines or output.with_stem(f"{output.stem}-lines")
    check_outputs(
        {"--output": output, "--lines": lines}, [assignment_file, table, baseline or table, *readings]
    )

    from offer_engine.customers import settlement

    files = settlement.SettlementFiles(table, readings, baseline, output, lines)
    with tidy_exit(), progress_bar() as progress, faults_by_flag():
        result = settlement.settle(saved.plan, saved.result, options, files, progress)
    if json:
        print_json(result)
    else:
        _print_summary(saved.plan, result)


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _baseline_source(
    file: Path | None, file_options: dict[str, object] | None, rule: dict[str, object]
) -> dict[str, object] | None:
    if file and rule:
        raise InputError(
            "--baseline", "cannot be given together with the options of a rule; keep one of them"
        )
    if file:
        return {"file_id": str(file), "file_options": file_options}
    return {"rule": rule} if rule else None


def _print_summary(plan: SavedPlan, result: SettlementResult) -> None:
    totals, currency = result.totals, result.currency
    counts = f"{totals.settled:,} settled, {totals.held:,} held"
    print(f"{plan.result.mechanism} plan for {plan_date(plan)}: {counts}")
    figures = [
        ["energy", f"{totals.energy_kwh:,.3f} kWh"],
        ["credited energy", f"{totals.credited_kwh:,.3f} kWh"],
        ["charge", f"{Decimal(totals.charge):,f} {currency}"],
        ["credit", f"{Decimal(totals.credit):,f} {currency}"],
        ["amount due", f"{Decimal(totals.amount_due):,f} {currency}"],
    ]
    print_table(["", ""], figures)
    for cause in result.held:
        print(f"held: {cause.customers:,}, such as {cause.example_customer_id!r} ({cause.example_reason})")
    if result.measured:
        print("Change in use against the control group, in kWh:")
        starts = plan.request.forecast.slot_edges(plan.request.customer_clock)
        rows = [
            [f"{starts[shift.slot]:%H:%M}", *(f"{kwh:z,.1f}" for name, kwh in shift if name != "slot")]
            for shift in result.measured
        ]
        print_table(["start", "planned", "credited", "measured", "95 % low", "95 % high"], rows)
    print_findings(result.notes, result.warnings)
    print(f"Wrote {result.file_id} and {result.lines_file_id}.")

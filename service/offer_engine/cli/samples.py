"""`offer-engine samples`: files for trying the whole way from a forecast to a bill."""

from pathlib import Path
from typing import Annotated

import typer

from offer_engine.cli.customer_files import faults_by_flag
from offer_engine.cli.documents import read_assignment, read_plan
from offer_engine.cli.terminal import progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from offer_engine.examples.example_day import example_files
from offer_engine.examples.sample_schema import DEFAULT_CUSTOMERS, SampleOptions, SampleResult
from offer_engine.formats.output_file import whole_file


def samples(
    plan: Annotated[
        Path | None, typer.Option(metavar="PLAN.json", help="Make a roster and a pilot for this plan.")
    ] = None,
    assignment: Annotated[
        Path | None,
        typer.Option(metavar="ASSIGNMENT.json", help="Make readings and baselines for what `assign` saved."),
    ] = None,
    folder: Annotated[Path, typer.Option(help="Where to write. Every name starts with sample-.")] = Path(),
    customers: Annotated[int, typer.Option(help="Customers in the roster.")] = DEFAULT_CUSTOMERS,
    seed: Annotated[int, typer.Option(help="The same seed gives the same files.")] = 0,
) -> None:
    """Write the example day's request and forecast file, or files of made-up customers."""
    if plan and assignment:
        raise InputError("--assignment", "cannot be given together with --plan; run the command twice")
    with faults_by_flag():
        options = validate(SampleOptions, {"customers": customers, "seed": seed})
    if plan:
        _print_made(_for_plan(plan, options, folder))
    elif assignment:
        _print_made(_for_assignment(assignment, options, folder))
    else:
        _write_example_day(folder)


def _write_example_day(folder: Path) -> None:
    for name, content in example_files().items():
        with whole_file(folder / name) as partial:
            partial.write_bytes(content)
        print(f"Wrote {folder / name}")
    print("The load is Ontario's on 6 June 2011, as the IESO published it.")


def _for_plan(path: Path, options: SampleOptions, folder: Path) -> SampleResult:
    from offer_engine.examples.samples import write_plan_samples

    plan = read_plan(path)
    with faults_by_flag():
        return write_plan_samples(plan, options, folder)


def _for_assignment(path: Path, options: SampleOptions, folder: Path) -> SampleResult:
    from offer_engine.examples.samples import write_assignment_samples

    saved = read_assignment(path)
    with progress_bar() as progress:
        return write_assignment_samples(saved, Path(saved.result.file_id), options, folder, progress)


def _print_made(result: SampleResult) -> None:
    for path in result.model_dump(exclude_none=True).values():
        print(f"Wrote {path}")
    print("The customers, and all that they do, are made up.")

"""`offer-engine calibrate`: each segment's flexibility from a pilot's counts."""

import json
from pathlib import Path
from typing import Annotated

import typer

from offer_engine.analysis.calibration_schema import (
    CalibrationRequest,
    CalibrationResult,
    FittedDistribution,
    SegmentFit,
)
from offer_engine.cli.documents import read_object
from offer_engine.cli.file_options import DecimalMarkOption, EncodingOption, HeaderRowOption, SheetOption
from offer_engine.cli.terminal import JsonFlag, print_json, print_table, progress_bar
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate


def calibrate(
    pilot: Annotated[
        Path,
        typer.Argument(
            metavar="PILOT",
            help="A table with the columns segment, shift_hours, discount, offered and accepted; "
            "or a request in a .json file, or - for standard input.",
        ),
    ],
    distribution: Annotated[
        FittedDistribution | None,
        typer.Option(help="How discomfort is spread over customers. By default, exponential."),
    ] = None,
    sheet: SheetOption = None,
    header_row: HeaderRowOption = None,
    encoding: EncodingOption = None,
    decimal_mark: DecimalMarkOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit each segment's mean discomfort, exponent and movable share to a pilot's counts."""
    is_request = str(pilot) == "-" or pilot.suffix.lower() == ".json"
    reading = {"sheet": sheet, "header_row": header_row, "encoding": encoding, "decimal_mark": decimal_mark}
    fields = read_object(pilot) if is_request else {"observations_file_id": "local", "file_options": reading}
    request = validate(CalibrationRequest, fields | ({"distribution": distribution} if distribution else {}))
    if is_request and request.observations is None:
        raise InputError("observations_file_id", "names a file on a server; give the table itself as PILOT")

    from offer_engine.analysis import calibration

    with progress_bar() as progress:
        result = calibration.calibrate(request, None if is_request else pilot, progress)
    if as_json:
        print_json(result)
    else:
        _print_summary(result)


def _print_summary(result: CalibrationResult) -> None:
    for note in result.notes:
        print(f"note: {note}")
    for fit in result.fits:
        print(f"Segment {fit.segment}: {fit.accepted:,} of {fit.offered:,} offers accepted. {_goodness(fit)}")
        print_table(
            ["Parameter", "Estimate", "95 % low", "95 % high"],
            (
                [p.name, *("unknown" if v is None else f"{v:.4g}" for v in (p.estimate, p.low, p.high))]
                for p in fit.parameters
            ),
        )
    if result.segments:
        segments = ",\n".join(
            f"  {json.dumps(s.model_dump(exclude_unset=True), ensure_ascii=False)}" for s in result.segments
        )
        print(f"For population.segments of a plan request:\n[\n{segments}\n]")
    for notice in result.warnings:
        print(f"warning: {notice.message}")


def _goodness(fit: SegmentFit) -> str:
    if fit.p_value is None:
        return "The counts are too few to test the fit."
    return (
        f"Deviance {fit.deviance:.1f} on {fit.degrees_of_freedom} degrees of freedom (p = {fit.p_value:.2g})."
    )

"""`offer-engine compare`: the mechanisms side by side on one day."""

from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.analysis.comparison_schema import ComparisonRequest, ComparisonResult
from offer_engine.cli.documents import RequestFile, read_object
from offer_engine.cli.terminal import JsonFlag, money, percent, print_json, print_table, progress_bar
from offer_engine.core.validation import validate

MechanismsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--mechanism",
        metavar="NAME",
        help="base, optimized, robust or broadcast. Repeat it for several. By default, all four.",
    ),
]
ScalesOption = Annotated[
    list[float] | None,
    typer.Option("--discomfort-scale", help="A factor on every discomfort. Repeat it for several."),
]


def compare(
    request_file: RequestFile,
    mechanisms: MechanismsOption = None,
    scales: ScalesOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Plan one day with each mechanism, over a range of flexibility.

    A plan request will do: its own mechanism is ignored.
    """
    request = validate(ComparisonRequest, comparison_fields(request_file, mechanisms, scales))

    from offer_engine.analysis import comparison

    with progress_bar() as progress:
        result = comparison.compare(request, progress)
    if as_json:
        print_json(result)
    else:
        _print_summary(result)


def comparison_fields(path: Path, mechanisms: list[str] | None, scales: list[float] | None) -> dict[str, Any]:
    """The comparison or plan request in a file, with the options in place of its own fields."""
    fields = {name: value for name, value in read_object(path).items() if name != "mechanism"}
    options = {"mechanisms": mechanisms, "discomfort_scales": scales}
    return fields | {name: value for name, value in options.items() if value}


def _print_summary(result: ComparisonResult) -> None:
    cost = result.rows[0].cost
    print(
        f"Without offers the day costs {cost.baseline:,.2f} {result.currency}. "
        f"No mechanism can beat the dictatorial cost of {cost.dictatorial:,.2f}."
    )
    print_table(
        ["Mechanism", "Scale", "Production", "Discounts", "Wasted", "Savings", "Share", "Gap"],
        (
            [
                row.mechanism,
                f"{row.discomfort_scale:g}",
                money(row.cost.production, cost.baseline),
                money(row.cost.discounts, cost.baseline),
                money(row.cost.wasted_discounts, cost.baseline),
                money(row.cost.savings, cost.baseline),
                percent(row.cost.savings_share),
                "optimal" if row.optimality.status == "optimal" else percent(row.optimality.gap),
            ]
            for row in result.rows
        ),
    )
    print("Wasted is the part of the discounts paid on load that would have been in its slot anyway.")
    print("Gap is the most that a plan may miss, as a share of the largest savings not proved impossible.")
    for message in dict.fromkeys(notice.message for row in result.rows for notice in row.warnings):
        print(f"warning: {message}")

"""`offer-engine figures`: the paper's two figures, and a third on errors."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.analysis.simulation_schema import SimulationOptions
from offer_engine.cli.documents import read_object
from offer_engine.cli.terminal import percent, print_json, print_table, progress_bar
from offer_engine.core.validation import validate
from offer_engine.planning.request import DayRequest, example_request

if TYPE_CHECKING:
    from offer_engine.analysis.study import Study


def figures(
    request_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[REQUEST.json]",
            help="A plan request. The paper's customers replace its own. By default, Ontario on 6 June 2011.",
        ),
    ] = None,
    output: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the figures.")] = Path(
        "figures"
    ),
    customers: Annotated[int, typer.Option(help="Customers in each simulation.")] = 20_000,
    runs: Annotated[
        int, typer.Option(help="Runs at each forecast error; a tenth at each baseline error.")
    ] = 100,
    seed: Annotated[int, typer.Option(help="Seed of the simulations.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures' numbers as JSON.")] = False,
) -> None:
    """Draw the paper's two figures, and realized savings as baseline and forecast errors grow."""
    if not find_spec("matplotlib"):
        print("error: drawing needs matplotlib; install offer-engine[figures]", file=sys.stderr)
        raise typer.Exit(1)
    fields = read_object(request_file) if request_file else example_request()
    day = validate(DayRequest, {name: value for name, value in fields.items() if name != "mechanism"})
    options = validate(SimulationOptions, {"customers": customers, "runs": runs, "seed": seed})
    output.mkdir(parents=True, exist_ok=True)

    from offer_engine.analysis.charts import draw_figures
    from offer_engine.analysis.study import run_study

    with progress_bar() as progress:
        study = run_study(day, options, progress)
    paths = draw_figures(study, output)
    if as_json:
        print_json(study)
    else:
        _print_summary(study)
        print("\n".join(f"Wrote {path}" for path in paths))


def _print_summary(study: "Study") -> None:
    rows: dict[float, list[str]] = {}
    for plan in study.plans:
        rows.setdefault(plan.mean, [f"1/{plan.mean:g}"]).append(percent(plan.cost.savings_share))
    print(f"Planned savings on {study.date}, as a share of the day's cost without offers:")
    print_table(["Flexibility", *MECHANISMS], rows.values())
    print("Realized savings at flexibility 1/3:")
    for name, sweeps in (("Forecast error", study.forecast_error), ("Baseline error", study.baseline_error)):
        print_table(
            [name, *MECHANISMS],
            (
                [f"{error:.0%}", *(percent(s.savings[min(index, len(s.savings) - 1)]) for s in sweeps)]
                for index, error in enumerate(sweeps[0].errors)
            ),
        )
    print("The baseline error at which robust overtakes optimized:")
    print_table(
        ["Flexibility", "Movable share", "As credited", "With underpayments made good"],
        (
            [
                f"1/{race.mean:g}",
                f"{race.movable_share:.0%}",
                *(
                    f"not by {race.optimized.errors[-1]:.0%}" if error is None else f"{error:.0%}"
                    for error in (race.overtaken_at, race.overtaken_at_made_whole)
                ),
            ]
            for race in study.races
        ),
    )

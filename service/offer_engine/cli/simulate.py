"""`offer-engine simulate`: a plan tried on individual customers."""

from typing import Annotated, Any

import typer

from offer_engine.analysis.simulation_schema import SimulationOptions, SimulationResult
from offer_engine.cli.documents import PlanFile, read_plan
from offer_engine.cli.terminal import JsonFlag, money, percent, print_json, print_table, progress_bar
from offer_engine.core.validation import validate

_DEFAULT = SimulationOptions()


def _option(field: str) -> Any:
    return typer.Option(help=" ".join(str(SimulationOptions.model_fields[field].description).split()))


def simulate(
    plan_file: PlanFile,
    customers: Annotated[int, _option("customers")] = _DEFAULT.customers,
    runs: Annotated[int, _option("runs")] = _DEFAULT.runs,
    seed: Annotated[int, _option("seed")] = _DEFAULT.seed,
    size_spread: Annotated[float, _option("size_spread")] = _DEFAULT.size_spread,
    shape_spread: Annotated[float, _option("shape_spread")] = _DEFAULT.shape_spread,
    forecast_error_share: Annotated[float | None, _option("forecast_error_share")] = None,
    forecast_error_correlation: Annotated[
        float, _option("forecast_error_correlation")
    ] = _DEFAULT.forecast_error_correlation,
    baseline_error_share: Annotated[float, _option("baseline_error_share")] = _DEFAULT.baseline_error_share,
    discomfort_scale: Annotated[float, _option("discomfort_scale")] = _DEFAULT.discomfort_scale,
    as_json: JsonFlag = False,
) -> None:
    """Try a plan on simulated customers, with errors in the forecast, the baselines and their flexibility."""
    arguments = locals()
    options = validate(SimulationOptions, {name: arguments[name] for name in SimulationOptions.model_fields})
    plan = read_plan(plan_file)
    options.check_size(plan.request)

    from offer_engine.analysis import simulation

    with progress_bar() as progress:
        result = simulation.simulate(plan, options, progress)
    if as_json:
        print_json(result)
    else:
        _print_summary(result, options)


def _print_summary(result: SimulationResult, options: SimulationOptions) -> None:
    savings, payments = result.savings, result.payments
    print(
        f"The {result.mechanism} plan on {options.customers:,} customers, over {options.runs:,} "
        f"run{'s' * (options.runs > 1)} with a forecast error of {percent(result.forecast_error_share)}."
    )
    amounts = {
        "Planned savings": savings.planned,
        "Mean savings": savings.mean,
        "  standard error": savings.standard_error,
        "  5th percentile": savings.p05,
        "  median": savings.p50,
        "  95th percentile": savings.p95,
        "Mean credits": payments.mean,
        "  overpaid": payments.overpaid,
        "  underpaid": payments.underpaid,
    }
    print_table(
        ["", result.currency],
        ([name, money(amount, savings.mean)] for name, amount in amounts.items() if amount is not None),
    )
    if savings.planned > 0:
        print(f"On average it keeps {percent(savings.mean / savings.planned)} of its planned savings.")
    print(f"It loses money in {percent(savings.probability_of_loss)} of the runs.")
    for notice in result.warnings:
        print(f"warning: {notice.message}")

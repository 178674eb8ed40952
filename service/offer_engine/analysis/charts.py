"""Draws a study's three figures. Colours are Okabe and Ito's, and markers and hatching repeat them."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from offer_engine.analysis.comparison_schema import MECHANISMS
from offer_engine.analysis.study import FOCUS_MEAN, MEANS, RIGID, Study, Sweep

_STYLES: dict[str, dict[str, Any]] = {
    "base": {"color": "#E69F00", "marker": "s"},
    "optimized": {"color": "#0072B2", "marker": "o"},
    "robust": {"color": "#009E73", "marker": "^"},
    "broadcast": {"color": "#CC79A7", "marker": "D"},
}
_SHARE = "share of cost without offers"
_DICTATORIAL: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1, "label": "dictatorial"}


def draw_figures(study: Study, folder: Path) -> list[Path]:
    """Writes the figures into `folder` as PNG files."""
    figures = {
        "savings-by-flexibility": _savings,
        "cost-components": _components,
        "savings-by-error": _errors,
    }
    paths = [folder / f"{name}.png" for name in figures]
    for path, draw in zip(paths, figures.values(), strict=True):
        draw(study).savefig(path, dpi=130)
    return paths


def _savings(study: Study) -> Figure:
    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    axes, flexibility = figure.subplots(), [1 / mean for mean in MEANS]
    for mechanism in MECHANISMS:
        shares = [plan.cost.savings_share or 0 for plan in study.plans if plan.mechanism == mechanism]
        axes.plot(flexibility, shares, label=mechanism, **_STYLES[mechanism])
    cost = study.plans[0].cost
    axes.axhline((cost.baseline - cost.dictatorial) / abs(cost.baseline), **_DICTATORIAL)
    axes.set_xscale("log")
    axes.set_xticks(flexibility, [_flexibility(mean) for mean in MEANS])
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    _label(
        axes, f"Savings against flexibility, {study.date}", "Flexibility μ (1 / mean discomfort)", "Savings"
    )
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def _components(study: Study) -> Figure:
    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    axes, costs = figure.subplots(), [plan.cost for plan in study.plans if plan.mean == FOCUS_MEAN]
    whole, bottom = abs(costs[0].baseline), np.zeros(len(costs))
    floor = max(np.floor(costs[0].dictatorial / whole * 10 - 0.5) / 10, 0)
    for name, colour, hatch, amounts in (
        ("production", "#DDDDDD", "", [cost.production for cost in costs]),
        (
            "discounts on moved load",
            "#56B4E9",
            "",
            [cost.discounts - cost.wasted_discounts for cost in costs],
        ),
        ("wasted discounts", "#E69F00", "//", [cost.wasted_discounts for cost in costs]),
        ("savings", "white", "", [cost.savings for cost in costs]),
    ):
        shares = np.array(amounts) / whole
        bars = axes.bar(
            MECHANISMS,
            shares,
            0.55,
            bottom,
            label=name,
            color=colour,
            hatch=hatch,
            edgecolor="#555555",
            lw=0.6,
        )
        for bar, share in zip(bars, shares, strict=True):
            if abs(share) >= 5e-4:
                height = floor + 0.02 if floor > bar.get_y() else bar.get_y() + share / 2
                axes.text(
                    bar.get_x() + bar.get_width() + 0.03, height, f"{share:.1%}", va="center", fontsize=8
                )
        bottom = bottom + shares
    axes.axhline(costs[0].dictatorial / whole, **_DICTATORIAL)
    axes.set_xlim(-0.45, len(costs) - 0.35)
    title = f"Where the cost goes at μ = {_flexibility(FOCUS_MEAN)}, {study.date}"
    if floor:
        axes.set_ylim(floor, 1.01)
        title += f" (axis cut at {floor:.0%})"
    _label(axes, title, "Mechanism", "Cost")
    axes.grid(visible=False)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _errors(study: Study) -> Figure:
    figure = Figure(figsize=(12, 4.8), layout="constrained")
    forecast, baseline, rigid = figure.subplots(1, 3)
    baseline.sharey(forecast)
    race = next(race for race in study.races if (race.mean, race.movable_share) == RIGID)
    focus = f"μ = {_flexibility(FOCUS_MEAN)}, all load movable"
    each = "Baseline error (of a customer's load in a slot)"
    for axes, sweeps, title, error in (
        (forecast, study.forecast_error, focus, "Forecast error (of the grid's load in a slot)"),
        (baseline, study.baseline_error, focus, each),
        (
            rigid,
            [race.optimized, race.robust],
            f"μ = {_flexibility(race.mean)}, {race.movable_share:.0%} of load movable",
            each,
        ),
    ):
        for sweep in sweeps:
            _draw_sweep(axes, sweep, max(other.errors[-1] for other in sweeps))
        axes.axhline(0, color="black", linewidth=0.6)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        _label(axes, title, error, "Mean savings")
    if race.overtaken_at is not None:
        point = race.overtaken_at, race.robust.savings[0]
        text = f"robust overtakes at {race.overtaken_at:.0%}"
        rigid.annotate(
            text, point, (0.97, 0.8), textcoords="axes fraction", ha="right", arrowprops={"arrowstyle": "->"}
        )
    lines = [Line2D([], [], label=mechanism, **style) for mechanism, style in _STYLES.items()]
    lines.append(
        Line2D([], [], color="#555555", linestyle=":", label="if underpaid customers are made whole")
    )
    figure.legend(handles=lines, loc="outside lower center", ncols=5, frameon=False)
    figure.suptitle(f"Realized savings as errors grow, {study.date} (bands are two standard errors)")
    return figure


def _draw_sweep(axes: Axes, sweep: Sweep, widest_error: float) -> None:
    style = _STYLES[sweep.mechanism]
    errors = sweep.errors if len(sweep.errors) > 1 else [0, widest_error]
    savings, margin = np.resize(sweep.savings, len(errors)), 2 * np.array(sweep.standard_errors)
    axes.plot(errors, savings, markersize=5, **style)
    axes.fill_between(errors, savings - margin, savings + margin, color=style["color"], alpha=0.15, lw=0)
    if any(sweep.underpaid):
        axes.plot(errors, sweep.savings_made_whole, color=style["color"], linestyle=":")


def _label(axes: Axes, title: str, across: str, quantity: str) -> None:
    axes.set(title=title, xlabel=across, ylabel=f"{quantity} ({_SHARE})")
    axes.yaxis.set_major_formatter(lambda share, _: f"{round(100 * share, 6):zg}%")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E5E5E5")
    axes.set_axisbelow(True)


def _flexibility(mean: float) -> str:
    return "1" if mean == 1 else f"1/{mean:g}"

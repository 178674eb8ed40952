"""Savings on the real cases beside the checkout, against the best known, with default settings."""

import json
from collections.abc import Iterator

from benchmarks.days import SHARED, Request
from benchmarks.harness import Table
from offer_engine import plan
from offer_engine.analysis.comparison_schema import MECHANISMS


def run(quick: bool) -> Iterator[Table]:
    if paths := sorted(SHARED.glob("cases/*.json"))[: 1 if quick else None]:
        cases = {path.stem: json.loads(path.read_text()) for path in paths}
        yield Table(
            "Savings as a share of the best known, and seconds of search (* not proved optimal)",
            ["day", *MECHANISMS],
            [[name, *(_cell(case, mechanism) for mechanism in MECHANISMS)] for name, case in cases.items()],
        )


def _cell(case: Request, mechanism: str) -> str:
    result = plan(case["request"] | {"mechanism": mechanism})
    known = case["known"]["baseline"] - case["known"][mechanism]["best_known_total"]
    share = f"{result.cost.savings / known:.3%}" if known else f"{result.cost.savings:g} of 0"
    return f"{share}{'*' * (result.optimality.status != 'optimal')}, {result.optimality.solve_seconds:.2f}"

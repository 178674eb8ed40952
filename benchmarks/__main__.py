"""`python -m benchmarks [--quick] [SUITE ...]` prints each suite's tables as Markdown."""

import argparse
import os
from importlib import import_module

SUITES = ["real_days", "solvers", "scaling", "forecast_error", "files", "customers", "simulation", "service"]
"""Each is a module with `run(quick: bool) -> Iterable[Table]`."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    parser.add_argument("--quick", action="store_true", help="small sizes, to check that the suites run")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for suite in options.suites or SUITES:
        for table in import_module(f"benchmarks.{suite}").run(options.quick):
            print(table, flush=True)


if __name__ == "__main__":
    main()

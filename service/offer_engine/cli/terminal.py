"""What commands print: summaries and JSON on standard output, progress on standard error."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer
from pydantic import BaseModel
from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table

from offer_engine.core.progress import Progress

JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as the API returns it.")]

_QUIET_SECONDS = 2.0


def _console(*, stderr: bool = False) -> Console:
    # Without markup, a user's "[red]" stays text.
    stream = sys.stderr if stderr else sys.stdout
    return Console(
        file=stream, markup=False, emoji=False, highlight=False, width=None if stream.isatty() else 160
    )


def print_json(result: BaseModel) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(result.model_dump_json(indent=2).encode() + b"\n")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """A table whose first `text_columns` are aligned left, and whose figures right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_header=any(headers))
    for index, header in enumerate(headers):
        table.add_column(header, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    _console().print(table)


def money(amount: float, largest: float) -> str:
    """Without the cents in a table whose `largest` amount dwarfs them."""
    return f"{amount:z,.{0 if abs(largest) >= 1e5 else 2}f}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:z.1%}"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere, such as in a log, a line every few seconds."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield _progress_lines()
        return
    columns = bars.BarColumn(), bars.TaskProgressColumn(), bars.TextColumn("{task.description}", markup=False)
    with bars.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda fraction, message: bar.update(task, completed=fraction, description=message)


def _progress_lines() -> Progress:
    last = time.monotonic()

    def report(fraction: float, message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= _QUIET_SECONDS:
            last = time.monotonic()
            print(f"{fraction:4.0%} {message}", file=sys.stderr)

    return report

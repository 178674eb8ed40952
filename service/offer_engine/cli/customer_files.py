"""What the commands on customers' files share: their options, outputs and messages."""

import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from offer_engine.core.errors import Fault, InputError
from offer_engine.planning.result import Notice


def column_option(name: str) -> Any:
    text = f"The column that stands for {name}, or a unique part of its header."
    return typer.Option(metavar="HEADER", help=text, rich_help_panel="Columns")


CustomerColumnOption = Annotated[str | None, column_option("customer_id")]
OutputFormatOption = Annotated[
    str | None, typer.Option(metavar="csv|parquet", help="By default, by the suffix of --output.")
]


def format_of(output: Path | None, asked: str | None) -> str:
    suffix = output.suffix.lower().removeprefix(".") if output else ""
    if suffix in ("xlsx", "xls", "gz", "zip", "tsv") or (asked and suffix in {"csv", "parquet"} - {asked}):
        raise InputError("--output", f"ends in .{suffix}, but would hold {asked or 'CSV'}; change its suffix")
    return asked or ("parquet" if suffix == "parquet" else "csv")


def check_outputs(outputs: dict[str, Path], inputs: Sequence[Path]) -> None:
    taken = {path.resolve() for path in inputs}
    for flag, path in outputs.items():
        if path.resolve() in taken:
            raise InputError(flag, f"{path} is another of this command's files; choose a new name")
        taken.add(path.resolve())


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Lets SIGTERM unwind the stack as Ctrl-C does, so that unfinished files are removed."""
    usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


@contextmanager
def faults_by_flag() -> Iterator[None]:
    """Names the command's flags where a fault names the request's fields. A file's fault names the file."""
    try:
        yield
    except InputError as error:
        raise InputError.of([Fault(_flag(field), with_flags(text)) for field, text in error.errors]) from None


def with_flags(message: str) -> str:
    return re.sub(r"`([a-z_]+)`", lambda m: m[0] if m[1] in ("expected", "offers") else _flag(m[1]), message)


def _flag(field: str) -> str:
    name = re.sub(r"\[\d+\]", "", field).replace("adjustment.", "adjustment_")
    if not re.fullmatch(r"[a-z_.]+", name) or name == "assignment":
        return field
    return "" if "file_id" in name else "--" + name.rpartition(".")[2].replace("_", "-")


def print_findings(notes: Sequence[str], warnings: Sequence[Notice]) -> None:
    for note in notes:
        print(f"note: {with_flags(note)}")
    for warning in warnings:
        print(f"warning: {with_flags(warning.message)}")

"""The `offer-engine` command. Each subcommand's module imports its heavy parts only when it runs."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from offer_engine import __version__
from offer_engine.core.errors import InputError

COMMANDS = {
    "Plan a day": ["forecast", "plan", "evaluate"],
    "Know before you send": ["compare", "backtest", "simulate", "calibrate", "figures"],
    "From plan to bill": ["assign", "publish", "settle", "samples"],
    "Run the service": ["serve", "worker", "keys", "prune"],
}
"""By help panel. Module `cli.NAME` holds a function, or a group of commands, called NAME."""


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find the discounts that move tomorrow's load most cheaply, assign them and settle them."""


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    for panel, names in COMMANDS.items():
        for name in names:
            command = getattr(import_module(f"offer_engine.cli.{name}"), name)
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name, rich_help_panel=panel)
            else:
                app.command(name, rich_help_panel=panel)(command)
    return app


def main() -> None:
    """Exits with 2 for bad input, and with 1 where a file or the system fails."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A pipe's code page may lack a segment's letters.
    try:
        build_app()()
    except InputError as error:
        for fault in error.errors:
            print(f"error: {fault}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        print(f"error: {cause}", file=sys.stderr)
        sys.exit(1)

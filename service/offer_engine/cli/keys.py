"""`offer-engine keys`"""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from offer_engine.cli.terminal import print_table
from offer_engine.core.schema import Name, Request
from offer_engine.core.validation import validate
from offer_engine.jobs.scopes import Scope

if TYPE_CHECKING:
    from sqlalchemy import Connection

keys = typer.Typer(
    no_args_is_help=True, help="Create, list and revoke API keys. A running service follows at once."
)


class _Label(Request):
    name: Name


@contextmanager
def _transaction() -> Iterator["Connection"]:
    from offer_engine.jobs.migrate import open_database
    from offer_engine.jobs.settings import load_settings

    with open_database(load_settings()) as database, database.writing() as connection:
        yield connection


@keys.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what the key is for.")],
    scope: Annotated[
        list[Scope] | None,
        typer.Option(help="What the key may do; repeat for several. By default, everything."),
    ] = None,
) -> None:
    """Print a new key. Only its hash is stored, so it cannot be shown again."""
    from offer_engine.jobs import keys as stored

    validate(_Label, {"name": name})
    with _transaction() as connection:
        key, secret = stored.create(connection, name, scope or Scope)
    print(f"Made {key.id} with the scopes {', '.join(key.scopes)}. It is shown only now:", file=sys.stderr)
    print(secret)


@keys.command("list")
def list_keys(as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False) -> None:
    """List the stored keys, without their secrets."""
    from offer_engine.jobs import keys as stored

    with _transaction() as connection:
        found = stored.list_keys(connection)
    if as_json:
        print(json.dumps([key.model_dump(mode="json") for key in found], indent=2))
    elif not found:
        print("No key is stored.")
    else:
        rows = (
            [
                k.id,
                k.name,
                ", ".join(k.scopes),
                *(f"{t:%Y-%m-%d %H:%M}" if t else "" for t in (k.created_at, k.revoked_at)),
            ]
            for k in found
        )
        print_table(["Id", "Name", "Scopes", "Made (UTC)", "Revoked (UTC)"], rows, text_columns=5)


@keys.command()
def revoke(
    key_id: Annotated[str, typer.Argument(metavar="ID", help="The key's id, from `keys list`.")],
) -> None:
    """Refuse a key from now on. Revoking the last one does not open the service."""
    from offer_engine.jobs import keys as stored

    with _transaction() as connection:
        stored.revoke(connection, key_id)
    print(f"Revoked {key_id}.")

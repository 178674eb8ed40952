"""API keys. Only a hash is stored; a key has 256 random bits, so a fast hash is enough."""

import hashlib
import hmac
import secrets
from collections.abc import Iterable
from datetime import datetime

import sqlalchemy as sa

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Result
from offer_engine.jobs.scopes import Scope
from offer_engine.jobs.tables import api_keys, has_id, now


class Key(Result):
    id: str
    name: str
    scopes: list[Scope]
    created_at: datetime
    revoked_at: datetime | None


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create(connection: sa.Connection, name: str, scopes: Iterable[Scope]) -> tuple[Key, str]:
    """A new key, and its secret, which starts with its id."""
    key_id = f"key_{secrets.token_hex(6)}"
    key = Key(id=key_id, name=name, scopes=sorted(set(scopes)), created_at=now(), revoked_at=None)
    secret = f"{key.id}_{secrets.token_hex(32)}"
    connection.execute(api_keys.insert(), key.model_dump() | {"sha256": digest(secret)})
    return key, secret


def list_keys(connection: sa.Connection) -> list[Key]:
    rows = connection.execute(api_keys.select().order_by(api_keys.c.created_at)).mappings()
    return [Key.model_validate(dict(row)) for row in rows]


def revoke(connection: sa.Connection, key_id: str) -> None:
    since = sa.func.coalesce(api_keys.c.revoked_at, sa.literal(now(), api_keys.c.revoked_at.type))
    if not connection.execute(
        api_keys.update().where(has_id(api_keys, key_id)).values(revoked_at=since)
    ).rowcount:
        raise InputError("ID", "is not the id of a key; `offer-engine keys list` shows them")


def find(connection: sa.Connection, secret: str) -> Key | None:
    """The key that `secret` proves, unless it is revoked."""
    named = api_keys.select().where(
        has_id(api_keys, secret.rpartition("_")[0]), api_keys.c.revoked_at.is_(None)
    )
    row = connection.execute(named).mappings().first()
    return (
        Key.model_validate(dict(row)) if row and hmac.compare_digest(row["sha256"], digest(secret)) else None
    )


def any_made(connection: sa.Connection) -> bool:
    """Revoked keys count, so that revoking the last key locks the service rather than opening it."""
    return connection.scalar(sa.select(api_keys.c.id).limit(1)) is not None

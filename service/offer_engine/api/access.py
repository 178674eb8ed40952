"""Who may call what."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple

from fastapi import HTTPException, Request, Security
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer, SecurityScopes
from starlette.datastructures import Headers
from structlog.contextvars import bind_contextvars

from offer_engine.core.loopback import is_loopback
from offer_engine.jobs import keys
from offer_engine.jobs.database import Database
from offer_engine.jobs.scopes import Scope

HOW_TO_MAKE_A_KEY = "Make one with `offer-engine keys create NAME`, or set OFFER_ENGINE_API_KEYS."

_bearer = HTTPBearer(
    scheme_name="ApiKey",
    description="A key from `offer-engine keys create`. A service without keys, on loopback, needs none.",
    auto_error=False,
)


class Caller(NamedTuple):
    id: str
    scopes: frozenset[Scope] = frozenset(Scope)

    def require(self, scopes: Iterable[str]) -> None:
        if missing := [scope for scope in scopes if scope not in self.scopes]:
            raise HTTPException(403, f"This call needs a key with the scope {' and '.join(missing)}.")


class Gate:
    """A service is open only on loopback, and only until its first key is made."""

    def __init__(self, database: Database, environment_keys: Iterable[str], *, on_loopback: bool) -> None:
        self._database = database
        self._known = [(keys.digest(key), Caller(_environment_id(key))) for key in environment_keys]
        self._locked = bool(self._known) or not on_loopback

    def own_key(self) -> str:
        """A key for this process to call itself with. It is not stored, and leaves an open service open."""
        secret = secrets.token_hex(32)
        self._known.append((keys.digest(secret), Caller("local")))
        return secret

    async def is_open(self) -> bool:
        self._locked = self._locked or await self._database.read(keys.any_made)
        return not self._locked

    async def identify(self, secret: str | None) -> Caller:
        if await self.is_open():
            return Caller("local")
        if secret:
            given = keys.digest(secret)
            if matches := [caller for known, caller in self._known if hmac.compare_digest(known, given)]:
                return matches[0]
            if key := await self._database.read(keys.find, secret):
                return Caller(key.id, frozenset(key.scopes))
        cause = (
            "This API key is unknown or revoked." if secret else "Send a key as `Authorization: Bearer KEY`."
        )
        raise HTTPException(401, f"{cause} {HOW_TO_MAKE_A_KEY}", {"WWW-Authenticate": "Bearer"})

    async def refuse_foreign(self, headers: Headers) -> None:
        """Without keys, any web page could call the service through its visitor's browser."""
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        named = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([^:]+))(?::[0-9]*)?", host)
        if not (named and is_loopback(named[1] or named[2])):
            foreign = "Host"
        elif origin is not None and origin.lower() != f"http://{host}":
            foreign = "Origin"
        else:
            return
        if await self.is_open():
            raise HTTPException(
                403, f"A foreign {foreign} is refused while there is no key. {HOW_TO_MAKE_A_KEY}"
            )


def _environment_id(key: str) -> str:
    """The same on every replica. The hash is slow, since jobs show it and the key may be a weak one."""
    return (
        "env_"
        + hashlib.pbkdf2_hmac("sha256", key.encode(errors="replace"), b"offer-engine", 100_000, 6).hex()
    )


async def _authorize(
    request: Request,
    needed: SecurityScopes,
    given: Annotated[HTTPAuthorizationCredentials | None, Security(_bearer)],
) -> None:
    caller = request.state.caller = await request.app.state.gate.identify(given and given.credentials)
    bind_contextvars(key_id=caller.id)
    caller.require(needed.scopes)


def needs(*scopes: Scope) -> list[Any]:
    """A route's `dependencies`. They run before any of the body is read."""
    return [Security(_authorize, scopes=[scope.value for scope in scopes])]


def caller_of(request: Request) -> Caller:
    return request.state.caller

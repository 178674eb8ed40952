"""A client for a VTN's events, with OAuth 2 client credentials."""

from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
import tenacity

from offer_engine.openadr.settings import VtnSettings

PAGE_SIZE = 50
TRIES = 5
_LONGEST_PAUSE_SECONDS = 120
_NEVER_SENT = httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError

Json = dict[str, Any]
Value = TypeVar("Value")


class VtnError(OSError):
    """The VTN refused, or could not be reached."""


class PassingError(VtnError):
    """A failure that another try may not meet."""

    def __init__(self, message: str, *, retry_after_seconds: float = 0, unanswered: bool = False) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds
        self.unanswered = unanswered
        """The VTN may still be working on the request."""


class Vtn:
    def __init__(self, settings: VtnSettings, http: httpx.Client) -> None:
        self._settings, self._http = settings, http
        self._base = str(settings.url).rstrip("/")
        self._token: str | None = None

    def events(self, program_id: str) -> list[Json]:
        """All events of a program. Only an empty page ends the list, since a VTN may cut pages short."""
        found: dict[str, Json] = {}
        skip = 0
        while page := self.retrying(self._page, program_id, skip):
            if all(event["id"] in found for event in page):
                raise VtnError("the VTN ignores `skip`, so its events cannot all be read")
            found |= {event["id"]: event for event in page}
            skip += len(page)
        return [event for event in found.values() if event.get("programID") == program_id]

    def post(self, event: Json) -> str:
        """The new event's id. It is sent once: after a failure, only a look tells whether it arrived."""
        created = self._json(self._call("POST", "/events", json=event))
        if not _has_id(created):
            raise PassingError("the VTN's answer to POST /events is not an event", unanswered=True)
        return created["id"]

    def put(self, event_id: str, event: Json) -> None:
        self.retrying(lambda: self._call("PUT", _path(event_id), json=event))

    def delete(self, event_id: str) -> None:
        # A 404 is the answer to a retry whose first try went through.
        self.retrying(lambda: self._call("DELETE", _path(event_id), tolerate=404))

    def retrying(self, action: Callable[..., Value], *arguments: Any) -> Value:
        """Repeats `action` while it raises `PassingError`, with doubling pauses."""
        first = self._settings.backoff_seconds
        backoff = tenacity.wait_exponential(multiplier=first) + tenacity.wait_random(0, first)

        def pause(state: Any) -> float:
            asked = state.outcome.exception().retry_after_seconds
            return min(max(backoff(state), asked), _LONGEST_PAUSE_SECONDS)

        retry, stop = tenacity.retry_if_exception_type(PassingError), tenacity.stop_after_attempt(TRIES)
        try:
            return tenacity.Retrying(retry=retry, stop=stop, wait=pause, reraise=True)(action, *arguments)
        except PassingError as error:
            raise VtnError(f"{error}; gave up after {TRIES} tries") from None

    def _page(self, program_id: str, skip: int) -> list[Json]:
        query = {"programID": program_id, "skip": skip, "limit": PAGE_SIZE}
        page = self._json(self._call("GET", "/events", params=query))
        if not isinstance(page, list) or not all(map(_has_id, page)):
            raise VtnError("the answer to GET /events is not a list of events; check OFFER_ENGINE_VTN_URL")
        return page

    def _call(self, method: str, path: str, tolerate: int | None = None, **parts: Any) -> httpx.Response:
        # An expired token gets a 401 in 3.1.0, and a 403 in 3.0.1.
        for _ in range(2):
            self._token = self._token or self.retrying(self._fetch_token)
            headers = {"Authorization": f"Bearer {self._token}"}
            response = self._send(method, self._base + path, headers=headers, **parts)
            if response.status_code not in (401, 403):
                break
            self._token = None
        return response if response.status_code == tolerate else self._checked(response)

    def _fetch_token(self) -> str:
        settings = self._settings
        form = {
            "grant_type": "client_credentials",
            "client_id": settings.client_id,
            "client_secret": settings.client_secret.get_secret_value(),
        } | ({"scope": settings.scope} if settings.scope else {})
        url = str(settings.token_url or f"{self._base}/auth/token")
        match self._json(self._checked(self._send("POST", url, data=form))):
            case {"access_token": str(token)} if token.isascii() and token.isprintable() and token.strip():
                return token.strip()
        raise VtnError(f"the answer from {url} holds no access_token; check OFFER_ENGINE_VTN_TOKEN_URL")

    def _send(self, method: str, url: str, **parts: Any) -> httpx.Response:
        try:
            return self._http.request(method, url, timeout=self._settings.timeout_seconds, **parts)
        except httpx.RequestError as error:
            unanswered = isinstance(error, httpx.TimeoutException) and not isinstance(error, _NEVER_SENT)
            raise PassingError(f"{method} {url} failed: {error}", unanswered=unanswered) from None

    def _checked(self, response: httpx.Response) -> httpx.Response:
        if response.is_success:
            return response
        status, request = response.status_code, response.request
        message = f"{request.method} {request.url} was answered {status}{self._reason(response)}"
        if status in (408, 429) or (status >= 500 and status != 501):
            asked = response.headers.get("Retry-After", "")
            seconds = float(asked) if asked.isdecimal() else 0
            raise PassingError(message, retry_after_seconds=seconds, unanswered=status == 504)
        raise VtnError(message)

    def _reason(self, response: httpx.Response) -> str:
        """The VTN's own words, without any secret that it echoes."""
        body = self._json(response)
        names = "title", "detail", "error", "error_description"
        words = ": ".join(str(body[name]) for name in names if isinstance(body, dict) and body.get(name))
        for secret in filter(None, [self._settings.client_secret.get_secret_value(), self._token]):
            words = words.replace(secret, "***")
        return f" {words[:300]!r}" if words else ""

    @staticmethod
    def _json(response: httpx.Response) -> Any:
        try:
            return response.json()
        except ValueError:
            return None


def _has_id(event: object) -> bool:
    return isinstance(event, dict) and isinstance(event.get("id"), str)


def _path(event_id: str) -> str:
    return f"/events/{quote(event_id, safe='')}"

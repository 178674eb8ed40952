"""A VTN on loopback that, like a real one, stores any number of events of one name."""

import itertools
import json
import threading
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

BASE, CLIENT_ID, SECRET = "/openadr3", "utility", "s3cret&=+"


class MockVtn:
    """`mishaps[call]` lists what happens to the next such calls: each takes `serve` and gives the answer.

    An answer is `(status, body)`, `(status, body, headers)`, or None to drop the connection.
    """

    def __init__(self, url, specification):
        self.url, self.specification = url, specification
        self.events, self.calls, self.violations, self.tokens = {}, [], [], set()
        self.mishaps = defaultdict(list)
        self.page_size = 50
        self.as_stored = lambda event: event
        self.closing = threading.Event()
        self._numbers = itertools.count()

    @property
    def environment(self):
        settings = {"URL": self.url, "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": SECRET, "BACKOFF_SECONDS": "0"}
        return {f"OFFER_ENGINE_VTN_{name}": value for name, value in settings.items()} | {"no_proxy": "*"}

    def store(self, event, event_id=None):
        event_id, now = event_id or f"event-{next(self._numbers)}", "2024-06-02T12:00:00Z"
        added = {"id": event_id, "objectType": "EVENT", "createdDateTime": now, "modificationDateTime": now}
        self.events[event_id] = self.as_stored(event) | added
        return self.events[event_id]

    def answer(self, method, path, query, headers, body):
        call = f"{method} {'/events/ID' if path.startswith('/events/') else path}"
        self.calls.append(call)
        try:
            assert int(query.get("limit", 0)) <= 50
            if self.specification:
                self.specification.check_request(method, path, query, headers, body)
        except Exception as error:
            self.violations.append(f"{call}: {error!r}")
            return 400, {"title": "Bad Request"}
        mishap = self.mishaps[call].pop(0) if self.mishaps[call] else lambda serve: serve()
        return mishap(lambda: self._serve(call, path.rpartition("/")[2], query, headers, body))

    def _serve(self, call, event_id, query, headers, body):
        if call == "POST /auth/token":
            if (body["client_id"], body["client_secret"]) != (CLIENT_ID, SECRET):
                return 401, {"error": "invalid_client", "error_description": f"Not {body['client_secret']}"}
            self.tokens.add(token := f"token-{next(self._numbers)}")
            return 200, {"access_token": token, "token_type": "Bearer"}
        if headers["Authorization"].removeprefix("Bearer ") not in self.tokens:
            return 401, {"title": "Unauthorized"}
        if call == "GET /events":
            listed = [event for event in self.events.values() if event["programID"] == query["programID"]]
            return 200, listed[int(query["skip"]) :][: min(int(query["limit"]), self.page_size)]
        if call == "POST /events":
            return 201, self.store(body)
        if event_id not in self.events:
            return 404, {"title": "Not Found"}
        return 200, self.store(body, event_id) if call == "PUT /events/ID" else self.events.pop(event_id)


class _Handler(BaseHTTPRequestHandler):
    def _handle(self):
        url, content = (
            urlsplit(self.path),
            self.rfile.read(int(self.headers.get("Content-Length", 0))).decode(),
        )
        is_json = self.headers["Content-Type"] == "application/json"
        body = json.loads(content) if is_json else dict(parse_qsl(content)) or None
        path, query = url.path.removeprefix(BASE), dict(parse_qsl(url.query))
        if answer := self.server.vtn.answer(self.command, path, query, self.headers, body):
            status, body, headers = (*answer, {})[:3]
            content = json.dumps(body).encode()
            self.send_response(status)
            for name, value in ({"Content-Length": len(content)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_DELETE = _handle

    def log_message(self, *arguments):
        pass


@contextmanager
def mock_vtn(specification=None):
    """With a specification, any request that breaks it fails the test."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.vtn = vtn = MockVtn(f"http://127.0.0.1:{server.server_port}{BASE}", specification)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield vtn
        finally:
            vtn.closing.set()
            server.shutdown()
    assert vtn.violations == []

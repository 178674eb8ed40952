"""Serves the page's files. They are public: whatever needs a key, the page asks the API for."""

from hashlib import sha256
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from offer_engine.examples.example_day import example_files

STATIC = Path(__file__).parent / "static"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # The browser asks again each time, so that an upgrade never mixes old modules with new ones.
    "Cache-Control": "no-cache",
}

# The system's own table may lack these, and browsers refuse a module of the wrong type.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}


def mount(app: Starlette) -> None:
    """Adds `/`, and the files under `/page/`. Neither is part of the OpenAPI document."""
    files = {
        path.relative_to(STATIC).as_posix(): path.read_bytes() for path in STATIC.rglob("*") if path.is_file()
    }
    files |= example_files()
    tags = {name: f'"{sha256(content).hexdigest()[:20]}"' for name, content in files.items()}

    async def serve(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in files:
            raise HTTPException(404)
        headers = _HEADERS | {"ETag": tags[name]}
        if tags[name] in request.headers.get("If-None-Match", ""):
            return Response(status_code=304, headers=headers)
        media_type = _MEDIA_TYPES.get(Path(name).suffix, "text/plain")
        return Response(files[name], headers=headers, media_type=media_type)

    for path in ("/", "/page/{name:path}"):
        app.add_route(path, serve, methods=["GET"], include_in_schema=False)

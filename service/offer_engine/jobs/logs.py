"""JSON logs on standard error.

An exception is logged by its type and its frames. Its message is left out, because it may quote a customer's
id, a row of a file or a password.
"""

import logging
import os
import sys
import traceback
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import structlog
from structlog.typing import EventDict, Processor

log: structlog.stdlib.BoundLogger = structlog.get_logger("offer_engine")


def trace(error: BaseException) -> list[str]:
    """Where `error` and its causes were raised, without any of their data."""
    lines: list[str] = []
    seen: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in seen:
        seen.append(cause)
        code = getattr(cause, "sqlstate", None) or getattr(cause, "errno", None)
        lines.append(f"{type(cause).__module__}.{type(cause).__name__}" + (f" [{code}]" if code else ""))
        for frame in traceback.extract_tb(cause.__traceback__)[:-9:-1]:
            lines.append(f"at {PurePath(*PurePath(frame.filename).parts[-2:])}:{frame.lineno} {frame.name}")
        cause = cause.__cause__ or cause.__context__
    return lines


def _trace_exception(_logger: object, _method: str, event: EventDict) -> EventDict:
    if info := event.pop("exc_info", None):
        error = info if isinstance(info, BaseException) else (sys.exc_info() if info is True else info)[1]
        if error is not None:
            event["trace"] = trace(error)
    return event


def _first_line(_logger: object, _method: str, event: EventDict) -> EventDict:
    """Libraries put tracebacks and the values of objects on a message's later lines."""
    return {**event, "event": str(event["event"]).partition("\n")[0]}


class _Stderr:
    """Drops a line that cannot be written: a full disk must not fail the work that is logged."""

    def write(self, line: str) -> None:
        with suppress(OSError):
            os.write(2, line.encode())

    def flush(self) -> None:
        """Nothing is buffered."""


def configure_logs(level: str) -> None:
    stream: Any = _Stderr()
    shared: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        _trace_exception,
    ]
    structlog.configure(
        processors=[*shared, structlog.processors.JSONRenderer()],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(stream),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler(stream)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processor=structlog.processors.JSONRenderer(),
            foreign_pre_chain=[*shared, structlog.stdlib.add_logger_name, _first_line],
        )
    )
    # Below warnings, libraries log paths, SQL parameters and signed URLs.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)

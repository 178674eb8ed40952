"""Reads JSON as editors save it, and refuses what would otherwise be misread in silence."""

import json
from typing import Any

from offer_engine.core.errors import InputError


def parse_json(content: bytes, source: str) -> Any:
    """The value in UTF-8, UTF-16 or UTF-32 `content`, with or without a byte-order mark.

    NaN and infinities pass, so that validation can name their fields. Errors name `source`.
    """

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            seen: set[str] = set()
            for name, _ in pairs:
                if name in seen:
                    raise InputError(source, f"has the field {name[:60]!r} twice in one object; keep one")
                seen.add(name)
        return members

    try:
        return json.loads(content, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = (
            f"{error.msg} at line {error.lineno}, column {error.colno}" if content.strip() else "it is empty"
        )
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not {error.encoding.upper()} text; save it as UTF-8"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError:
        cause = "a number has thousands of digits"
    raise InputError(source, f"is not valid JSON: {cause}")

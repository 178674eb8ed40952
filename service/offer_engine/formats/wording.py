"""Compares the names that people type, and quotes them in messages."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def fold(text: str) -> str:
    """`text` without differences of case, spacing and Unicode form. An underscore counts as a space."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def words(text: str) -> str:
    """The lower-case words of a header, without accents: `GMTIntervalEnd` gives `gmt interval end`."""
    spaced = unicodedata.normalize("NFKD", _WORD_BREAK.sub(" ", text))
    bare = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", spaced))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", bare.casefold()))


def matches(wanted: str, names: Sequence[str]) -> list[int]:
    """Which of `names` equal `wanted`; failing that, equal it when folded; failing that, contain it."""
    folded, part = [fold(name) for name in names], fold(wanted)
    return (
        [index for index, name in enumerate(names) if name == wanted]
        or [index for index, name in enumerate(folded) if name == part]
        or [index for index, name in enumerate(folded) if part and part in name]
    )


def quote(text: str, most: int = 80) -> str:
    """A user's text for a message: short, and with its control characters escaped."""
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def listing(items: Iterable[object], most: int = 8) -> str:
    """`a, b and c`, cut short after `most` items."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def quoted(texts: Iterable[str], most: int = 40) -> str:
    return listing(map(quote, texts), most)


def rows_named(rows: Sequence[int]) -> str:
    """`row 7`, `rows 7 and 9` or `rows 7 to 30`."""
    ordered = sorted(set(rows))
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"rows {ordered[0]} to {ordered[-1]}"
    return f"{'row' if len(ordered) == 1 else 'rows'} {listing(ordered, 5)}"


def size_named(size_bytes: int) -> str:
    return f"{size_bytes / 2**30:g} GiB" if size_bytes >= 2**30 else f"{size_bytes / 2**20:g} MiB"

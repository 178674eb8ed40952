"""The options that settle what a table's file leaves open."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from offer_engine.core.schema import Request

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]
StampSide = Literal["beginning", "ending"]

MAX_HEADER_ROW = 200


def _known_encoding(name: str) -> str:
    try:
        if "a,1".encode(name).decode(name) == "a,1" and not any(
            word in name.lower() for word in ("escape", "idna", "punycode")
        ):
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError(f"{name!r} is not a text encoding; give one such as utf-8, cp1252, cp1250 or cp932")


Header = Annotated[str, Field(min_length=1, max_length=300)]
EncodingName = Annotated[str, Field(min_length=1, max_length=40), AfterValidator(_known_encoding)]


class TableOptions(Request):
    """How to read a file. Each is detected, and needed only where a refusal asks for it."""

    sheet: Header | None = None
    """The sheet of a workbook, or the file in an archive, by its name or a unique part of it."""
    header_row: int | None = Field(default=None, ge=1, le=MAX_HEADER_ROW)
    """The row that holds the column names, counted from 1."""
    encoding: EncodingName | None = None
    """The code page of a text file that is not Unicode, such as cp1250 or cp932."""
    decimal_mark: DecimalMark | None = None
    """What stands before decimals. With `point`, 1.234 is about one; with `comma`, it is over a thousand."""
    date_order: DateOrder | None = None
    """Whether 01/02/2024 is 1 February (`day-first`) or January 2 (`month-first`)."""

"""Finds the totals and remarks below a table."""

import re

from offer_engine.formats.cells import Grid, kind_of
from offer_engine.formats.wording import fold

_FENCE = "```"
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|razem|合計|итого):?")
_SUMMARY = re.compile(rf"({_TOTAL.pattern}|average|mean|peak|m(ax|in)(imum)?)( .*|:)?")


def footer_rows(grid: Grid, first_row: int) -> dict[int, str]:
    """The last rows, if they hold totals or remarks, with their first cells."""
    data = [cells for cells in grid.head[first_row - 1 :] if any(cells)]
    leads = [next(filter(None, cells)) for cells in data[: max(len(data) // 2, 1)]]
    footer = {}
    for row, cells in reversed(grid.tail.items()):
        if row <= first_row or not _is_footer(cells, leads, apart=row - 1 not in grid.tail):
            break
        footer[row] = next(filter(None, cells))
    return footer


def sure_footer_rows(grid: Grid, footer: dict[int, str]) -> dict[int, str]:
    """The end of `footer` that is no customer: totals, a code fence, and rows below an empty one."""
    sure: dict[int, str] = {}
    apart = False
    for row, lead in sorted(footer.items()):
        apart = apart or (row - 1 not in grid.tail and row > min(grid.tail))
        is_reading = "time" in map(kind_of, grid.tail[row])
        is_closing = apart or lead == _FENCE or _TOTAL.fullmatch(fold(lead))
        sure = sure | {row: lead} if is_closing and not is_reading else {}
    return sure


def _is_footer(cells: list[str], leads: list[str], *, apart: bool) -> bool:
    """Where the data's `leads` are names, a row must look still less like a customer."""
    lead, *rest = filter(None, cells)
    if kind_of(lead) != "text" or any(kind_of(cell) == "text" for cell in rest):
        return False
    named = any(kind_of(each) == "text" for each in leads)
    total = _TOTAL if named else _SUMMARY
    if total.fullmatch(fold(lead)):
        return not any(total.fullmatch(fold(each)) for each in leads)
    wordy = len(lead.split()) > max(2, *(len(each.split()) + 1 for each in leads))
    sentence = apart or not named or ": " in lead or (lead.endswith(".") and len(lead.split()) > 6)
    return not rest and ((wordy and sentence) or lead.startswith(("# ", _FENCE, "©")))

"""Reads calendar dates, and decides between day-first and month-first."""

import re
from collections.abc import Iterable
from datetime import date

from offer_engine.core.errors import InputError
from offer_engine.core.schema import FIRST_YEAR, LAST_YEAR
from offer_engine.formats.table_schema import DateOrder
from offer_engine.formats.wording import quote

# How months begin in English, German, French, Spanish, Italian, Portuguese, Dutch and Scandinavian.
_MONTH_STARTS = (
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mag|mei|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|dic|des",
)
_MONTH = rf"(?:{'|'.join(_MONTH_STARTS)})[a-zäçéû]*\.?"
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th|er)?"
_YEAR = r"(?:[0-9]{4}|[0-9]{2})"

DATE = "|".join(
    [
        r"[0-9]{4}(?:-[0-9]{1,2}-|/[0-9]{1,2}/|\. ?[0-9]{1,2}\. ?)[0-9]{1,2}\.?",
        r"[0-9]{4}[年년] ?[0-9]{1,2}[月월] ?[0-9]{1,2}[日일]?",
        rf"[0-9]{{1,2}}(?:-[0-9]{{1,2}}-|/[0-9]{{1,2}}/|\. ?[0-9]{{1,2}}\. ?){_YEAR}",
        rf"[0-9]{{4}}[-/ ]{_MONTH}[-/ ][0-9]{{1,2}}",
        rf"{_DAY}\.?[-/ ]?(?:de )?{_MONTH},?[-/ ]?(?:de )?{_YEAR}",
        rf"{_MONTH}[-/ ]?{_DAY}(?:, ?|[-/ ]){_YEAR}",
        r"\b(?:19|20|21)[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9]",
    ]
)
"""A date in lower case, for Python's and polars' regular expressions alike."""

_OPEN_ORDER = re.compile(r"\d{1,2}[-/. ]+\d{1,2}[-/. ]+\d+")
_ORDERS: tuple[DateOrder, DateOrder] = ("day-first", "month-first")

Dates = dict[str, date | None]


def read_dates(texts: Iterable[str], order: DateOrder | None, near: date | None) -> tuple[Dates, list[str]]:
    """The day of each text that matches `DATE`, or None if there is no such day; and notes.

    Without an `order`, all the texts together decide it; failing that, which one gives the day `near`.
    """
    distinct = sorted(set(texts))
    unsure = [text for text in distinct if _OPEN_ORDER.fullmatch(text)]
    sure = {text: _read(text, "day-first") for text in distinct if not _OPEN_ORDER.fullmatch(text)}
    readings = {each: {text: _read(text, each) for text in unsure} for each in _ORDERS}
    if readings["day-first"] == readings["month-first"]:
        return sure | readings["day-first"], []
    order, reason = (order, "as asked") if order else _decide(readings, near)
    _refuse_half_converted(sure, readings[order])
    return sure | readings[order], [f"Dates are {order}, {reason}."]


def possible_days(text: str, order: DateOrder | None) -> set[date]:
    """The days that one text which matches `DATE` could be."""
    return set(filter(None, (_read(text, each) for each in _ORDERS if order in (None, each))))


def could_name(text: str, day: date, order: DateOrder | None) -> bool:
    """Whether lower-case text is `day` or a part of it, like `5-jun`, `6/5`, `2024-06` or `05062024`."""
    numbers, years = [int(each[:9]) for each in re.findall(r"\d+", text)], (day.year, day.year % 100)
    if names := re.findall(rf"(?<![a-z]){_MONTH}", text):
        rests = [[], [day.day], [day.year], [day.year, day.day], *([day.day, year] for year in years)]
        return _month_number(names[-1]) == day.month and numbers in rests
    pairs = [
        pair
        for each, pair in zip(_ORDERS, ([day.day, day.month], [day.month, day.day]), strict=True)
        if order in (None, each)
    ]
    spellings = [[day.day], [day.year, day.month], [day.month, day.year], *pairs]
    for year in years:
        spellings += [[year, day.month, day.day], *([*pair, year] for pair in pairs)]
    packed = [[int("".join(f"{part:02}" for part in each))] for each in spellings]
    return numbers in spellings + packed and not re.search(r"\d\W*[^\W\d]{3,}\W*\d", text)


def full_year(two_digits: int) -> int:
    return FIRST_YEAR + (two_digits - FIRST_YEAR) % 100


def _month_number(name: str) -> int:
    return next(number for number, starts in enumerate(_MONTH_STARTS, 1) if re.match(starts, name))


def _read(text: str, order: DateOrder) -> date | None:
    numbers = re.findall(r"\d+", text)
    if name := re.search(_MONTH, text):
        month = _month_number(name[0])
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    elif len(numbers) == 1:
        year, month, day = text[:4], int(text[4:6]), text[6:]
    elif len(numbers[0]) == 4:
        year, month, day = numbers[0], int(numbers[1]), numbers[2]
    else:
        day, middle = numbers[:2] if order == "day-first" else numbers[1::-1]
        year, month = numbers[2], int(middle)
    number = int(year) if len(year) == 4 else full_year(int(year))
    try:
        return date(number, month, int(day)) if FIRST_YEAR <= number <= LAST_YEAR else None
    except ValueError:
        return None


def _decide(readings: dict[DateOrder, Dates], near: date | None) -> tuple[DateOrder, str]:
    first, second = readings.values()
    only = {
        "day-first": [text for text in first if first[text] and not second[text]],
        "month-first": [text for text in first if second[text] and not first[text]],
    }
    more, fewer = sorted(_ORDERS, key=lambda each: -len(only[each]))
    if only[fewer] and len(only[more]) < 5 * len(only[fewer]):  # A few slips on other days do not matter.
        raise InputError(
            "date_order",
            f"{quote(only[more][0])} is {more}, but {quote(only[fewer][0])} is {fewer}; "
            "write the dates one way, or give `date_order`",
        )
    if only[more]:
        return more, f"as {quote(only[more][0])} shows"
    days = {each: set(filter(None, readings[each].values())) for each in _ORDERS}
    unbroken = [each for each in _ORDERS if (max(days[each]) - min(days[each])).days == len(days[each]) - 1]
    if len(unbroken) == 1:
        return unbroken[0], "since the days then follow one another"
    naming = {each: [text for text, day in readings[each].items() if day == near] for each in _ORDERS}
    holding = [each for each in _ORDERS if near and naming[each]]
    if len(holding) == 1 or (holding and naming["day-first"] == naming["month-first"]):
        return holding[0], f"since the file then holds {near}"
    text = next(text for text in first if first[text] != second[text])
    cause = f"{quote(text)} could be {first[text]} or {second[text]}"
    if near and not holding:
        raise InputError("date", f"the file does not hold {near}, whichever way its dates are read: {cause}")
    raise InputError("date_order", f"{cause}; give `date_order` as day-first or month-first")


def _refuse_half_converted(converted: Dates, left: Dates) -> None:
    """A spreadsheet set to the other order turns the first twelve days of a month into wrong dates."""
    days, rest = set(filter(None, converted.values())), set(filter(None, left.values()))
    if not (days and rest) or max(day.day for day in days) > 12 or min(day.day for day in rest) <= 12:
        return
    if len({day.month for day in days}) > 2:
        raise InputError(
            "file",
            f"mixes dates like {quote(next(iter(converted)))} with dates like {quote(next(iter(left)))}, "
            "as when a spreadsheet has swapped days and months; use the original file",
        )

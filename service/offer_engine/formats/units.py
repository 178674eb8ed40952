"""Finds the load's unit in a header, a column of units or a title."""

import re
import unicodedata
from typing import NamedTuple, cast

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.multiples import factor_in_title, stray_factor, take_factor
from offer_engine.formats.table import Column, Table
from offer_engine.formats.wording import quote
from offer_engine.planning.forecast import Unit

_CHOICES = "kW, MW, GW, kWh, MWh or GWh"
_REACH = 300
"""How many characters from a unit its factor is looked for."""
_SPELLINGS = {
    "kilowatt": "kW",
    "megawatt": "MW",
    "gigawatt": "GW",
    "квт": "kW",
    "мвт": "MW",
    "гвт": "GW",
    r"(?<=W)s?[-·.* ]?(hours?\b|ч|h\b)": "h",
    r"(?<=W)(s|med|e)\b": "",
    "(?<=load)(?=[kmg]w)": " ",
}
_UNIT = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[kMG]W))(?P<symbol>(?i:[kmg]wh?|twh?|wh)|(?<=[\[(])W(?=[\])]))"
    r"(?:(?![A-Za-z])|(?=x ?10))(?P<per> ?/ ?h(?![A-Za-z]))?"
)
_PER_UNIT = re.compile(r"(/|\bper\b|_per_|[$€£]|eur|usd|gbp)[ _]?$", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"[\[(]\s*(?i:[kmg]?va[rh]*|[mk]?[jva]|gj|hp|p\.?u\.?|\w*btu|therms?|%|°?[cf]|\S+/\S+)\s*[\])]"
)


class Stated(NamedTuple):
    unit: Unit
    scale: float = 1
    """What turns the file's figures into `unit`."""
    text: str = ""
    doubt: str | None = None
    """What may be a further factor."""


def units_in(text: str) -> list[Stated]:
    """The units of power and energy that a text names, leaving out those of prices.

    A unit beside what may be a factor comes twice, so that no caller takes it as settled.
    """
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[²³⁴-⁹])", "^", text))
    for spelling, symbol in _SPELLINGS.items():
        text = re.sub(spelling, symbol, text, flags=re.IGNORECASE)
    found = {}
    for match in _UNIT.finditer(text):
        before, after = text[: match.start()][-_REACH:], text[match.end() :][:_REACH]
        factor, before, after = take_factor(before, after)
        if not _PER_UNIT.search(before):
            stated = _stated(match, factor)
            found[stated.unit, stated.scale, False] = stated
            near = before.rpartition(" ; ")[2] + match[0] + after.partition(" ; ")[0]
            if doubt := stray_factor(near):
                found[stated.unit, stated.scale, True] = stated._replace(
                    text=f"{doubt} {match[0]}", doubt=doubt
                )
    return list(found.values())


def _stated(match: re.Match[str], factor: float) -> Stated:
    symbol = match["symbol"].lower()
    prefix, scale = {"k": ("k", 1), "m": ("M", 1), "g": ("G", 1), "t": ("G", 1e3), "w": ("k", 1e-3)}[
        symbol[0]
    ]
    scale *= factor
    if prefix == "k" and scale >= 1000:
        prefix, scale = "M", scale / 1000
    energy = symbol.endswith("h") and not match["per"]
    text = match[0] if factor == 1 else f"{factor:.0f} {match[0]}"
    return Stated(cast(Unit, f"{prefix}W{'h' * energy}"), scale, text)


def find_unit(table: Table, load: Column, given: Unit | None) -> Stated:
    """The unit that the file states or the user gives. They must not disagree."""
    place, found = "the header", units_in(load.name)
    if not found:
        place, found = "a column of units", in_unit_column(table, "where", "keep one with `where`")
    in_titles = units_in(" ; ".join(table.titles))
    if doubt := _doubt(table, load, found or in_titles):
        if not given:
            raise InputError(
                "unit",
                f"{quote(doubt)} may be a factor of the figures in {load}; give `unit` as what they are in "
                "as they stand, or write the header like 'Load (1000 MW)'",
            )
        table.notes.append(f"The unit is {given} as asked, although the file mentions {quote(doubt)}.")
        return Stated(given)
    if len(found) == 1:
        stated = found[0]
        if given and given != stated.unit:
            raise InputError(
                "unit",
                f"is {given}, but {place} says that {load} is in {stated.text}; leave `unit` out",
            )
        return _noted(table, stated, place)
    other = _OTHER_UNIT.search(load.name)
    if given:
        if other or (len(in_titles) == 1 and in_titles[0][:2] != (given, 1)):
            said = other[0] if other else in_titles[0].text
            table.notes.append(f"The unit is {given} as asked, although the file mentions {quote(said)}.")
        return Stated(given)
    if len(in_titles) == 1 and not (found or other):
        return _noted(table, in_titles[0], "the title")
    cause = f"is in {quote(other[0].strip('[]() '))}, an unknown unit" if other else "states no single unit"
    raise InputError("unit", f"{load} {cause}; give `unit` as {_CHOICES}")


def _doubt(table: Table, load: Column, found: list[Stated]) -> str | None:
    """A word of scale that no unit has taken up."""
    if doubt := next((stated.doubt for stated in found if stated.doubt), None):
        return doubt
    if any(stated.text[0].isdigit() for stated in found):
        return None
    return stray_factor(load.name) or factor_in_title(" ; ".join(table.titles))


def _noted(table: Table, stated: Stated, place: str) -> Stated:
    scaled = f": figures in {stated.text} are multiplied by {stated.scale:g}" if stated.scale != 1 else ""
    table.notes.append(f"The unit is {stated.unit}, from {place}{scaled}.")
    return stated


def in_unit_column(table: Table, option: str, cure: str) -> list[Stated]:
    """The unit that a column states for every row, if any. Several are refused, with the `cure`."""
    for column in table.columns:
        if column.dtype == pl.String and vocabulary.UNIT.within(column.name):
            found = units_in(" ; ".join(f"({text[:40]})" for text in table.distinct(column.cells, 20)))
            if len(found) > 1:
                raise InputError(option, f"{column} holds both {found[0].text} and {found[1].text}; {cure}")
            if found:
                return found
    return []

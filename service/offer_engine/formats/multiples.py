"""Reads the factor that stands beside a unit, as in `million kWh`, `(1000 MW)` or `MW x 10`."""

import re
from math import prod

_WORDS = {
    "hundreds?": 1e2,
    "thousands?|tausend|tsd|milliers?|тыс": 1e3,
    "millions?|millionen|millones|mio|mln|млн": 1e6,
    "billions?|bn|mrd|млрд": 1e9,
}
_SIGNS = {"十": 10, "百": 1e2, "千": 1e3, "万": 1e4, "萬": 1e4, "亿": 1e8, "億": 1e8}
_NOUGHTS = "['’]?000['’]?s?"
_WORD = rf"(?<![^\W_])(?<!\d[ ,.'’])(?:{'|'.join(_WORDS)}|{_NOUGHTS})(?![^\W_])"
_THOUSANDS = r"(?:10{3,9}|10{0,2}(?:[ ,.']000){1,3})"
_POWER = r"(?:10\^\d|1e\+?0?\d)"
_NUMBER = rf"(?:{_POWER}|{_THOUSANDS}|100?)(?![.,]?\d)(?:['’]?s)?"
_TIMES = r"(?:(?<![a-z0-9])x|[×*]) ?"

# A bare number may be part of a name, as in "Feeder 10 MW".
_BEFORE = re.compile(
    rf"(?:(?:[\[(] ?(?:in )?|{_TIMES})(?P<number>{_NUMBER})(?: ?[x×*])?"
    rf"|(?P<word>{_WORD}|\b{_POWER}|(?<!\d)[{''.join(_SIGNS)}]{{1,2}}))\.?[ _]?(?:of |de )?$",
    re.IGNORECASE,
)
_AFTER = re.compile(
    rf"[\])]?[ ,_]*[\[(]?(?:{_TIMES}(?P<number>{_NUMBER})"
    rf"|(?:in )?(?P<word>{_WORD}|(?<=[\[(]){_THOUSANDS}s?)(?=\.?\s*(?:[\]);]|$)))",
    re.IGNORECASE,
)
_ANY_WORD = "|".join([*_WORDS, "tens|trillions?|lakhs?|crores?|milliards?|mil"])
_LEFT_OVER = re.compile(
    rf"(?<![^\W\d_])(?:{_ANY_WORD})(?![^\W_])|(?<![\d.,:])(?<!\d )'?000s?\b|\b10+'?s\b|\b10\^-?\d+"
    rf"|(?:{_TIMES}|÷ ?|(?<=[Wh)\]]) ?/ ?)(?:0[.,]0*1|10+|{_THOUSANDS})\b"
    rf"|(?:(?<![\w.:/-]){_THOUSANDS}|\bin \d+|\bten|[\[(](?:[km]|mm|mn|0[.,]0*1)|[{''.join(_SIGNS)}])"
    r"(?= ?[kmgt]w)",
    re.IGNORECASE,
)
_FIGURES_IN = re.compile(rf"(?:\bin |[\[(])(?:{_ANY_WORD}|'?000s?|{_TIMES}{_NUMBER})\b", re.IGNORECASE)


def take_factor(before: str, after: str) -> tuple[float, str, str]:
    """The factor between the texts on both sides of a unit, or 1; and those texts without it."""
    if match := _BEFORE.search(before):
        return _value(match), before[: match.start()], after
    if match := _AFTER.match(after):
        return _value(match), before, after[match.end() :]
    return 1, before, after


def _value(match: re.Match[str]) -> float:
    text = (match["number"] or match["word"]).lower()
    if re.match(_POWER, text):
        return float(10 ** int(text[-1]))
    if text[0] == "1":
        return float(re.sub(r"\D", "", text))
    if re.fullmatch(_NOUGHTS, text):
        return 1e3
    if text[0] in _SIGNS:
        return prod(_SIGNS[sign] for sign in text)
    return next(value for word, value in _WORDS.items() if re.fullmatch(word, text, re.IGNORECASE))


def stray_factor(text: str) -> str | None:
    """What may be a factor, in a header from which the sure ones have been taken."""
    match = _LEFT_OVER.search(text)
    return match[0].strip("[( ") if match else None


def factor_in_title(title: str) -> str | None:
    """A remark such as "figures in thousands"."""
    match = _FIGURES_IN.search(title)
    return match[0].strip("[(") if match else None

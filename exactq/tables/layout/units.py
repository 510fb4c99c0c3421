"""Units of time, as they stand in a heading or after a number."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactq.tables.layout.vocabulary import VOCABULARY, WORDS
from exactq.tables.printed import NO_VALUE, is_number

SECONDS = {
    word: Fraction(seconds)
    for seconds, words in VOCABULARY["units"].items()
    for word in words.split()
}
_UNIT = "|".join(sorted(SECONDS, key=len, reverse=True))
_THING = "|".join(WORDS["things"])
_TICK = "time units?|ticks?|time steps?"  # the model's own unit
_WORD = r"[^\W\d_]+"
# min, in minutes, calls per 30 min, 1/h, s^-1, min/customer
_MEASURE = re.compile(
    rf"""(?:(?:in|en|em)[ ])?
    (?:(?:(?:{_WORD}\.?|1|\#)[ ]?)?(?:/|(?:per|por|pro|par)[ _])[ ]?
       (?:(?P<count>[1-9][0-9]{{0,3}})[ ]?)?)?
    (?P<unit>{_UNIT})\.?(?:\^\(?-1\)?)?(?:[ ]?(?:/|per[ ])[ ]?(?:{_THING}))?""",
    re.IGNORECASE | re.VERBOSE,
)
_NO_MEASURE = re.compile(
    rf"(?:in )?(?:{_THING}|{_TICK}|(?:{_WORD} ?)?(?:/|per ) ?(?:unit(?: of)? time|{_TICK}))",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r" ?[(\[]([^()\[\]]{1,40})[)\]]")
_LAST_UNIT = re.compile(
    rf"(?:,? in |, ?|[ _]per[ _]| ?/ ?|[ _])(?P<unit>{_UNIT})\.?$", re.IGNORECASE
)
_AMOUNT = re.compile(
    r"(?P<before>(?:~|.*[=≈]) ?)?(?P<number>[-+.]?[0-9](?:[0-9]*/[0-9]++|.*?)(?<=[0-9%]))"
    r"(?P<after> ?[^0-9 (.,][^(]*?)?(?P<aside> \(.*[0-9].*\))?"
)
_ASSIGNS = re.compile(r"(?:^|[^-+*/^ ] +|[,;(\[])[^\W\d]\w* ?= ?$")
_LONGEST = 100


class Amount(NamedTuple):
    number: str
    unit: Fraction | None = None  # in seconds
    start: int = 0  # of the number in the text


@lru_cache(maxsize=512)
def amount(text: str) -> Amount | None:
    """The number of `0.417 s`, `≈ 3 calls/min` or `λ/μ = 0.75`, with its unit of time."""
    if is_number(text) or text.casefold() in NO_VALUE:
        return Amount(text)
    match = _AMOUNT.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None or not is_number(match["number"]) or _ASSIGNS.search(match["before"] or ""):
        return None
    after = (match["after"] or "").strip()
    unit = _seconds(after)
    if after and unit is None and not _NO_MEASURE.fullmatch(after):
        return None
    return Amount(match["number"], unit, match.start("number"))


def measured(text: str) -> Amount:
    """The amount, or else the whole text with no unit."""
    return amount(text) or Amount(text)


def without_unit(heading: str) -> tuple[str, Fraction | None]:
    """`Wq` and 60 for `Wq (min)`."""
    for match in _BRACKETS.finditer(f" {heading}"):
        unit = _seconds(match[1])
        if unit is not None or _NO_MEASURE.fullmatch(match[1]):
            rest = f" {heading}"
            return (rest[: match.start()] + rest[match.end() :]).strip(), unit
    last = _LAST_UNIT.search(heading)
    # In W_s the letter is a subscript.
    if last and not (last.start() == 1 and last[0][0] == "_" and len(last["unit"]) == 1):
        return heading[: last.start()], SECONDS.get(last["unit"].lower())
    unit = _seconds(heading) if len(heading) > 1 else None
    return ("", unit) if unit else (heading, None)


def _seconds(text: str) -> Fraction | None:
    match = _MEASURE.fullmatch(text.strip())
    unit = match and SECONDS.get(match["unit"].lower())
    return unit * int(match["count"] or 1) if match and unit else None


def unit_name(seconds: Fraction) -> str:
    """`hour` for 3,600."""
    names = (word for word, size in SECONDS.items() if size == seconds and word.isascii())
    english = ("second", "minute", "hour", "day", "week")
    return next((name for name in names if name.endswith(english)), f"{seconds} seconds")


def times(factor: Fraction, formula: str) -> str:
    """The formula, multiplied."""
    if factor == 1:
        return formula
    if not re.fullmatch(r"[a-z_.]+(?:\([^()]*\))?", formula):
        formula = f"({formula})"
    return f"{formula}/{factor.denominator}" if factor.numerator == 1 else f"{factor}*{formula}"

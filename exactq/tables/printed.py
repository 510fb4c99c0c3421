"""A number as a table prints it: its exact value, and the place of its last digit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from flint import fmpz

from exactq.core.errors import InputError, quoted
from exactq.core.limits import MAX_DIGITS
from exactq.core.rounding import Digits, digits_of

MAX_EXPONENT_DIGITS = 30
NO_VALUE = ("undefined", "unstable")


class Form(Enum):
    FIXED = "fixed"
    SCIENTIFIC = "scientific"
    FRACTION = "fraction"
    INFINITY = "infinity"
    UNDEFINED = "undefined"  # the table says that there is no value


class Printed(NamedTuple):
    """units / denominator * 10^place. An infinity has only the sign of its `units`."""

    form: Form
    units: int = 0
    place: int = 0
    denominator: int = 1

    @property
    def significant(self) -> int:
        return len(digits_of(self.units)) if self.units else 0

    def formula(self) -> str:
        """The same number, as the formula parser spells it."""
        sign = "-" if self.units < 0 else ""
        if self.form in (Form.INFINITY, Form.UNDEFINED):
            return sign + ("inf" if self.units else "undefined")
        if self.form is Form.FRACTION:
            return f"{sign}{digits_of(self.units)}/{digits_of(self.denominator)}"
        return str(Digits(self.units, self.place))

    def declared(self, digits: int | None, decimals: int | None) -> Printed:
        """The number with its stripped zeros back. If both are declared, the coarser holds."""
        places = [] if decimals is None else [-decimals]
        if digits is not None and self.units:
            places.append(self.place + self.significant - digits)
        if not places or self.form not in (Form.FIXED, Form.SCIENTIFIC):
            return self
        units, place = self.units, self.place
        if place > max(places):
            if self.significant + place - max(places) > MAX_DIGITS:
                raise InputError(f"the precision is past the limit of {MAX_DIGITS:,} digits")
            return Printed(self.form, units * 10 ** (place - max(places)), max(places))
        while 0 <= place < max(places) and units % 10 == 0:  # the zeros of 12000 only fill places
            units, place = units // 10, place + 1
        return Printed(self.form, units, place)


class Notation(NamedTuple):
    """What the rest of a table shows of how to read a number that is ambiguous alone."""

    marks: frozenset[str] = frozenset()  # the decimal marks in use
    bracketed_exponents: bool = False
    percent: bool = False
    presumed: bool = False  # the marks come from a hint too weak to make thousands of 1.234

    @staticmethod
    def shown_by(texts: Iterable[str]) -> Notation:
        marks, bracketed = set(), False
        for text in texts:
            if match := _match(text):
                mantissa = match["mantissa"] or ""
                if not _AMBIGUOUS.fullmatch(mantissa) or match["exponent"]:
                    marks.add(decimal_mark(mantissa))
                bracketed |= (match["bracketed"] or "0")[0] in "+-"
        return Notation(frozenset(marks - {""}), bracketed)


_EMPTY = re.compile(r"[-—―…⋮·. ]*|[Nn]/[Aa]")
_INFINITY = re.compile(r"([-+]?) ?(?:∞|inf|infty|infinity|infinite|oo)", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?: ?\^?[*†‡§]{1,3}|\^[a-z]|…|\.\.\.)$")
_FRACTION = re.compile(r"([-+]?) ?(?:([0-9]+) )?([0-9]+) ?/ ?([0-9]+)")
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)[ ]?
    (?P<mantissa>[.,]?[0-9](?:[0-9.,']|[ ](?=[0-9])|·(?=[0-9])(?!10[-^]))*+)
    (?P<exponent>
        [ ]?[eEdDqQ][ ]?(?P<letter>[-+]?[ ]?[0-9]+)
      | [ ]?[×xX*·][ ]?10[ ]?(?:\^|\*\*)[ ]?(?P<open>\()?(?P<power>[-+]?[ ]?[0-9]+)(?(open)\))
      | [ ]?[×x·][ ]?10(?P<flattened>[ ]?[-+][ ]?[0-9]+|[1-9][0-9]?)   # a PDF loses the raising
      | [ ]?\((?P<bracketed>[-+]?[ ]?[0-9]+)\)
      | (?<=[.][0-9]{3})(?P<fortran>[-+][0-9]{3})|(?<=[0-9]{4})(?P<long_fortran>[-+][0-9]{3})
    )?
    [ ]?(?P<percent>[%‰])?""",
    re.VERBOSE,
)
_PLAIN = re.compile(r"([0-9]{1,99})\.([0-9]{1,99})")  # a short cut for the usual cell
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE_PART = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([ .,'])[0-9]{3}(?:\1[0-9]{3})*")


@lru_cache(maxsize=512)
def is_empty(text: str) -> bool:
    """Whether the cell is blank, or has a dash or dots in place of a value."""
    return _EMPTY.fullmatch(text) is not None


@lru_cache(maxsize=512)
def is_number(text: str) -> bool:
    """Whether the text has the shape of a number, even an ambiguous one."""
    return bool(
        _PLAIN.fullmatch(text)
        or _match(text)
        or _FRACTION.fullmatch(text)
        or _INFINITY.fullmatch(text)
    )


def mantissa_span(text: str) -> tuple[int, int]:
    """Where the digits before any exponent are."""
    match = _NUMBER.match(text)
    return match.span("mantissa") if match and "/" not in text else (0, len(text))


def read_printed(text: str, notation: Notation) -> Printed:
    """The number in a cell, or an `InputError` that says why there is none."""
    if len(text) > MAX_DIGITS * 3 // 2:
        raise InputError(f"the cell is past the limit of {MAX_DIGITS:,} digits")
    if (plain := _PLAIN.fullmatch(text)) and "," not in notation.marks:
        return Printed(Form.FIXED, int(plain[1] + plain[2]), -len(plain[2]) - 2 * notation.percent)
    if match := _match(text):
        return _decimal(match, notation)
    bare = _FOOTNOTE.sub("", text)
    if match := _INFINITY.fullmatch(bare):
        return Printed(Form.INFINITY, -1 if match[1] == "-" else 1)
    if bare.casefold() in NO_VALUE:
        return Printed(Form.UNDEFINED)
    match = _FRACTION.fullmatch(bare)
    if match and fmpz(match[4]) and (not match[2] or fmpz(match[3]) < fmpz(match[4])):
        if match[2] and len(match[3]) == 3:
            raise InputError(f"{quoted(text)} may be a mixed number; write it without the space")
        whole, above, below = (int(fmpz(part or "0")) for part in match.groups()[1:])
        numerator = (whole * below + above) * (-1 if match[1] == "-" else 1)
        return Printed(Form.FRACTION, numerator, 0, below * (100 if notation.percent else 1))
    raise InputError(f"{quoted(text)} is not a number")


def _match(text: str) -> re.Match[str] | None:
    if not text.endswith("...") and (match := _NUMBER.fullmatch(text)):
        return match
    return _NUMBER.fullmatch(re.sub(r"^([-+]?)10 ?\^", r"\g<1>1×10^", _FOOTNOTE.sub("", text)))


def _decimal(match: re.Match[str], notation: Notation) -> Printed:
    text, mantissa = match.string, match["mantissa"]
    mark = decimal_mark(mantissa)
    if _AMBIGUOUS.fullmatch(mantissa) and not match["exponent"]:
        mark = _settled_mark(mantissa, mark, notation)
    whole, _, fraction = mantissa.rpartition(mark) if mark else (mantissa, "", "")
    if not _WHOLE_PART.fullmatch(whole) or not _is_evenly_grouped(fraction):
        raise InputError(f"{quoted(text)} is not a number: its digits are grouped unevenly")
    if (match["fortran"] or match["long_fortran"]) and not mark:
        raise InputError(f"{quoted(text)} is not a number")
    fraction = fraction.replace(" ", "")
    digits = re.sub("[^0-9]", "", whole) + fraction
    if len(digits.lstrip("0")) > MAX_DIGITS:
        raise InputError(f"the cell is past the limit of {MAX_DIGITS:,} digits")
    scale = {"%": 2, "‰": 3, None: 2 * notation.percent}[match["percent"]]
    return Printed(
        Form.SCIENTIFIC if match["exponent"] else Form.FIXED,
        int(fmpz(digits)) * (-1 if match["sign"] == "-" else 1),
        _exponent(match, notation) - len(fraction) - scale,
    )


def decimal_mark(mantissa: str) -> str:
    """The last point or comma, unless it is repeated and so separates thousands."""
    last = max(mantissa.rfind(mark) for mark in ".,·")
    return mantissa[last] if last >= 0 and mantissa.count(mantissa[last]) == 1 else ""


def _settled_mark(mantissa: str, mark: str, notation: Notation) -> str:
    """The decimal mark of a number such as 1,234, if it has one."""
    if notation.marks == {mark} or (mark == "." and notation.marks != {","}):
        return mark
    if len(notation.marks) == 1 and not (notation.presumed and mark == "."):
        return ""
    name = "point" if mark == "." else "comma"
    raise InputError(
        f"the {name} of {mantissa} may mark decimals or thousands; declare the decimal mark"
    )


def _is_evenly_grouped(fraction: str) -> bool:
    *groups, last = fraction.split(" ")
    if not re.fullmatch("[0-9 ]*", fraction):
        return False
    sizes = set(map(len, groups))
    return not groups or (len(sizes) == 1 and min(sizes) >= 3 and len(last) <= min(sizes) + 1)


def _exponent(match: re.Match[str], notation: Notation) -> int:
    names = ("letter", "power", "flattened", "bracketed", "fortran", "long_fortran")
    text = next((match[name] for name in names if match[name]), "0").replace(" ", "")
    if len(text) > MAX_EXPONENT_DIGITS:
        raise InputError(f"the exponent is past the limit of {MAX_EXPONENT_DIGITS} digits")
    if (
        match["bracketed"]
        and text[0] not in "+-"
        and int(text)
        and not notation.bracketed_exponents
    ):
        raise InputError(
            f"the ({text}) of {quoted(match.string)} may be an exponent or an uncertainty; "
            f"write (+{text}) for an exponent"
        )
    return int(text)

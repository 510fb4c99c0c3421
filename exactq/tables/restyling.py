"""Writing a number the way that another was printed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from exactq.core.errors import InputError
from exactq.core.rounding import Digits, digits_of
from exactq.tables.layout.units import Amount, amount
from exactq.tables.markup import plain
from exactq.tables.printed import Form, Notation, Printed, decimal_mark, mantissa_span, read_printed

_MOST_ZEROS = 400  # a number that would need more is written with an exponent
_PLACES = {"%": 2, "‰": 3}
_EXPONENT = re.compile(r"([-+−⁺⁻]? ?)([0-9]+|[⁰¹²³⁴-⁹]+)(?=[^0-9⁰¹²³⁴-⁹]*$)")
_RAISED = str.maketrans("+-0123456789", "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def restyled(number: Printed, like: str, notation: Notation) -> str:
    """The number with the marks and markup of `like`, as far as it then reads back the same."""
    if number.form in (Form.INFINITY, Form.UNDEFINED):
        return number.formula()
    found = amount(plain(like))
    if found and found.number != plain(like):
        start = like.rfind(found.number, 0, _end(like, found))
        if start >= 0:
            end = start + len(found.number)
            return like[:start] + restyled(number, found.number, notation) + like[end:]
    if number.form is Form.FRACTION:
        above = number.units * (100 if notation.percent else 1)
        return f"{'-' if above < 0 else ''}{digits_of(above)}/{digits_of(number.denominator)}"
    bare = _bare(number, plain(like), notation)
    return next((text for text in _dressed(bare, like) if _reads_as(text, number, notation)), bare)


def _end(written: str, found: Amount) -> int:
    """Where the number has ended, at the latest: markup only lengthens the text before it."""
    return found.start + len(found.number) + max(len(written) - len(plain(written)), 0)


def _reads_as(text: str, number: Printed, notation: Notation) -> bool:
    try:
        return read_printed(plain(text), notation)._replace(form=number.form) == number
    except InputError:
        return False


def _bare(number: Printed, like: str, notation: Notation) -> str:
    """The number with the decimal mark, the leading zero and the scale of `like`."""
    start, end = mantissa_span(like)
    mantissa = like[start:end]
    suffix = next((sign for sign in _PLACES if sign in like), "")
    place = number.place + _PLACES.get(suffix, _PLACES["%"] if notation.percent else 0)
    sign, digits, exponent = "-" if number.units < 0 else "", digits_of(number.units), ""
    if number.form is Form.SCIENTIFIC:
        # 0.1234(-5) keeps its digits after the point, and 1.234e-6 has one before it.
        before = 0 if re.match("0?[.,·]0*[1-9]", mantissa) else 1
        exponent = f"e{place + len(digits) - before}"
        place = before - len(digits)
    elif not -_MOST_ZEROS - len(digits) < place <= 0:
        fills = 0 < place < _MOST_ZEROS and number.units
        written = digits + "0" * place if fills else str(Digits(abs(number.units), place))
        return sign + written.replace(".", _mark(mantissa, notation)) + suffix
    if place < 0:
        before_the_mark = 0 if mantissa[:1] in ".," else 1
        digits = digits.rjust(before_the_mark - place, "0")
        digits = digits[:place] + _mark(mantissa, notation) + digits[place:]
    return sign + digits + exponent + suffix


def _mark(mantissa: str, notation: Notation) -> str:
    if len(notation.marks) == 1:
        return next(iter(notation.marks))
    return decimal_mark(mantissa) or "."


def _dressed(bare: str, like: str) -> Iterator[str]:
    """Guesses, the most faithful first: `like` with its digits, and its exponent, replaced."""
    mantissa, _, exponent = bare.rstrip("%‰").partition("e")
    new = [digit for digit in mantissa if digit.isdigit()]
    old = [match.start() for match in re.finditer("[0-9]", like)]
    start, end = mantissa_span(plain(like))
    old = old[: sum(map(str.isdigit, plain(like)[start:end]))]
    if not old:
        return
    first = old[0] - 1 if like[: old[0]].endswith((".", ",")) else old[0]
    last = old[-1] + 1
    bodies = [like[:first] + mantissa.lstrip("-")]
    if len(old) == len(new):
        letters = list(like[:last])
        for index, digit in zip(old, new, strict=True):
            letters[index] = digit
        bodies.insert(0, "".join(letters))
    for body in bodies:
        yield body + like[last:]
        if exponent:
            yield body + _EXPONENT.sub(lambda match: _exponent(int(exponent), match), like[last:])


def _exponent(exponent: int, like: re.Match[str]) -> str:
    old_sign, old_digits = like.groups()
    digits = unicodedata.normalize("NFKC", old_digits)
    plus = "+" if old_sign.strip() else ""
    width = len(digits) if digits.startswith("0") else 1
    text = ("-" if exponent < 0 else plus) + str(abs(exponent)).zfill(width)
    if not old_digits.isascii():
        return text.translate(_RAISED)
    return text.replace("-", "−") if "−" in old_sign else text

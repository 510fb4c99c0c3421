"""The result of every computation: an interval proved to contain the true value."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from types import MappingProxyType
from typing import TYPE_CHECKING

from flint import arb, fmpq, fmpz

from exactq.core.arithmetic import mpf_point, working_precision
from exactq.core.errors import InputError, PrecisionError
from exactq.core.exact import Real, ball, height, sign
from exactq.core.reading import is_infinity, read_number
from exactq.core.rounding import Dyadic, Rounding, nearest_double

if TYPE_CHECKING:
    from mpmath import mpf


@dataclass(frozen=True, slots=True, repr=False)
class Enclosure:
    """An interval proved to contain a true value.

    `str()` gives the digits that are proved, and `x in enclosure` tests containment. `float()` is
    the nearest double to the value from 15 digits on, and otherwise a double in or by the interval.
    Enclosures come from exactq's functions; the constructor is not public.
    """

    # Pickles hold the fields by position, so a new one goes last, and has a default.
    _text: str
    _low: Dyadic | float  # a float is an infinity
    _high: Dyadic | float
    _method: str
    _exact: fmpq | None = None
    _details: tuple[tuple[str, int | str], ...] = ()
    _beside: tuple[fmpq, int] | None = None  # a rational inside, and the side the value is on
    _is_count: bool = False
    _owes_double: bool = False  # the nearest double was promised, and could not be proved

    @property
    def lower(self) -> mpf:
        """The lower end point, exactly."""
        return _as_mpf(self._low)

    @property
    def upper(self) -> mpf:
        """The upper end point, exactly."""
        return _as_mpf(self._high)

    @property
    def exact(self) -> Fraction | None:
        """The value, if it is known to be rational."""
        return None if self._exact is None else Fraction(int(self._exact.p), int(self._exact.q))

    @property
    def method(self) -> str:
        """The algorithm that ran."""
        return self._method

    @property
    def details(self) -> Mapping[str, int | str]:
        """What the method reports of its run, such as where a series was cut."""
        return MappingProxyType(dict(self._details))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Enclosure {self._text} by {self._method}>"

    def _repr_html_(self) -> str:
        low, high = decimal_bounds(self)
        return f'<code title="in [{low}, {high}]">{self._text}</code> <i>by {self._method}</i>'

    def __float__(self) -> float:
        if self._exact is not None:
            return nearest_double(int(self._exact.p), int(self._exact.q))
        low, high = double_bounds(self._low, self._high, self._beside)
        if low == high:
            return high
        if self._owes_double:
            raise PrecisionError(
                f"cannot tell whether {low!r} or {high!r} is the nearer double to {self._text}",
                self,
            )
        if math.isinf(low) or math.isinf(high):
            return low + high
        with working_precision(_bits(self)):
            return float(Dyadic.of(((_point(self._low) + _point(self._high)) / 2).mid()))

    def __int__(self) -> int:
        if self._exact is None or self._exact.q != 1:
            raise InputError(f"{self._text} is not known to be an integer; use float()")
        return int(self._exact.p)

    def __contains__(self, number: object) -> bool:
        if isinstance(number, Enclosure):
            low, high = _point(number._low), _point(number._high)
        elif is_infinity(number):
            return self._high == math.inf
        elif isinstance(number, float | str) and _is_minus_infinity(str(number)):
            return self._low == -math.inf
        elif hasattr(number, "_mpf_") and not isinstance(number, arb):
            low = high = mpf_point(number._mpf_)  # its exponent may be past the limit on input
        else:
            value = read_number(number)
            return _side(self._low, value, 0) <= 0 <= _side(self._high, value, 0)
        return _point(self._low) <= low and high <= _point(self._high)


def _restore(enclosure: Enclosure, state: Sequence[object]) -> None:
    """Unpickle. A field that is newer than the pickle gets its default."""
    for place, field in enumerate(fields(Enclosure)):
        stored = state[place] if place < len(state) else field.default
        object.__setattr__(enclosure, field.name, stored)


# Set here, since some releases of Python's `dataclass` replace a method of this name.
Enclosure.__setstate__ = _restore  # type: ignore[attr-defined]


def double_bounds(
    low: Dyadic | float, high: Dyadic | float, beside: tuple[fmpq, int] | None
) -> tuple[float, float]:
    """The least and the greatest double to which the value may round. Rounding is monotone."""
    least, greatest = float(low), float(high)
    if least == greatest or beside is None:
        return least, greatest
    # Ties are multiples of 2^−1075, so none lies within 2^−1075/q of an anchor p/q, but at it.
    anchor, side = beside
    edge = nearest_double((int(anchor.p) << 1076) + side, int(anchor.q) << 1076)
    return (max(least, edge), greatest) if side > 0 else (least, min(greatest, edge))


def is_infinite(enclosure: Enclosure) -> bool:
    """Whether the value is proved to be infinite. `float()` then gives the sign."""
    return enclosure._low == math.inf or enclosure._high == -math.inf


def is_count(enclosure: Enclosure) -> bool:
    """Whether the quantity is an integer by its nature, and so is printed in full."""
    return enclosure._is_count


def exact_text(enclosure: Enclosure) -> str | None:
    """The rational value as `p/q`, at any length, if it is known."""
    return None if enclosure._exact is None else str(enclosure._exact)


def overlap(first: Enclosure, second: Enclosure) -> bool:
    """Whether the two can hold the same value."""
    if first._exact is not None and second._exact is not None:
        return first._exact == second._exact
    return _point(first._low) <= _point(second._high) and _point(second._low) <= _point(first._high)


def compare(enclosure: Enclosure, number: fmpq, exponent: int = 0) -> int | None:
    """The sign of (true value − number * 10^exponent), or None if the enclosure cannot tell."""
    if enclosure._exact is not None:
        return _side(enclosure._exact, number, exponent)
    if enclosure._beside is not None:
        anchor, side = enclosure._beside
        if _side(anchor, number, exponent) in (0, side):
            return side
    if _side(enclosure._low, number, exponent) > 0:
        return 1
    return -1 if _side(enclosure._high, number, exponent) < 0 else None


def decimal_bounds(enclosure: Enclosure) -> tuple[str, str]:
    """The end points as decimals, rounded outward."""
    shown = sum(map(str.isdigit, enclosure._text.partition("e")[0].lstrip("-0.")))
    digits = max(shown + 5, 17)
    low = decimal_end(enclosure._low, digits, upward=False)
    return low, decimal_end(enclosure._high, digits, upward=True)


def decimal_end(end: Dyadic | float, digits: int, *, upward: bool) -> str:
    if isinstance(end, float):
        return str(end)
    mode = Rounding.CEILING if upward else Rounding.FLOOR
    return str(end.scaled(upward=upward).significant(digits, mode))


def _is_minus_infinity(text: str) -> bool:
    return text.startswith("-") and is_infinity(text[1:])


def _bits(enclosure: Enclosure) -> int:
    ends = (enclosure._low, enclosure._high)
    return 64 + max(end.mantissa.bit_length() if isinstance(end, Dyadic) else 0 for end in ends)


def _point(end: Dyadic | float) -> arb:
    return end.point() if isinstance(end, Dyadic) else arb(end)


def _as_mpf(end: Dyadic | float) -> mpf:
    import mpmath

    if isinstance(end, float):
        return mpmath.mpf(end)
    # make_mpf keeps every bit, where mpf() would round to the global precision.
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*end))


def _side(end: Dyadic | fmpq | float, number: Real, exponent: int) -> int:
    """The sign of (end − number * 10^exponent)."""
    if isinstance(end, float):
        return 1 if end > 0 else -1
    point = end.point() if isinstance(end, Dyadic) else end
    # Balls settle all but equality without building the integers of a huge exponent.
    bits = point.bits() if isinstance(point, arb) else height(point)
    bits += min(height(number), 10_000) + 2 * exponent.bit_length() + 64
    with working_precision(bits):
        difference = point - ball(number) * arb(10) ** fmpz(exponent)
    if difference > 0 or difference < 0 or difference.is_zero():
        return (difference > 0) - (difference < 0)
    rational = point.fmpq() if isinstance(point, arb) else point
    return sign(rational - number * fmpq(10) ** exponent)

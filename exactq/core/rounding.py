"""Binary end points and rationals as decimals, in integer arithmetic."""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple

from flint import arb, fmpq, fmpz

from exactq.core.arithmetic import working_precision

# Past this binary exponent a number is scaled by a ball, since its integers would be too long.
_EXTREME_EXPONENT = 400_000
_SHORT = 10**600
_LOG10_2 = math.log10(2)


class Rounding(Enum):
    HALF_EVEN = "half even"
    HALF_UP = "half up"  # ties towards +infinity
    HALF_DOWN = "half down"
    FLOOR = "floor"
    CEILING = "ceiling"


class Scaled(NamedTuple):
    """The exact number numerator / denominator * 10^exponent."""

    numerator: int
    denominator: int = 1
    exponent: int = 0

    @staticmethod
    def of(value: fmpq) -> Scaled:
        return Scaled(int(value.p), int(value.q))

    def decade(self) -> int:
        """floor(log10 |self|), for a number other than 0."""
        size, denominator = abs(self.numerator), self.denominator
        estimate = math.log10(size) - math.log10(denominator)
        nearest = round(estimate)
        if abs(estimate - nearest) > 1e-6:  # doubles err by under 1e-9 at the sizes allowed
            return math.floor(estimate) + self.exponent
        below = size * 10 ** max(-nearest, 0) < denominator * 10 ** max(nearest, 0)
        return nearest - int(below) + self.exponent

    def at_place(self, place: int, mode: Rounding) -> int:
        """The number in units of 10^place, rounded to an integer."""
        numerator, denominator, exponent = self
        if exponent >= place:
            numerator *= 10 ** (exponent - place)
        else:
            # Any divisor above twice the numerator rounds alike, so a huge one is never built.
            denominator *= 10 ** min(place - exponent, numerator.bit_length() + 1)
        units, rest = divmod(numerator, denominator)
        if mode is Rounding.FLOOR or mode is Rounding.CEILING:
            goes_up = mode is Rounding.CEILING and rest != 0
        elif 2 * rest != denominator:
            goes_up = 2 * rest > denominator
        else:
            goes_up = mode is Rounding.HALF_UP or (mode is Rounding.HALF_EVEN and units % 2 == 1)
        return units + 1 if goes_up else units

    def significant(self, digits: int, mode: Rounding) -> Digits:
        """The number rounded to `digits` significant digits."""
        if not self.numerator:
            return Digits(0, 0)
        place = self.decade() - digits + 1
        units = self.at_place(place, mode)
        if abs(units) == 10**digits:
            return Digits(units // 10, place + 1)
        return Digits(units, place)


class Digits(NamedTuple):
    """The decimal units * 10^place. Trailing zeros count."""

    units: int
    place: int

    def __str__(self) -> str:
        digits = digits_of(self.units)
        sign = "-" if self.units < 0 else ""
        decade = self.place + len(digits) - 1
        if self.place == 0:
            return sign + digits
        if self.place < 0 and decade >= (-6 if self.units else -20):
            padded = digits.rjust(1 - self.place, "0")
            return f"{sign}{padded[: self.place]}.{padded[self.place :]}"
        fraction = "." + digits[1:] if digits[1:] else ""
        return f"{sign}{digits[0]}{fraction}e{'+' if decade > 0 else ''}{fmpz(decade)}"


class Dyadic(NamedTuple):
    """The exact number mantissa * 2^exponent."""

    mantissa: int
    exponent: int

    @staticmethod
    def of(point: arb) -> Dyadic:
        mantissa, exponent = point.man_exp()
        return Dyadic(int(mantissa), int(exponent))

    def point(self) -> arb:
        return arb((self.mantissa, self.exponent))

    def is_extreme(self) -> bool:
        return abs(self.exponent + self.mantissa.bit_length()) > _EXTREME_EXPONENT

    def scaled(self, *, upward: bool) -> Scaled:
        """The same number; for an extreme exponent, a very close bound on the given side."""
        mantissa, exponent = self
        if not self.is_extreme():
            return Scaled(mantissa << max(exponent, 0), 1 << max(-exponent, 0))
        with working_precision(mantissa.bit_length() + 2 * exponent.bit_length() + 64):
            decade = (exponent * arb(2).log_base(10)).mid().floor().fmpz()
            near_one = self.point() * (-decade * arb.const_log10()).exp()
            end = Dyadic.of(near_one.upper() if upward else near_one.lower())
        return end.scaled(upward=upward)._replace(exponent=int(decade))

    def __float__(self) -> float:
        mantissa, exponent = self
        size = exponent + mantissa.bit_length()
        if -1000 < size < 1000 and size - exponent < 1000:
            return math.ldexp(mantissa, exponent)  # it rounds once, from the integer
        if size < -1100 or size > 1100:
            return (0.0 if size < 0 else math.inf) * (1 if mantissa > 0 else -1)
        return nearest_double(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def plainly_rounded(low: Dyadic, high: Dyadic, digits: int) -> Digits | None:
    """A short cut for the usual interval: positive, and clear of ties and of powers of ten."""
    if low.mantissa <= 0 or not -5000 < low.exponent < 0 or not -5000 < high.exponent < 0:
        return None
    place = math.floor(math.log10(low.mantissa) + low.exponent * _LOG10_2) + 1 - digits
    if place > 0:
        return None
    scale = 10**-place
    low_half, high_half = 1 << (-low.exponent - 1), 1 << (-high.exponent - 1)
    first = (low.mantissa * scale + low_half - 1) >> -low.exponent  # a tie goes down
    last = (high.mantissa * scale + high_half) >> -high.exponent  # and here up
    least = 10 ** (digits - 1)
    return Digits(first, place) if first == last and least < first < 10 * least else None


def digits_of(number: int) -> str:
    size = abs(number)
    return str(size if size < _SHORT else fmpz(size))  # str(int) stops at 4,300 digits


def nearest_double(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator  # correctly rounded, subnormals too
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf

"""Bounds on a formula in n that hold for every n from some level on."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from exactq.core.arithmetic import ROUGH_BITS, dyadic, power_of_two, working_precision
from exactq.core.exact import Real, ball
from exactq.core.formula import (
    Add,
    Call,
    Formula,
    Invert,
    Multiply,
    Name,
    Negate,
    Power,
    children,
    names_in,
)
from exactq.core.limits import checkpoint
from exactq.core.reading import function_called, value_of

End: TypeAlias = Fraction | float  # a float is an infinity

_HUGE_BITS = 4000  # larger ends are widened to infinity, and smaller ones to zero
_HUGE = Fraction(2) ** _HUGE_BITS
_MAX_END_BITS = 10_000


class Growth(NamedTuple):
    """low·n^power ≤ f(n) ≤ high·n^power. `constant` is the value, if it is known not to change."""

    power: Fraction
    low: End
    high: End
    constant: Real | None = None

    @property
    def ends(self) -> tuple[End, End]:
        return self.low, self.high


_ANYTHING = Growth(Fraction(0), -math.inf, math.inf)


class Bounder:
    """Interval arithmetic over n ≥ `level`, which is at least 1.

    Plain intervals take n as [level, ∞). Scaled ones keep a power of n apart, so that they can
    bound a ratio such as n/(2n + 1). Each sees what the other misses.
    """

    def __init__(self, level: int, *, scaled: bool) -> None:
        self.level = level
        one = Fraction(1)
        self.n = Growth(one, one, one) if scaled else Growth(0 * one, level * one, math.inf)

    def of(self, formula: Formula, constants: Mapping[str, Real]) -> Growth:
        """Bounds on a formula in n, whose other names are among the constants."""
        checkpoint()
        if "n" not in names_in(formula):
            return unchanging(value_of(formula, constants.__getitem__))
        if isinstance(formula, Name):
            return self.n
        parts = [self.of(child, constants) for child in children(formula)]
        if all(part.constant is not None for part in parts):
            return unchanging(value_of(formula, {**constants, "n": fmpq(self.level)}.__getitem__))
        match formula:
            case Add():
                return reduce(self.add, parts)
            case Multiply():
                return reduce(multiply, parts)
            case Negate():
                return _negate(parts[0])
            case Invert():
                return invert(parts[0])
            case Power():
                return self._power(*parts)
            case Call(function):
                function_called(formula)
                return self._call(function.lower(), parts)
        return _ANYTHING

    def rescaled(self, growth: Growth, power: Fraction | int) -> Growth:
        """The same bounds, as multiples of another power of n."""
        change = growth.power - power
        if not change:
            return growth
        at_level = _raised(Growth(Fraction(0), Fraction(self.level), Fraction(self.level)), change)
        # n^change runs from its value at the level down to 0, or up to infinity.
        ends = (Fraction(0), at_level.high) if change < 0 else (at_level.low, math.inf)
        return multiply(growth, Growth(-change, *ends))._replace(constant=growth.constant)

    def add(self, left: Growth, right: Growth) -> Growth:
        if left.constant == 0 or right.constant == 0:
            return right if left.constant == 0 else left
        power = max(left.power, right.power)
        left, right = self.rescaled(left, power), self.rescaled(right, power)
        return _tidy(power, _sum(left.low, right.low), _sum(left.high, right.high))

    def _least(self, left: Growth, right: Growth) -> Growth:
        difference = self.add(left, _negate(right))
        if difference.high <= 0 or difference.low >= 0:
            return left if difference.high <= 0 else right
        power = min(left.power, right.power)
        left, right = self.rescaled(left, power), self.rescaled(right, power)
        return Growth(power, min(left.low, right.low), min(left.high, right.high))

    def _power(self, base: Growth, exponent: Growth) -> Growth:
        if isinstance(exponent.constant, fmpq) and abs(exponent.constant) <= 1000:
            return _raised(base, _fraction(exponent.constant))
        logarithm = self._call("log", [self._call("abs", [base])])
        size = self._call("exp", [multiply(exponent, logarithm)])
        return size._replace(low=-size.high) if base.low < 0 else size

    def _call(self, function: str, parts: list[Growth]) -> Growth:
        first, plain = parts[0], self.rescaled(parts[0], 0)
        if function == "min":
            return reduce(self._least, parts)
        if function == "max":
            return _negate(reduce(self._least, map(_negate, parts)))
        if function == "abs":
            low = max(first.low, -first.high, Fraction(0))
            return Growth(first.power, low, max(first.high, -first.low))
        if function == "sqrt":
            return _raised(first, Fraction(1, 2))
        if function in ("floor", "ceiling"):
            low = Fraction(-1 if function == "floor" else 0)
            return self.add(first, Growth(Fraction(0), low, low + 1))
        if function == "exp" and first.power > 0 and (first.low > 0 or first.high < 0):
            # exp(x) ≥ x⁴/24 for x > 0, which outgrows the powers that a rate is likely to have.
            least = (first.low if first.low > 0 else -first.high) ** 4 / 24
            large = _tidy(4 * first.power, least, math.inf)
            return large if first.low > 0 else invert(large)
        if function in ("log", "ln") and first.power > 0 and plain.low >= 1:
            # 0 ≤ log(x) ≤ √x for x ≥ 1.
            return _raised(first, Fraction(1, 2))._replace(low=Fraction(0))
        if function == "exp":
            return _increasing(plain, arb.exp, Fraction(0), Fraction(0))
        if function in ("log", "ln") and plain.low >= 0:
            return _increasing(plain, arb.log, Fraction(0), -math.inf)
        if function == "factorial":
            return Growth(Fraction(0), max(plain.low, Fraction(1)), math.inf)
        return _ANYTHING


def multiply(left: Growth, right: Growth) -> Growth:
    if left.constant == 0 or right.constant == 0:
        return unchanging(fmpq(0))
    if left.constant is not None and right.constant is not None:
        return unchanging(left.constant * right.constant)
    products = [_product(a, b) for a in left.ends for b in right.ends]
    return _tidy(left.power + right.power, min(products), max(products))


def invert(growth: Growth) -> Growth:
    """1/f, wherever f is not 0."""
    power, low, high, _ = growth
    if low < 0:
        return _negate(invert(_negate(growth))) if high <= 0 else _ANYTHING
    smallest = Fraction(0) if high == math.inf or not high else 1 / high
    return Growth(-power, smallest, 1 / low if low else math.inf)


def _negate(growth: Growth) -> Growth:
    constant = None if growth.constant is None else -growth.constant
    return Growth(growth.power, -growth.high, -growth.low, constant)


def _raised(base: Growth, exponent: Fraction) -> Growth:
    if exponent <= 0:
        return invert(_raised(base, -exponent)) if exponent else unchanging(fmpq(1))
    if base.low < 0:
        if exponent.denominator > 1:  # where the power is real, the base is not negative
            return _raised(base._replace(low=Fraction(0), high=max(base.high, 0)), exponent)
        return reduce(multiply, [base] * exponent.numerator)
    if exponent.denominator == 1:
        low, high = (end**exponent.numerator for end in base.ends)
        return _tidy(base.power * exponent, low, high)
    degree = fmpq(exponent.numerator, exponent.denominator)
    return _increasing(
        base, lambda x: x**degree if x > 0 else x, base.power * exponent, Fraction(0)
    )


def _increasing(
    growth: Growth, function: Callable[[arb], arb], power: Fraction, least: End
) -> Growth:
    """An increasing function of the two ends, rounded outward. It is never below `least`."""
    with working_precision(ROUGH_BITS):
        low, high = (
            arb.nan() if isinstance(end, float) else function(arb(fmpq(*end.as_integer_ratio())))
            for end in growth.ends
        )
        return Growth(power, max(_end(low, -1), least), _end(high, 1))


def unchanging(value: Real) -> Growth:
    if isinstance(value, fmpq):
        return _tidy(Fraction(0), _fraction(value), _fraction(value))._replace(constant=value)
    with working_precision(ROUGH_BITS):
        return Growth(Fraction(0), _end(ball(value), -1), _end(ball(value), 1), value)


def _end(value: arb, side: int) -> End:
    """A rational above the ball if `side` is 1, and below it if −1."""
    if side < 0:
        return -_end(-value, 1)
    point, huge = value.upper(), power_of_two(_HUGE_BITS)
    if not point < huge:
        return math.inf
    if point < -huge:
        return -_HUGE
    if abs(point) < 1 / huge:
        return 1 / _HUGE if point > 0 else Fraction(0)
    return _fraction(dyadic(point))


def _tidy(power: Fraction, low: End, high: End) -> Growth:
    """Round long ends outward, so that nested formulas stay cheap."""

    def short(end: End, side: int) -> End:
        if (
            isinstance(end, float)
            or sum(map(int.bit_length, end.as_integer_ratio())) < _MAX_END_BITS
        ):
            return end
        with working_precision(ROUGH_BITS):
            return _end(arb(fmpq(*end.as_integer_ratio())), side)

    return Growth(power, short(low, -1), short(high, 1))


def _sum(left: End, right: End) -> End:
    """Low ends are never +∞ and high ends never −∞, so infinities never meet head on."""
    if isinstance(left, float):
        return left
    return right if isinstance(right, float) else left + right


def _product(left: End, right: End) -> End:
    if not left or not right:
        return Fraction(0)
    if isinstance(left, float) or isinstance(right, float):
        return math.inf if (left > 0) == (right > 0) else -math.inf
    return left * right


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))

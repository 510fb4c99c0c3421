"""Rational functions on FLINT's polynomials, and power series over them.

sympy's own `cancel` and `factor` are far slower, and cannot be stopped by a time limit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from math import prod
from operator import add, mul
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from exactq.core.errors import InputError
from exactq.core.limits import checkpoint
from exactq.symbolic.derive.numeric import rational
from exactq.symbolic.derive.size_limits import power, too_large
from exactq.symbolic.sympy_text import Expression

MAX_TERMS = 2_000  # of a polynomial in a result
_MAX_PRODUCT = 50_000_000  # pairs of terms in one multiplication
_MAX_PRODUCT_BITS = 2_000_000_000  # the most that its result could take
_MAX_POWER = 1_000
_MAX_DEGREE = 50_000
_SMALL = ("lambda", "rho", "z", "a", "b")
_MAX_COEFFICIENT_BITS = 60_000
_MAX_POLYNOMIAL_BITS = 500_000


def _bits(polynomial: Any) -> int:
    return max(map(fmpq.height_bits, polynomial.coeffs()), default=0)


def _times(a: Any, b: Any) -> Any:
    if (pairs := len(a) * len(b)) > _MAX_PRODUCT:
        raise too_large()
    if pairs > MAX_TERMS:
        monomials = prod(int(x + y) + 1 for x, y in zip(a.degrees(), b.degrees(), strict=True))
        if min(pairs, monomials) * (_bits(a) + _bits(b) + 64) > _MAX_PRODUCT_BITS:
            raise too_large()
    return a * b


class Ratio:
    """A quotient of polynomials, in lowest terms."""

    def __init__(self, top: Any, bottom: Any) -> None:
        checkpoint()
        if bottom.is_zero():
            raise InputError("the formula divides by zero at these values; leave one symbolic")
        common = top.gcd(bottom) * bottom.leading_coefficient()
        self.top, self.bottom = top / common, bottom / common
        for part in (self.top, self.bottom):
            is_long = len(part) > 10 * MAX_TERMS or part.total_degree() > _MAX_DEGREE
            if is_long or _bits(part) > _MAX_COEFFICIENT_BITS:
                raise too_large()

    def _like(self, other: Ratio | int | fmpq) -> Ratio:
        one = self.bottom.context().constant(1)
        return other if isinstance(other, Ratio) else Ratio(one * other, one)

    def __add__(self, other: Ratio | int) -> Ratio:
        other = self._like(other)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Ratio(_times(self.top, theirs) + _times(other.top, mine), _times(mine, other.bottom))

    __radd__ = __add__

    def __sub__(self, other: Ratio | int) -> Ratio:
        return self + other * -1

    def __rsub__(self, other: int) -> Ratio:
        return self * -1 + other

    def __mul__(self, other: Ratio | int | fmpq) -> Ratio:
        other = self._like(other)
        return Ratio(_times(self.top, other.top), _times(self.bottom, other.bottom))

    __rmul__ = __mul__

    def __truediv__(self, other: Ratio | int) -> Ratio:
        other = self._like(other)
        return self * Ratio(other.bottom, other.top)

    def __pow__(self, exponent: int) -> Ratio:
        product = reduce(mul, [self] * abs(exponent), self._like(1))
        return product if exponent >= 0 else Ratio(product.bottom, product.top)

    def __bool__(self) -> bool:
        return not self.top.is_zero()


def _as_power(expression: Expression) -> tuple[Expression, int]:
    """A base and an integer exponent, so that exp(−2x) and exp(x) share their base."""
    if isinstance(expression, sympy.exp):
        factor, rest = expression.exp.as_coeff_Mul(rational=True)
        if rest.is_Add and rest.could_extract_minus_sign():
            factor, rest = -factor, -rest
        if abs(factor.p) <= _MAX_POWER:
            return sympy.exp(rest / factor.q), int(factor.p)
    elif expression.is_Pow and expression.exp.is_Integer and abs(expression.exp) <= _MAX_POWER:
        return expression.base, int(expression.exp)
    return expression, 1


def _atoms(expression: Expression) -> Iterator[Expression]:
    base, exponent = _as_power(expression)
    if base.is_Add or base.is_Mul or exponent != 1:
        for part in base.args if exponent == 1 else [base]:
            yield from _atoms(part)
    elif not base.is_Rational:
        yield base


class Field:
    """The rational functions of whatever these expressions are built from."""

    def __init__(self, *expressions: Expression) -> None:
        found = {atom for expression in expressions for atom in _atoms(expression)}
        self._atoms = sorted(found, key=sympy.default_sort_key)
        self._ring = fmpq_mpoly_ctx.get(("x", len(self._atoms) or 1), "lex")
        small = [atom.is_Symbol and atom.name in _SMALL for atom in self._atoms] or [False]
        self._light_traffic = [fmpq(1, 1000) if each else fmpq(2) for each in small]
        self.one = Ratio(self._ring.constant(1), self._ring.constant(1))

    def of(self, expression: Expression) -> Ratio:
        base, exponent = _as_power(expression)
        if exponent != 1:
            return self.of(base) ** exponent
        if base.is_Add or base.is_Mul:
            return reduce(add if base.is_Add else mul, map(self.of, base.args))
        if base.is_Rational:
            return self.one * fmpq(int(base.p), int(base.q))
        return Ratio(self._ring.gen(self._atoms.index(base)), self.one.top)

    def factored(self, ratio: Ratio) -> Expression:
        scale, parts = fmpq(1), []
        for polynomial, sign in ((ratio.top, 1), (ratio.bottom, -1)):
            # Factoring in full is worth its cost only for what a person could read.
            small = len(polynomial) <= 400 and polynomial.total_degree() <= 60
            content, found = polynomial.factor() if small else polynomial.factor_squarefree()
            scale *= content**sign
            for part, count in found:
                # 1 − rho reads better than rho − 1, so each factor is positive in light traffic.
                turn = -1 if part(*self._light_traffic) < 0 else 1
                scale *= turn ** int(count)
                parts.append((part * turn, sign * int(count)))
        for index, (part, exponent) in enumerate(parts):
            if scale < 0 and exponent == 1 and min(part.coeffs()) < 0:
                scale, parts[index] = -scale, (-part, 1)
        return sympy.Mul(_rational(scale), *(power(self._polynomial(part), n) for part, n in parts))

    def _polynomial(self, polynomial: Any) -> Expression:
        bits = sum(coefficient.height_bits() for coefficient in polynomial.coeffs())
        if len(polynomial) > MAX_TERMS or bits > _MAX_POLYNOMIAL_BITS:
            raise too_large()
        terms = []
        for powers, coefficient in polynomial.terms():
            checkpoint()
            monomial = (
                atom if n == 1 else power(atom, int(n))
                for atom, n in zip(self._atoms, powers, strict=False)
                if n
            )
            terms.append(sympy.Mul(_rational(coefficient), *monomial))
        return sympy.Add(*terms)

    def variable(self, order: int) -> Series:
        """The series x, up to x^order."""
        return Series([self.one * int(n == 1) for n in range(order + 1)])


def _rational(number: fmpq) -> Expression:
    if number.height_bits() > _MAX_COEFFICIENT_BITS:
        raise too_large()
    return rational(number)


def tidy(expression: Expression) -> Expression:
    """The expression as one fraction in lowest terms, factored."""
    field = Field(expression)
    return field.factored(field.of(expression))


class Series:
    """The first coefficients of a power series. A constant stands to the right of an operator."""

    def __init__(self, coefficients: Sequence[Ratio]) -> None:
        self.coefficients = list(coefficients)

    def __getitem__(self, n: int) -> Ratio:
        return self.coefficients[n]

    def __len__(self) -> int:
        return len(self.coefficients)

    def __add__(self, other: Series | Ratio | int) -> Series:
        if isinstance(other, Series):
            return Series(list(map(add, self.coefficients, other.coefficients)))
        return Series([self[0] + other, *self.coefficients[1:]])

    def __sub__(self, other: Series | Ratio | int) -> Series:
        return self + other * -1

    def __mul__(self, other: Series | Ratio | int) -> Series:
        if not isinstance(other, Series):
            return Series([each * other for each in self.coefficients])
        return Series([self._inner(other, n, 0) for n in range(min(len(self), len(other)))])

    def __truediv__(self, other: Series) -> Series:
        quotient = Series([])
        for n in range(min(len(self), len(other))):
            quotient.coefficients.append((self[n] - other._inner(quotient, n, 1)) / other[0])
        return quotient

    def _inner(self, other: Series, n: int, first: int) -> Ratio:
        pairs = ((self[k], other[n - k]) for k in range(first, n + 1))
        return sum((a * b for a, b in pairs if a and b), self[0] * 0)

    def power(self, exponent: Ratio) -> Series:
        """Any power of a series that begins with 1: g = f^a solves f·g′ = a·f′·g."""
        g = [self[0]]
        for n in range(1, len(self)):
            terms = (((exponent + 1) * k - n) * self[k] * g[n - k] for k in range(1, n + 1))
            g.append(reduce(add, terms) / n)
        return Series(g)

    def composed(self, outer: Sequence[Ratio]) -> Series:
        """Σ outer[k]·self^k, for a series that begins with 0."""
        total = self * 0
        for coefficient in reversed(outer[: len(self)]):
            total = total * self + coefficient
        return total


def fixed_point(step: Callable[[Series], Series], slope: Ratio, order: int) -> Series:
    """The series f = step(f) that begins with 1. `slope` is the step's derivative there."""
    zero = slope * 0
    known = [zero + 1]
    for n in range(1, order + 1):
        # The coefficient f_n appears on the right only as slope·f_n.
        known.append(step(Series([*known, zero]))[n] / (1 - slope))
    return Series(known)

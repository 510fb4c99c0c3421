"""Exact real numbers: rationals, and constants such as sqrt(2) or pi/3 that stay unrounded."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from flint import arb, ctx, fmpq, fmpz

from exactq.core.arithmetic import (
    HUGE_BITS,
    ROUGH_BITS,
    Scalar,
    magnitude,
    rational_root,
    working_precision,
)
from exactq.core.errors import InputError, PrecisionError, quoted
from exactq.core.limits import (
    MAX_EXPONENT,
    MAX_FORMULA_LENGTH,
    MAX_NUMBER_BITS,
    QUICK_NUMBER_BITS,
    checkpoint,
    may_be_long,
)

_SIGN_PRECISIONS = (64, 512, 4096, 32768)
_MAX_EXPANDED_TERMS = 64
_BITS_PER_DIGIT = 3.3220  # log2(10), rounded up


@dataclass(frozen=True, order=True)
class _Atom:
    """A positive constant that is not taken apart. Its text identifies it."""

    text: str
    function: str = field(compare=False)  # "pi", "exp", "log", or "" for the argument itself
    argument: Real = field(compare=False)

    def ball(self) -> arb:
        if self.function == "pi":
            return arb.pi()
        argument = ball(self.argument)
        if self.function == "exp":
            return argument.exp()
        return argument.log() if self.function == "log" else argument


_Monomial: TypeAlias = tuple[tuple[_Atom, fmpq], ...]
_Term: TypeAlias = tuple[_Monomial, fmpq]


class Irrational:
    """A constant that is not known to be rational: a sum of products of powers of atoms.

    The normal form cancels what users type, so `sqrt(2)^2 == 2` and `pi/pi == 1` are exact.
    Any other comparison is decided by balls, or raises `PrecisionError`.
    """

    __slots__ = ("_ball", "terms", "text")

    def __init__(self, terms: tuple[_Term, ...]) -> None:
        checkpoint()  # arithmetic on these is slow enough to need one, and to afford it
        self.terms = terms
        self.text = " + ".join(_term_text(*term) for term in terms)
        self._ball: tuple[int, arb] | None = None
        if len(self.text) > 10 * MAX_FORMULA_LENGTH:
            raise InputError("a formula expands past the limit on length")

    def ball(self) -> arb:
        if self._ball is None or self._ball[0] != ctx.prec:
            total = arb(0)
            for monomial, coefficient in self.terms:
                product = arb(coefficient)
                for atom, exponent in monomial:
                    product *= atom.ball() ** exponent
                total += product
            self._ball = ctx.prec, total
        return self._ball[1]

    def __reduce__(self) -> tuple[type[Irrational], tuple[tuple[_Term, ...]]]:
        return Irrational, (self.terms,)

    def __repr__(self) -> str:
        return self.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __add__(self, other: Real | int) -> Real:
        return _collect(self.terms + _terms(other))

    __radd__ = __add__

    def __neg__(self) -> Real:
        return self * -1

    def __abs__(self) -> Real:
        return self * sign(self)

    def __sub__(self, other: Real | int) -> Real:
        return self + -other

    def __rsub__(self, other: Real | int) -> Real:
        return -self + other

    def __mul__(self, other: Real | int) -> Real:
        if not isinstance(other, Irrational):
            scaled = tuple((monomial, size * other) for monomial, size in self.terms)
            return Irrational(scaled) if other else fmpq(0)
        left, right = self.terms, other.terms
        if len(left) * len(right) > _MAX_EXPANDED_TERMS:
            left, right = (_as_one_term(self),), (_as_one_term(other),)
        return _collect(_multiply(a + b, x * y) for a, x in left for b, y in right)

    __rmul__ = __mul__

    def __truediv__(self, other: Real | int) -> Real:
        return _divide(self, fmpq(other) if isinstance(other, int) else other)

    def __rtruediv__(self, other: Real | int) -> Real:
        return _divide(fmpq(other) if isinstance(other, int) else other, self)

    def __bool__(self) -> bool:
        return sign(self) != 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational | fmpq | int) and sign(self - other) == 0

    def __lt__(self, other: Real | int) -> bool:
        return sign(self - other) < 0

    def __le__(self, other: Real | int) -> bool:
        return sign(self - other) <= 0

    def __gt__(self, other: Real | int) -> bool:
        return sign(self - other) > 0

    def __ge__(self, other: Real | int) -> bool:
        return sign(self - other) >= 0


Real: TypeAlias = fmpq | Irrational


def ball(value: Real | arb | int) -> arb:
    """A ball around the value, at the working precision."""
    return value.ball() if isinstance(value, Irrational) else arb(value)


def scalar(value: Real) -> Scalar:
    """The value itself if it is rational, and otherwise a ball around it."""
    return value.ball() if isinstance(value, Irrational) else value


def key_of(*values: Real) -> Hashable:
    """Equal for equal values only, and ten times as quick to hash as FLINT's rationals."""
    return tuple([(x.p, x.q) if isinstance(x, fmpq) else x.text for x in values])


def height(value: Real) -> int:
    """The bits of a rational's numerator and denominator; past any limit for an irrational."""
    if isinstance(value, Irrational):
        return HUGE_BITS
    return value.p.bit_length() + value.q.bit_length()


def sign(value: Real) -> int:
    """-1, 0 or 1, by proof."""
    if isinstance(value, fmpq):
        return (value > 0) - (value < 0)
    signs = {coefficient > 0 for _, coefficient in value.terms}  # atoms are positive
    if len(signs) == 1:
        return 1 if signs.pop() else -1
    for bits in _SIGN_PRECISIONS:
        with working_precision(bits):
            enclosure = value.ball()
        if enclosure > 0 or enclosure < 0:
            return 1 if enclosure > 0 else -1
    raise PrecisionError(f"cannot decide whether {quoted(value)} is zero; simplify the input")


def floor(value: Real) -> fmpz:
    """The largest integer that is not above the value."""
    if isinstance(value, fmpq):
        return value.floor()
    with working_precision(ROUGH_BITS):
        size = magnitude(value.ball())
    for bits in _SIGN_PRECISIONS:
        with working_precision(bits + min(max(size, 0), MAX_NUMBER_BITS)):
            whole = value.ball().floor().unique_fmpz()
        if whole is not None:
            return whole
    raise PrecisionError(f"cannot decide whether {quoted(value)} is an integer; simplify the input")


def within_limits(value: Real) -> Real:
    """The value, unless it is too large, too small or too long."""
    if isinstance(value, fmpq):
        bits = value.height_bits()
        if bits <= QUICK_NUMBER_BITS:
            return value
        if bits > MAX_NUMBER_BITS:
            raise InputError(f"a number is past the limit of {MAX_NUMBER_BITS:,} bits")
        sizes = [magnitude(value)] if value else []
    else:
        with working_precision(ROUGH_BITS):
            sizes = [magnitude(ball(_collect([term]))) for term in value.terms]
    if any(abs(size) > MAX_EXPONENT * _BITS_PER_DIGIT + 2 for size in sizes):
        raise InputError(f"a number is past the limit of 10^±{MAX_EXPONENT:,}")
    if isinstance(value, fmpq) or any(abs(size) > QUICK_NUMBER_BITS for size in sizes):
        may_be_long()
    return value


def power(base: Real, exponent: Real) -> Real:
    """base^exponent, with 0^0 = 1."""
    if isinstance(base, fmpq) and (base == 0 or base == 1):
        if base == 0 and exponent < 0:
            raise InputError("division by zero")
        return fmpq(1) if exponent == 0 else base
    whole = isinstance(exponent, fmpq) and exponent.q == 1
    if not whole and base < 0:
        raise InputError(f"the negative number {quoted(base)} has no real power {quoted(exponent)}")
    if isinstance(exponent, Irrational):
        return exp(exponent * log(base))
    if isinstance(base, fmpq):
        return _collect([_rational_power(base, exponent)])
    if exponent == 2:
        return base * base
    monomial, coefficient = _as_one_term(base)
    roots, factor = _rational_power(coefficient, exponent)
    return _collect([_multiply(roots + tuple((a, e * exponent) for a, e in monomial), factor)])


def sqrt(value: Real) -> Real:
    return power(value, fmpq(1, 2))


def exp(value: Real) -> Real:
    if abs(value) > MAX_EXPONENT * 3:
        raise InputError(f"exp({quoted(value)}) is past the limit of 10^±{MAX_EXPONENT:,}")
    product: Real = fmpq(1)
    for monomial, coefficient in _terms(value):
        match monomial:
            case [(atom, 1)] if atom.function == "log":
                product = product * power(atom.argument, coefficient)
            case _:
                product = product * _atom("exp", _collect([(monomial, fmpq(1))]), coefficient)
    return product


def log(value: Real) -> Real:
    if value <= 0:
        raise InputError(f"{quoted(value)} has no real logarithm")
    monomial, coefficient = _as_one_term(value)
    total: Real = fmpq(0)
    for factor, count in _factors(coefficient):
        total = total + _atom("log", fmpq(factor)) * count
    for atom, exponent in monomial:
        inner = _power_of(atom, 1) if atom.function else atom.argument
        if atom.function == "exp":
            total = total + atom.argument * exponent
        elif inner > 1:
            total = total + _atom("log", inner) * exponent
        else:  # atoms are positive
            total = total - _atom("log", 1 / inner) * exponent
    return total


def _atom(function: str, argument: Real, exponent: fmpq | int = 1) -> Real:
    text = "pi" if function == "pi" else f"{function}({argument})"
    return _power_of(_Atom(text, function, argument), exponent)


def _power_of(atom: _Atom, exponent: fmpq | int) -> Real:
    monomial = ((atom, fmpq(exponent)),)
    return _collect([(monomial, fmpq(1))])


def _terms(value: Real | int) -> tuple[_Term, ...]:
    if isinstance(value, Irrational):
        return value.terms
    return (((), fmpq(value)),) if value else ()


def _term_text(monomial: _Monomial, coefficient: fmpq) -> str:
    factors = [a.text if e == 1 else f"{a.text}^({e})" for a, e in monomial]
    return "*".join(factors if factors and coefficient == 1 else [str(coefficient), *factors])


def _collect(terms: Iterable[_Term]) -> Real:
    sums: dict[_Monomial, fmpq] = {}
    for monomial, coefficient in terms:
        sums[monomial] = sums.get(monomial, fmpq(0)) + coefficient
    kept = sorted(term for term in sums.items() if term[1])
    if not any(monomial for monomial, _ in kept):
        return kept[0][1] if kept else fmpq(0)
    return Irrational(tuple(kept))


def _multiply(powers: _Monomial, coefficient: fmpq) -> _Term:
    """Merge equal atoms, and move whole powers of integers into the coefficient."""
    exponents: dict[_Atom, fmpq] = {}
    for atom, exponent in powers:
        exponents[atom] = exponents.get(atom, fmpq(0)) + exponent
    for atom, exponent in exponents.items():
        if exponent.height_bits() > 1000:
            raise InputError("an exponent is past the limit of 1,000 bits")
        if not atom.function and isinstance(atom.argument, fmpq):
            coefficient *= _whole_power(atom.argument, exponent.floor())
            exponents[atom] = exponent - exponent.floor()
    return tuple(sorted(item for item in exponents.items() if item[1])), coefficient


def _as_one_term(value: Real) -> _Term:
    """The value as a single product, a sum being wrapped in an atom."""
    if isinstance(value, fmpq):
        return (), value
    if len(value.terms) == 1:
        return value.terms[0]
    scale = abs(value.terms[0][1]) * sign(value)
    inner = value / scale
    return ((_Atom(f"({inner})", "", inner), fmpq(1)),), scale


def _divide(dividend: Real, divisor: Real) -> Real:
    if isinstance(divisor, fmpq):
        return dividend * (1 / divisor)
    if isinstance(dividend, Irrational):
        ratio = dividend.terms[0][1] / divisor.terms[0][1]
        if dividend.terms == _terms(divisor * ratio) and divisor != 0:
            return ratio
    return dividend * power(divisor, fmpq(-1))


def _whole_power(base: fmpq, exponent: fmpz) -> fmpq:
    if abs(base) == 1:
        return base if exponent % 2 else fmpq(1)
    if (base.height_bits() - 1) * abs(exponent) > MAX_NUMBER_BITS:
        raise InputError(f"a power is past the limit of {MAX_NUMBER_BITS:,} bits")
    return base ** int(exponent)


def _factors(value: fmpq) -> list[tuple[fmpz, int]]:
    """Integers above 1 and their powers in a positive rational: primes, where that is cheap."""
    found = []
    for part, direction in ((value.p, 1), (value.q, -1)):
        powers = part.factor() if part.bit_length() <= 64 else [(part, 1)]
        found += [(factor, count * direction) for factor, count in powers]
    return found


def _rational_power(base: fmpq, exponent: fmpq) -> _Term:
    if exponent.q == 1:
        return (), _whole_power(base, exponent.p)
    if exponent.q <= base.height_bits() and (root := rational_root(base, int(exponent.q))):
        return (), _whole_power(root, exponent.p)
    atoms = ((_Atom(f"({n})", "", fmpq(n)), exponent * count) for n, count in _factors(base))
    return _multiply(tuple(atoms), fmpq(1))


PI = _atom("pi", fmpq(0))

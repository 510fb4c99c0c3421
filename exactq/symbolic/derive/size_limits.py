"""sympy's constructors, each with the size of its result bounded before it is built.

sympy works out a power or a factorial of numbers at once, and may later split one off a formula.
"""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from exactq.core.errors import InputError
from exactq.core.limits import MAX_NUMBER_BITS, checkpoint
from exactq.symbolic.sympy_text import Expression

MAX_RADICAND_BITS = 14_000  # sympy sorts a power by str(base), which fails past 4,300 digits

_ROOTS = {sympy.sqrt: sympy.S.Half, sympy.cbrt: sympy.Rational(1, 3)}
_COUNTED_BY_LAST = (sympy.binomial, sympy.rf, sympy.ff)
_GROWING = (
    *_COUNTED_BY_LAST,
    *(sympy.factorial, sympy.gamma, sympy.beta, sympy.catalan),
    *(sympy.fibonacci, sympy.lucas, sympy.harmonic),
)


def too_large() -> InputError:
    return InputError(
        "the formula grows past the limit on size; give more parameters as short numbers"
    )


def bits(expression: Expression) -> int:
    """The length of the longest number in it. That of 0, 1 or −1 is nothing."""
    numbers = expression.atoms(sympy.Rational)
    return max(((abs(each.p or 1) * each.q - 1).bit_length() for each in numbers), default=0)


def _reach(exponent: Expression) -> int:
    # sympy writes a root of a fraction with powers as high as the root's order.
    return max((max(abs(each.p), each.q) for each in exponent.atoms(sympy.Rational)), default=1)


def _check(size: int) -> None:
    checkpoint()
    if size > MAX_NUMBER_BITS:
        raise too_large()


def power(base: Expression, exponent: Expression) -> Expression:
    base, exponent = sympy.S.One * base, sympy.S.One * exponent
    if base is sympy.E or isinstance(base, sympy.exp):
        return exp(base.as_base_exp()[1] * exponent)
    inner = max(
        (_reach(each.exp) for each in base.atoms(sympy.Pow) if each.base.is_Rational), default=1
    )
    _check(bits(base) * inner * _reach(exponent))
    if not exponent.is_Integer and bits(base.as_coeff_Mul()[0]) > MAX_RADICAND_BITS:
        raise too_large()
    return base**exponent


def sqrt(radicand: Expression) -> Expression:
    return power(radicand, sympy.S.Half)


def exp(exponent: Expression) -> Expression:
    for logarithm in exponent.atoms(sympy.log):  # exp(n·log b) becomes bⁿ
        _check(bits(logarithm) * _reach(exponent.xreplace({logarithm: sympy.Dummy()})))
    return sympy.exp(exponent)


def applied(function: Expression, *arguments: Expression) -> Expression:
    """`function(*arguments)`, for any of sympy's functions or operations."""
    if function is sympy.Pow:
        return power(*arguments)
    if function is sympy.exp:
        return exp(*arguments)
    if function in _ROOTS:
        return power(arguments[0], _ROOTS[function])
    if function in _GROWING:
        by_last = function in _COUNTED_BY_LAST and arguments[-1].is_Integer
        factors = 1
        for each in arguments[-1:] if by_last else arguments:
            factors *= abs(each.p) // each.q + 1 if each.is_Rational else 1
        _check(factors * bits(sympy.Tuple(*arguments)))
    checkpoint()
    return function(*arguments)


def substituted(expression: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """The expression with these values for its symbols, none of which it may bind."""
    if expression in values:
        return sympy.S.One * values[expression]
    if not expression.has(*values):
        return expression
    return applied(expression.func, *(substituted(each, values) for each in expression.args))

"""Truncated power series, exact while every coefficient is rational and otherwise on balls."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from typing import Any

from flint import arb, arb_series, fmpq, fmpq_series

from exactq.core.arithmetic import Scalar, series_terms
from exactq.core.limits import MAX_COUNT, checkpoint
from exactq.core.method import operations


class Series:
    """The first `terms` coefficients of a power series."""

    __slots__ = ("_flint", "terms")

    def __init__(self, coefficients: Iterable[Scalar | int], terms: int) -> None:
        given: list[Any] = list(coefficients)[:terms]
        kind = arb_series if any(isinstance(c, arb) for c in given) else fmpq_series
        self._flint: Any = kind(given, prec=terms)
        self.terms = terms

    def __getitem__(self, index: int) -> Scalar:
        if not 0 <= index < self.terms:
            raise IndexError(f"coefficient {index} of a series of {self.terms} terms")
        coefficient: Scalar = self._flint[index]
        return coefficient

    def __add__(self, other: Series | Scalar | int) -> Series:
        return self._apply(operator.add, other)

    def __sub__(self, other: Series | Scalar | int) -> Series:
        return self + other * -1

    def __rsub__(self, other: Scalar | int) -> Series:
        return self * -1 + other

    def __mul__(self, other: Series | Scalar | int) -> Series:
        return self._apply(operator.mul, other)

    def __pow__(self, exponent: int) -> Series:
        result = Series([1], self.terms)
        for bit in f"{exponent:b}":
            checkpoint()
            result = result * result * self if bit == "1" else result * result
        return result

    def inverse(self) -> Series:
        """1/self, which says nothing (NaN) unless the constant term is certainly not zero."""
        if not (self[0] > 0 or self[0] < 0):
            return Series([arb.nan()] * self.terms, self.terms)
        return self._apply(lambda series: 1 / series)

    def of(self, inner: Series) -> Series:
        """The composition with a series whose constant term is exactly zero."""
        return self._apply(lambda outer, argument: outer(argument), inner)

    def reversion(self) -> Series:
        """The inverse function, for a constant term that is exactly zero; NaN as for `inverse`."""
        if not (self[1] > 0 or self[1] < 0):
            return Series([0, *[arb.nan()] * self.terms], self.terms)
        return self._apply(lambda series: series.reversion())

    def over_x(self) -> Series:
        """The series without its constant term, divided by x."""
        return Series((self[k] for k in range(1, self.terms)), self.terms - 1)

    def log(self) -> Series:
        """The logarithm of a series whose constant term is exactly one."""
        return self._apply(lambda series: series.log())

    def _apply(self, operation: Callable[..., Any], *others: Series | Scalar | int) -> Series:
        """An operation on FLINT's series, which runs on balls unless they are all exact."""
        rest = [x if isinstance(x, Series) else Series([x], self.terms) for x in others]
        result, flints = Series.__new__(Series), [each._flint for each in (self, *rest)]
        with series_terms(self.terms):
            if len(set(map(type, flints))) > 1:
                flints = [arb_series(each, prec=each.prec) for each in flints]
            result._flint = operation(*flints)
        result.terms = min(self.terms, result._flint.prec)
        return result


def exponential(rate: Scalar, terms: int) -> list[Scalar]:
    """The coefficients of exp(rate·x)."""
    coefficients: list[Scalar] = [fmpq(1)]
    for k in range(1, terms):
        coefficients.append(coefficients[-1] * rate / k)
    return coefficients


def products_cost(count: float, terms: int, bits: int) -> float:
    """The estimated seconds of `count` products of series on balls."""
    terms = min(terms, MAX_COUNT)
    return operations(
        count * terms * min(terms / 8 + 1, 3 * terms.bit_length() + terms / 40), 2 * bits
    )

"""Moments and Pearson's coefficients, from the Taylor series of a transform."""

from __future__ import annotations

from collections.abc import Callable
from math import comb, factorial

import sympy

from exactq.core.errors import UndefinedError
from exactq.symbolic.derive import size_limits
from exactq.symbolic.derive.rational_functions import Field, Ratio, Series
from exactq.symbolic.derive.work import Work, number
from exactq.symbolic.sympy_text import Expression

MAX_ORDER = 20
STATISTICS = ("moment", "mean", "variance", "skewness", "beta1", "beta2")
_ORDERS = {"mean": 1, "variance": 2, "skewness": 3, "beta1": 3, "beta2": 4}

Expansion = Callable[[int], tuple[Field, Series] | None]
"""From an order to E exp(−sX) up to that power of s; None if that moment is infinite."""


def expectation(of: Expression) -> Expression:
    return sympy.Function("E")(of)


def statistic(work: Work, name: str, letter: str, expand: Expansion) -> Expression:
    """One of `STATISTICS`, of the random variable that the steps call `letter`."""
    order = _ORDERS.get(name) or number("n", work.whole("n"), MAX_ORDER, example=2)
    if order == 0:
        work.say("The moment of order 0 is 1.")
        return sympy.S.One
    expansion = expand(order)
    if expansion is None:
        if name in ("skewness", "beta1", "beta2"):
            raise UndefinedError(f"{name} does not exist: the moment of order {order} is infinite")
        return sympy.oo
    field, series = expansion
    moments = [series[n] * ((-1) ** n * factorial(n)) for n in range(order + 1)]
    x = work.fresh(letter)
    shown = [order] if name == "moment" else range(1, order + 1)
    found = [(expectation(x**n), field.factored(moments[n])) for n in shown]
    work.say("The moment of order n is (-1)^n n! times the coefficient of s^n.", *found)
    if name in ("moment", "mean"):
        return found[-1][1]
    return _from_central_moments(work, name, field, moments)


def _from_central_moments(work: Work, name: str, field: Field, moments: list[Ratio]) -> Expression:
    def central(n: int) -> Ratio:
        terms = (moments[n - k] * moments[1] ** k * ((-1) ** k * comb(n, k)) for k in range(n + 1))
        return sum(terms, field.one * 0)

    order = len(moments) - 1
    second, last = central(2), central(order)
    shown = {2: field.factored(second), order: field.factored(last)}
    equations = [(work.fresh(f"M_{n}"), value) for n, value in shown.items()]
    work.say("The central moments follow by the binomial theorem.", *equations)
    if name == "variance":
        return shown[2]
    if not second:
        raise UndefinedError(f"{name} does not exist: the variance is zero")
    low, high = equations[0][0], equations[1][0]
    ratio = {"skewness": high / sympy.sqrt(low**3), "beta1": high**2 / low**3}
    work.say("By definition,", (work.fresh(name), ratio.get(name, high / low**2)))
    # The factors are multiplied as they stand, since expanding them would only lengthen them.
    if name == "skewness":
        return shown[3] / shown[2] / size_limits.sqrt(shown[2])
    return shown[3] ** 2 / shown[2] ** 3 if name == "beta1" else shown[4] / shown[2] ** 2

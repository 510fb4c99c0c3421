"""The law of a count, and the quantities of the number served in a busy period."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

from flint import fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real
from exactq.core.method import Goal, Plan, complement, transformed
from exactq.laws.arguments import COUNT, GENERATING, ORDER, START
from exactq.laws.law import Law, moments_from_series
from exactq.laws.quantity import Quantity, probability, quantity, through
from exactq.numerics.series import Series, exponential, products_cost


class Probabilities(ABC):
    """The least that is asked of the law of a count."""

    @abstractmethod
    def pmf(self, n: int, /) -> Plan: ...

    @abstractmethod
    def cdf(self, n: int, /) -> Plan: ...

    def sf(self, n: int, /) -> Plan:
        """1 − cdf, so it includes never ending."""
        return transformed(self.cdf(n), complement)


class CountDistribution(Probabilities, Law):
    """A count with its moments, such as the number present."""


class CountLaw(CountDistribution):
    """The law of a count, such as the number served in a busy period."""

    @abstractmethod
    def pgf(self, z: Real) -> Plan:
        """The probability generating function, for −1 ≤ z ≤ 1."""


class BinomialMoments(Law):
    """A count N that knows the means of N choose k."""

    @abstractmethod
    def binomial_moments(self, order: int, goal: Goal) -> Series:
        """E[(1 + x)^N] up to x^order."""

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        series = self.binomial_moments(order, goal)
        if order > 1:  # E[exp(xN)] has exp(x) − 1 in the place of x
            series = series.of(Series([0, *exponential(fmpq(1), order + 1)[1:]], order + 1))
        return moments_from_series([series[k] for k in range(order + 1)], order)

    def moments_cost(self, order: int, goal: Goal) -> float:
        return products_cost(2 * math.isqrt(order), order, goal.bits)


class HasCustomersServed(Protocol):
    def customers_served(self, start: int, /) -> CountLaw: ...


SERVED_PROBABILITIES: tuple[Quantity[Probabilities], ...] = (
    probability(Probabilities.pmf, "P(n are served)", COUNT),
    probability(Probabilities.cdf, "P(at most n are served)", COUNT),
    probability(Probabilities.sf, "P(more than n are served)", COUNT),
)
OF_THE_NUMBER_SERVED: tuple[Quantity[CountLaw], ...] = (
    *SERVED_PROBABILITIES,
    quantity(CountLaw.moment, "the raw moment of order n", ORDER),
    quantity(CountLaw.mean, "the mean"),
    quantity(CountLaw.variance, "the variance"),
    quantity(CountLaw.pgf, "the generating function", GENERATING, bounds=(-1, 1)),
)
CUSTOMERS_SERVED = through(
    HasCustomersServed.customers_served, "customers_served.", OF_THE_NUMBER_SERVED, START
)

"""The stationary law of M/G/∞: a Poisson number present, whatever the law of service."""

from __future__ import annotations

from flint import fmpq

from exactq.core.exact import Real
from exactq.core.method import Goal, Plan, degenerate, formula, scalars
from exactq.laws.count import BinomialMoments, CountDistribution
from exactq.laws.degenerate import Instant
from exactq.laws.law import Law
from exactq.laws.service.abilities import Service
from exactq.laws.service_time import ServiceTime
from exactq.laws.stationary import Lossless
from exactq.laws.time import TimeDistribution
from exactq.numerics.series import Series, exponential
from exactq.numerics.special import poisson_tails, poisson_term


class Poisson(BinomialMoments, CountDistribution):
    def __init__(self, mean: Real) -> None:
        self._mean = mean

    def pmf(self, n: int) -> Plan:
        return formula(lambda mean: poisson_term(n, mean), self._mean)

    def cdf(self, n: int) -> Plan:
        return formula(lambda mean: poisson_tails(mean, n)[0], self._mean)

    def sf(self, n: int) -> Plan:
        return formula(lambda mean: poisson_tails(mean, n)[1], self._mean)

    def mean(self) -> Plan:
        return degenerate(self._mean)

    variance = mean

    def has_moment(self, order: int) -> bool:
        return True

    def binomial_moments(self, order: int, goal: Goal) -> Series:
        # An exact series pays for the length of every term.
        (mean,) = scalars([self._mean], order * order)
        return Series(exponential(mean, order + 1), order + 1)


class PoissonStationary(Lossless):
    def __init__(self, rate: Real, law: Service) -> None:
        super().__init__(rate, law.load(rate), servers=None)
        self._law = law

    def present(self) -> CountDistribution:
        return Poisson(self.load)

    def waiting(self) -> Law:
        return Poisson(fmpq(0))

    def admitted_wait(self) -> TimeDistribution:
        return Instant()

    def admitted_sojourn(self) -> TimeDistribution:
        return ServiceTime(self._law)

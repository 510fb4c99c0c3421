"""The stationary law of M/G/1."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, scalar
from exactq.core.method import Goal, Plan, Value, as_ball, degenerate, transformed
from exactq.laws.count import BinomialMoments, CountDistribution
from exactq.laws.customer_time import CustomerTime
from exactq.laws.degenerate import Instant
from exactq.laws.law import Law, moments_from_series
from exactq.laws.service.abilities import Service
from exactq.laws.service_time import ServiceTime
from exactq.laws.stationary import Lossless, stable
from exactq.laws.time import TimeDistribution
from exactq.numerics.series import Series
from exactq.numerics.special import power
from exactq.queues.branching import kendall
from exactq.queues.branching.offspring import Offspring
from exactq.queues.branching.served import by_series, exact_moment, ladder
from exactq.queues.mg1 import waiting


class PollaczekKhinchine(Lossless):
    def __init__(self, rate: Real, law: Service) -> None:
        super().__init__(rate, stable(kendall.load_of(rate, law)), servers=1)
        self.law = law

    def present(self) -> CountDistribution:
        return _Present(self)

    def waiting(self) -> Law:
        return _Arrived(self, with_service=False)

    def admitted_wait(self) -> TimeDistribution:
        return _Time(self, with_service=False) if self.load else Instant()

    def admitted_sojourn(self) -> TimeDistribution:
        if not self.load:
            return ServiceTime(self.law)
        if self.law.fixed_time is not None:
            return _FixedServiceSojourn(self)
        return _Time(self, with_service=True)


class _Arrived(BinomialMoments):
    """The arrivals during a wait or a sojourn: in law, the number waiting or present."""

    def __init__(self, queue: PollaczekKhinchine, *, with_service: bool) -> None:
        self._load, self._with_service = queue.load, with_service
        self._offspring = Offspring(queue.rate, queue.law)

    def has_moment(self, order: int) -> bool:
        return not self._load or self._offspring.has_moment(order + 1)

    def moment(self, order: int) -> Plan:
        return degenerate(fmpq(0)) if order and not self._load else super().moment(order)

    def binomial_moments(self, order: int, goal: Goal) -> Series:
        """Takács's recursion, as (1 − ρ)/(1 − ρ − Σ λ^(k+1)·E[S^(k+1)]/(k + 1)!·x^k) over k ≥ 1."""
        terms = order + 1
        if not self._load:
            return Series([1], terms)
        exact = order <= 2 or exact_moment(order, self._offspring.inputs())
        later = self._offspring.binomial_moments(terms, exact=exact)[1:]
        in_a_wait = (1 - Series([0, *later], terms) * scalar(1 / (1 - self._load))).inverse()
        if not self._with_service:
            return in_a_wait
        return in_a_wait * Series([1, scalar(self._load), *later], terms)


class _Present(_Arrived, CountDistribution):
    def __init__(self, queue: PollaczekKhinchine) -> None:
        super().__init__(queue, with_service=True)

    def pmf(self, n: int) -> Plan:
        if n == 0 or not self._load:
            return degenerate(1 - self._load if n == 0 else fmpq(0))
        return self._coefficient(n, summed=False)

    def cdf(self, n: int) -> Plan:
        return self._coefficient(n, summed=True) if n and self._load else self.pmf(0)

    def _coefficient(self, n: int, *, summed: bool) -> Plan:
        def coefficient(a: Series) -> Scalar:
            series = a * ladder(a)
            parts = (series[k] for k in range(0 if summed else n, n + 1))
            return scalar(1 - self._load) * sum(parts, fmpq(0))

        return [by_series(self._offspring, n + 1, n + 1, coefficient)]


class _Time(CustomerTime):
    """The wait or the sojourn, under a load above 0."""

    def __init__(self, queue: PollaczekKhinchine, *, with_service: bool) -> None:
        self._queue, self._with_service = queue, with_service
        self._arrived = _Arrived(queue, with_service=with_service)

    def typical(self) -> Real:
        return self._queue.law.mean

    def sf(self, t: Real) -> Plan:
        return waiting.tail(self._queue.rate, self._queue.law, t, with_service=self._with_service)

    def has_moment(self, order: int) -> bool:
        return self._arrived.has_moment(order)

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        # The arrivals N in a time T have E[(1 + x)^N] = E[exp(λxT)].
        series, gap = self._arrived.binomial_moments(order, goal), scalar(1 / self._queue.rate)
        return moments_from_series([series[k] * power(gap, k) for k in range(order + 1)], order)


class _FixedServiceSojourn(_Time):
    """The wait and a fixed time, at which the cdf has its jump."""

    def __init__(self, queue: PollaczekKhinchine) -> None:
        super().__init__(queue, with_service=True)

    def quantile(self, p: Real) -> Plan:
        if not p or p == 1:
            return super().quantile(p)
        service = self._queue.law.mean

        def with_service(wait: Value) -> Value:
            return as_ball(wait) + scalar(service) if isinstance(wait, arb) else service

        return transformed(self._queue.admitted_wait().quantile(p), with_service)

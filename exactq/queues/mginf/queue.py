"""M/G/∞: its busy period, and the number present."""

from __future__ import annotations

from collections.abc import Callable
from operator import mul

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Plan,
    Value,
    as_ball,
    formula,
    operations,
    transformed,
)
from exactq.laws.service.abilities import Service
from exactq.laws.service_time import ServiceTime
from exactq.laws.side_by_side import WithChain
from exactq.laws.time import TimeLaw
from exactq.laws.transient import TransientLaw
from exactq.numerics.special import binomial_term, poisson_tails, poisson_term
from exactq.queues.birth_death import mminf
from exactq.queues.branching.arrivals import Arrivals
from exactq.queues.mginf.busy import InfiniteServerBusyPeriod
from exactq.queues.mginf.busy_closed_forms import DeterministicBusyPeriod, ExponentialBusyPeriod
from exactq.queues.mginf.stationary import PoissonStationary


class InfiniteServerQueue:
    def __init__(self, arrival_rate: Real, service: Service) -> None:
        self.arrival_rate, self.service = arrival_rate, service
        service.finite_mean("M/G/inf")
        self.load = service.load(arrival_rate)

    def busy_period(self, start: int) -> TimeLaw:
        """From `start` customers whose services all begin at time 0."""
        rate, law = self.arrival_rate, self.service
        if law.fixed_time is not None:  # they all leave together, so one is as good as many
            return DeterministicBusyPeriod(rate, law) if self.load > 0 else ServiceTime(law)
        if law.exponential_rate is not None:
            chain = mminf.InfiniteServerQueue(rate, law.exponential_rate).busy_period(start)
            if start > 1 or rate == 0:
                return chain
            return WithChain(chain, InfiniteServerBusyPeriod(rate, law))
        if start > 1:
            raise InputError(
                f"start must be 1 for M/G/inf with {law.name} service, which lacks a fixed time "
                "or an exponential form"
            )
        if rate == 0:
            return ServiceTime(law)
        settling = law.settling(rate)
        if settling is None:
            return InfiniteServerBusyPeriod(rate, law)
        return ExponentialBusyPeriod(rate, law, settling)

    def exponential_approximation(self, t: Real) -> Plan:
        """Ferreira's heavy-traffic approximation to the busy period's cdf."""
        return formula(lambda: -self._approximate_exponent(t).expm1())

    def approximation_error(self, t: Real) -> Plan:
        """That approximation minus the true cdf, from the smaller tail, which cancels less."""
        period = self.busy_period(1)
        if self._approximate_exponent(t) < -1:
            return transformed(
                period.sf(t), lambda sf: as_ball(sf) - self._approximate_exponent(t).exp()
            )
        return transformed(
            period.cdf(t), lambda cdf: -self._approximate_exponent(t).expm1() - as_ball(cdf)
        )

    def _approximate_exponent(self, t: Real) -> arb:
        return -ball(self.arrival_rate * t) * ball(-self.load).exp()

    def transient(self, t: Real, start: int) -> Occupancy:
        """The number present at t, from `start` customers whose services begin at time 0."""
        rate, law = self.arrival_rate, self.service

        def arrivals() -> Scalar | Near:
            mean = scalar(rate) * law.limited_mean(t) if self.load else fmpq(0)
            if isinstance(mean, arb) and mean > ball(self.load / 2):
                return Near(scalar(self.load), -ball(rate) * law.excess_near(t, 1)[0])
            return mean

        return Occupancy(arrivals, start, lambda: law.tails(t))

    def stationary(self) -> PoissonStationary:
        return PoissonStationary(self.arrival_rate, self.service)

    def arrivals(self) -> Arrivals:
        return Arrivals(self.arrival_rate, self.service)


class Occupancy(TransientLaw):
    """A Poisson number of arrivals, and a binomial number of the first customers."""

    def __init__(
        self,
        arrivals: Callable[[], Scalar | Near],
        start: int,
        tails: Callable[[], tuple[Scalar, Scalar]],
    ) -> None:
        self._arrivals, self._start, self._tails = arrivals, start, tails

    def pmf(self, j: int) -> Plan:
        return self._mixed(j, lambda mean, n: poisson_term(n, mean) if n >= 0 else fmpq(0))

    def cdf(self, j: int) -> Plan:
        return self._mixed(j, lambda mean, n: poisson_tails(mean, n)[0])

    def sf(self, j: int) -> Plan:
        return self._mixed(j, lambda mean, n: poisson_tails(mean, n)[1])

    def mean(self) -> Plan:
        return formula(lambda: self._plus_arrivals(self._shares()[1]))

    def variance(self) -> Plan:
        return formula(lambda: self._plus_arrivals(mul(*self._shares())))

    def _plus_arrivals(self, each: Scalar) -> Value:
        """The arrivals' mean, which is also their variance, plus `each` per first customer."""
        mean = self._arrivals()
        if isinstance(mean, Near):
            return Near(mean.anchor, mean.offset + self._start * each)
        return mean + self._start * each

    def _shares(self) -> tuple[Scalar, Scalar]:
        return self._tails() if self._start else (fmpq(1), fmpq(0))

    def _mixed(self, j: int, of_arrivals: Callable[[Scalar, int], Scalar]) -> Plan:
        """The mean of `of_arrivals(their mean, j − m)` over the number m of first customers."""

        def run(goal: Goal) -> Value:
            mean, (gone, present) = self._arrivals(), self._shares()
            mean = as_ball(mean) if isinstance(mean, Near) else mean
            if gone == 0 or present == 0:
                return of_arrivals(mean, j - self._start * (gone == 0))
            total: Scalar = fmpq(0)
            for m in range(self._start + 1):
                checkpoint()
                total += binomial_term(self._start, present, gone, m) * of_arrivals(mean, j - m)
            return total

        return [Method("formula", run, lambda goal: operations(1000 * self._start, goal.bits))]

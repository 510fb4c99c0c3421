"""M/M/∞: customers never meet, so the number present is binomial plus Poisson."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import arb

from exactq.core.arithmetic import rough
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import watched
from exactq.core.method import Goal, Method, Near, Plan, Value, operations
from exactq.laws.service.gamma import exponential_law
from exactq.laws.stationary import StationaryLaw
from exactq.numerics.discrete import (
    binomial_pmf,
    log_concave_sum,
    poisson_between,
    poisson_pmf,
    window,
)
from exactq.queues.birth_death.chains import Servers
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.birth_death.transient import Event, Transient
from exactq.queues.mginf.stationary import PoissonStationary

_MAX_ENGINE_STATES = 10_000  # past this, only the closed forms are offered
_ENGINE_SECONDS = 0.1  # the engine's least cost, so that the closed forms come first


class InfiniteServerQueue(BirthDeathQueue):
    chain: Servers

    def __init__(self, arrival_rate: Real, service_rate: Real) -> None:
        super().__init__(Servers(arrival_rate, service_rate, None))

    def transient(self, t: Real, i: int) -> Transient:
        return _Present(self.chain, t, i) if t else super().transient(t, i)

    def stationary(self) -> StationaryLaw:
        return PoissonStationary(self.chain.arrival_rate, exponential_law(self.chain.service_rate))


class _Present(Transient):
    """Each of the first customers stays with probability exp(−μt); the newcomers are Poisson."""

    def __init__(self, chain: Servers, t: Real, start: int) -> None:
        super().__init__(chain, t, start)
        self.load, self.exponent = chain.arrival_rate / chain.service_rate, chain.service_rate * t

    def _parts(self) -> tuple[arb, arb, arb]:
        """The probabilities of staying and of leaving, and the mean number of newcomers."""
        leaves = -(-ball(self.exponent)).expm1()
        return (-ball(self.exponent)).exp(), leaves, ball(self.load) * leaves

    def _plan(
        self, value: Callable[[], Value], engine: Callable[[], Plan], j: int = 0, sums: int = 1
    ) -> Plan:
        """The closed form, and the engine's methods to cross-check it."""

        def cost(goal: Goal) -> float:
            terms = window(min(j, rough(ball(self.load))), goal.bits)
            return operations(5 * sums * terms, goal.bits)

        closed = Method("formula", lambda goal: value(), cost)
        if max(self.start, j) > _MAX_ENGINE_STATES:
            return [closed]
        others = [m._replace(least_cost=max(m.least_cost, _ENGINE_SECONDS)) for m in engine()]
        return [closed, *others]

    def chance(self, event: Event, j: int) -> Plan:
        engine = partial(super().chance, event, j)
        if event is Event.AT:
            return self._plan(lambda: self._at(j), engine, j)
        return self._plan(lambda: self._one_side(event, j), engine, j, self.start + 1)

    def _at(self, j: int) -> arb:
        i, (stays, leaves, newcomers) = self.start, self._parts()
        if not self.load:
            return binomial_pmf(i, stays, leaves, j)
        odds = stays / (leaves * newcomers)
        return log_concave_sum(
            lambda k: binomial_pmf(i, stays, leaves, k) * poisson_pmf(newcomers, j - k),
            lambda k: odds * ((i - k) * (j - k)) / (k + 1),
            0,
            min(i, j),
        )

    def _one_side(self, event: Event, j: int) -> arb:
        stays, leaves, newcomers = self._parts()
        total = arb(0)
        for k in watched(range(self.start + 1), 1):
            ends = (0, j - k) if event is Event.UP_TO else (j - k + 1, None)
            total += binomial_pmf(self.start, stays, leaves, k) * poisson_between(newcomers, *ends)
        return total

    def mean(self) -> Plan:
        def value() -> Value:
            stays, leaves, newcomers = self._parts()
            if stays < leaves:
                return Near(scalar(self.load), ball(self.start - self.load) * stays)
            return self.load if self.load == self.start else self.start * stays + newcomers

        return self._plan(value, super().mean)

    def variance(self) -> Plan:
        def value() -> Value:
            stays, leaves, newcomers = self._parts()
            if stays < leaves:
                return Near(
                    scalar(self.load), (ball(self.start - self.load) - self.start * stays) * stays
                )
            return self.start * stays * leaves + newcomers

        return self._plan(value, super().variance)

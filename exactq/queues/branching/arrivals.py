"""Haight's q(n, t), its transform and his matrix β, for Poisson and Erlang arrivals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from flint import fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import INFINITE, Goal, Method, Plan, degenerate, operations
from exactq.laws.service.abilities import Service
from exactq.numerics.special import poisson_term, power
from exactq.queues.branching.offspring import Offspring
from exactq.queues.branching.served import by_series


class Arrivals:
    """Arrivals at this rate, with k phases between two of them, from an arbitrary instant."""

    def __init__(self, rate: Real, service: Service, k: int = 1) -> None:
        self._phase_rate, self._service, self._k = k * rate, service, k

    def pmf(self, n: int, t: Real) -> Plan:
        """The Morse–Jewell law (27), which for k = 1 is Poisson's."""
        return self._over_phases(n, lambda m: poisson_term(m, scalar(self._phase_rate * t)))

    def transform(self, n: int, s: Real) -> Plan:
        """∫ exp(−st)·q(n, t) dt, which for n ≥ 1 is (29)."""
        rate = self._phase_rate
        if rate + s == 0:
            return degenerate(fmpq(0) if n else INFINITE)
        return self._over_phases(
            n, lambda m: power(scalar(rate / (rate + s)), m) / scalar(rate + s)
        )

    def beta(self, i: int, j: int) -> Plan:
        """P(i arrivals during j + 1 services): (15), or (30)."""
        phases = Offspring(self._phase_rate, self._service)
        closed = self._over_phases(i, lambda m: phases.total(m, j + 1)) if phases.closed else []
        if self._k > 1:
            return closed
        return [*closed, by_series(phases, j + 1, i + 1, lambda a: (a ** (j + 1))[i])]

    def _over_phases(self, n: int, of_phases: Callable[[int], Scalar]) -> Plan:
        """From a uniform phase, m more phases bring n arrivals with probability 1 − |m/k − n|."""
        k = self._k

        def run(goal: Goal) -> Scalar:
            total: Scalar = fmpq(0)
            for m in range(max(n * k - k + 1, 0), n * k + k):
                checkpoint()
                total += fmpq(k - abs(m - n * k), k) * of_phases(m)
            return total

        return [Method("formula", run, lambda goal: operations(300 * (k - 1), goal.bits))]


class HasArrivals(Protocol):
    def arrivals(self) -> Arrivals: ...

"""A queue in equilibrium: what it supplies, and the quantities that follow from that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Literal, TypeAlias

from flint import fmpq

from exactq.core.errors import UndefinedError, UnstableError
from exactq.core.exact import Real
from exactq.core.method import Plan, degenerate, transformed
from exactq.core.parameters import shown
from exactq.laws.base import CountDistribution, Law, TimeDistribution
from exactq.laws.customer_time import Diluted
from exactq.laws.degenerate import Instant
from exactq.laws.plan_values import product, times

Among: TypeAlias = Literal["admitted", "served", "all"]
"""Whose times count. Among all, a customer who is turned away has a time of 0."""

_ZERO = fmpq(0)


def stable(load: Real | None) -> Real:
    """The load of one server, which None says is infinite, unless it is too high."""
    if load is None:
        raise UnstableError("there is no stationary law: the mean service time is infinite")
    if load >= 1:
        raise UnstableError(f"there is no stationary law: rho = {shown(load)} is not below 1")
    return load


class StationaryLaw(ABC):
    """A stable queue that serves in order of arrival. Making one of an unstable queue fails."""

    # What every queue supplies.

    @abstractmethod
    def present(self) -> CountDistribution:
        """The number present, over time."""

    @abstractmethod
    def waiting(self) -> Law:
        """The number who wait, over time."""

    @abstractmethod
    def servers(self) -> int | None:
        """Their number; None is infinitely many."""

    @abstractmethod
    def busy_servers(self) -> Plan: ...

    @abstractmethod
    def throughput(self) -> Plan:
        """Services completed per unit of time."""

    @abstractmethod
    def admitted_wait(self) -> TimeDistribution:
        """Until service begins, or the customer abandons. It is `Instant` if nobody waits."""

    @abstractmethod
    def admitted_sojourn(self) -> TimeDistribution:
        """Until the customer leaves, served or not."""

    # What a queue supplies unless its arrivals are Poisson, and are all admitted and served.

    def arrival_pmf(self, j: int) -> Plan:
        """P(an admitted arrival finds j present)."""
        return self.present().pmf(j)

    def blocking(self) -> Plan:
        return degenerate(_ZERO)

    def abandonment(self) -> Plan:
        return degenerate(_ZERO)

    def turns_all_away(self) -> bool:
        return False

    def admitted_share(self) -> Plan | None:
        """1 − blocking, without cancellation. None says that nobody is turned away."""
        return None

    def served_share(self) -> Plan | None:
        """The share of all arrivals who are served. None says that all are."""
        return None

    def served_wait(self) -> TimeDistribution:
        return self.admitted_wait()

    def served_sojourn(self) -> TimeDistribution:
        return self.admitted_sojourn()

    # What follows.

    def utilization(self) -> Plan:
        servers = self.servers()
        if servers is None:
            raise UndefinedError("infinitely many servers have no utilization; see busy_servers")
        return transformed(self.busy_servers(), lambda busy: times(busy, fmpq(1, servers)))

    def wait(self, among: Among) -> TimeDistribution:
        if among == "all":
            return Instant() if self.turns_all_away() else self._over_all(self.admitted_wait())
        return self.served_wait() if among == "served" else self.admitted_wait()

    def sojourn(self, among: Among) -> TimeDistribution:
        if among == "all":
            return Instant() if self.turns_all_away() else self._over_all(self.admitted_sojourn())
        return self.served_sojourn() if among == "served" else self.admitted_sojourn()

    def delay(self) -> Plan:
        return self.admitted_wait().sf(_ZERO)

    def service_level(self, t: Real) -> Plan:
        """The share of all arrivals whose service begins within t."""
        if self.turns_all_away():
            return degenerate(_ZERO)
        in_time, share = self.served_wait().cdf(t), self.served_share()
        return in_time if share is None else product(in_time, share)

    def _over_all(self, admitted: TimeDistribution) -> TimeDistribution:
        share = self.admitted_share()
        if share is None or isinstance(admitted, Instant):
            return admitted
        return Diluted(admitted, share)

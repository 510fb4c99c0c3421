"""A queue in equilibrium: what it supplies, and the quantities that follow from that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Protocol

from flint import fmpq

from exactq.core.errors import UndefinedError, UnstableError
from exactq.core.exact import Real
from exactq.core.method import Plan, degenerate, transformed
from exactq.core.parameters import shown
from exactq.laws.arguments import AMONG, LEVEL, ORDER, STATE, TIME, Among
from exactq.laws.count import CountDistribution
from exactq.laws.customer_time import Diluted
from exactq.laws.degenerate import Instant
from exactq.laws.law import Law
from exactq.laws.plan_values import product, times
from exactq.laws.quantity import Quantity, probability, quantity, through
from exactq.laws.time import TimeDistribution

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


class Lossless(StationaryLaw):
    """A queue that serves everyone, so that its flows follow from the arrivals."""

    def __init__(self, rate: Real, load: Real, servers: int | None) -> None:
        """`rate` counts the services that are asked for, and `load` the work that they bring."""
        self.rate, self.load, self._servers = rate, load, servers

    def servers(self) -> int | None:
        return self._servers

    def busy_servers(self) -> Plan:
        return degenerate(self.load)

    def throughput(self) -> Plan:
        return degenerate(self.rate)


class HasStationary(Protocol):
    def stationary(self) -> StationaryLaw: ...


def _of_a_time(time: str, symbol: str) -> tuple[Quantity[TimeDistribution], ...]:
    return (
        quantity(TimeDistribution.mean, f"{symbol}, the mean {time}", time_power=1),
        probability(TimeDistribution.cdf, f"P(the {time} is at most t)", TIME),
        probability(TimeDistribution.sf, f"P(the {time} is longer than t)", TIME),
        quantity(
            TimeDistribution.quantile, f"the least t with {time}_cdf ≥ p", LEVEL, time_power=1
        ),
        quantity(
            TimeDistribution.moment, f"the {time}'s raw moment of order n", ORDER, time_power=None
        ),
        quantity(TimeDistribution.variance, f"the {time}'s variance", time_power=2),
    )


_OF_THE_NUMBER_PRESENT: tuple[Quantity[CountDistribution], ...] = (
    probability(CountDistribution.pmf, "P(j are present)", STATE),
    probability(CountDistribution.cdf, "P(at most j are present)", STATE),
    probability(CountDistribution.sf, "P(more than j are present)", STATE),
    quantity(CountDistribution.mean, "L, the mean number present"),
    quantity(CountDistribution.variance, "the variance of the number present"),
    quantity(CountDistribution.moment, "its raw moment of order n", ORDER),
)
_OF_THE_NUMBER_WAITING = (
    quantity(Law.mean, "Lq, the mean number waiting"),
    quantity(Law.variance, "the variance of the number waiting"),
)
_IN_EQUILIBRIUM = (
    *through(StationaryLaw.present, "", _OF_THE_NUMBER_PRESENT),
    *through(StationaryLaw.waiting, "queue_", _OF_THE_NUMBER_WAITING),
    quantity(StationaryLaw.busy_servers, "the mean number in service"),
    probability(StationaryLaw.utilization, "busy_servers/c"),
    quantity(StationaryLaw.throughput, "services completed per unit of time", time_power=-1),
    probability(StationaryLaw.arrival_pmf, "P(an admitted arrival finds j present)", STATE),
    *through(StationaryLaw.wait, "wait_", _of_a_time("wait", "Wq"), AMONG),
    *through(StationaryLaw.sojourn, "sojourn_", _of_a_time("sojourn", "W"), AMONG),
    probability(StationaryLaw.blocking, "Erlang B: P(an arrival is lost)"),
    probability(StationaryLaw.delay, "Erlang C: P(an arrival waits)"),
    probability(StationaryLaw.abandonment, "Erlang A: P(an arrival abandons)"),
    probability(
        StationaryLaw.service_level, "the share of all arrivals whose service begins within t", TIME
    ),
)
STATIONARY = through(HasStationary.stationary, "stationary.", _IN_EQUILIBRIUM)
WITH_INFINITE_SERVERS = tuple(each for each in STATIONARY if each.name != "stationary.utilization")

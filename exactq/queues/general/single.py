"""The queues with one server: M/G/1, M/M/1 with feedback, and Ek/M/1."""

from __future__ import annotations

from flint import fmpq

from exactq.core.exact import Real
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.birth_death.transient import Transient
from exactq.queues.general.arrivals import Arrivals
from exactq.queues.general.erlang_arrivals import ErlangServed
from exactq.queues.general.markovian import WithChain
from exactq.queues.general.offspring import FeedbackOffspring, Offspring
from exactq.queues.general.served import Served
from exactq.queues.general.service_time import ServiceTime
from exactq.queues.general.single_busy import DeterministicBusyPeriod, SingleServerBusyPeriod
from exactq.queues.general.single_gamma import GammaBusyPeriod
from exactq.queues.general.single_hyperexponential import HyperexponentialBusyPeriod
from exactq.queues.general.stationary import ErlangStationary, PollaczekKhinchine
from exactq.queues.laws import CountLaw, TimeLaw
from exactq.queues.mm1 import MM1
from exactq.queues.service.base import Service
from exactq.queues.service.bounded import Deterministic
from exactq.queues.service.gamma import Gamma, Hyperexponential


class SingleServerQueue:
    def __init__(self, arrival_rate: Real, service: Service) -> None:
        self.arrival_rate, self.service = arrival_rate, service

    def busy_period(self, start: int) -> TimeLaw:
        rate, law = self.arrival_rate, self.service
        if isinstance(law, Deterministic):
            if rate * law.time == 0:
                return ServiceTime(Deterministic(start * law.time))
            return DeterministicBusyPeriod(rate, law, start)
        if rate == 0 and start == 1:
            return ServiceTime(law)
        if isinstance(law, Hyperexponential):
            return HyperexponentialBusyPeriod(rate, law, start)
        if not isinstance(law, Gamma):
            return SingleServerBusyPeriod(rate, law, start)
        period = GammaBusyPeriod(rate, law, start)
        return (
            WithChain(MM1(rate, law.rate).busy_period(start), period) if law.shape == 1 else period
        )

    def customers_served(self, start: int) -> CountLaw:
        return Served(Offspring(self.arrival_rate, self.service), start)

    def stationary(self) -> PollaczekKhinchine:
        return PollaczekKhinchine(self.arrival_rate, self.service)

    def arrivals(self) -> Arrivals:
        return Arrivals(self.arrival_rate, self.service)


class FeedbackQueue(BirthDeathQueue):
    """The number present is that of M/M/1 with only the services that end in a departure."""

    def __init__(self, arrival_rate: Real, service_rate: Real, feedback: Real) -> None:
        self._plain = MM1(arrival_rate, service_rate * (1 - feedback))
        super().__init__(self._plain.chain)
        load, law = arrival_rate / service_rate, Gamma(fmpq(1), service_rate)
        self._offspring = (
            FeedbackOffspring(load, feedback) if feedback else Offspring(arrival_rate, law)
        )
        self._arrivals = Arrivals(arrival_rate, law)

    def customers_served(self, start: int) -> CountLaw:
        """Every service counts, whether or not the customer then rejoins."""
        return Served(self._offspring, start)

    def first_passage(self, i: int, j: int) -> TimeLaw:
        return self._plain.first_passage(i, j)

    def transient(self, t: Real, i: int) -> Transient:
        return self._plain.transient(t, i)

    def arrivals(self) -> Arrivals:
        return self._arrivals


class ErlangArrivalQueue:
    def __init__(self, rate: Real, service_rate: Real, k: int, phase: str = "arrival") -> None:
        self._rate, self._service_rate, self._k, self._phase = rate, service_rate, k, phase

    def in_phase(self, phase: str) -> ErlangArrivalQueue:
        """The queue whose busy periods begin at an arrival, or at a stationary phase."""
        return ErlangArrivalQueue(self._rate, self._service_rate, self._k, phase)

    def customers_served(self, start: int) -> CountLaw:
        load = self._rate / self._service_rate
        if load == 0 or self._k == 1:
            return Served(Offspring(load, Gamma(fmpq(1), fmpq(1))), start)
        return ErlangServed(load, self._k, start, stationary_phase=self._phase == "stationary")

    def stationary(self) -> ErlangStationary:
        return ErlangStationary(self._rate, self._service_rate, self._k)

    def arrivals(self) -> Arrivals:
        return Arrivals(self._rate, Gamma(fmpq(1), self._service_rate), self._k)

"""M/G/1, and M/M/1 with feedback."""

from __future__ import annotations

from exactq.core.exact import Real
from exactq.laws.count import CountLaw
from exactq.laws.service.abilities import Service
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.gamma import exponential_law
from exactq.laws.service_time import ServiceTime
from exactq.laws.side_by_side import WithChain
from exactq.laws.stationary import StationaryLaw
from exactq.laws.time import TimeLaw
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.birth_death.transient import Transient
from exactq.queues.branching.arrivals import Arrivals
from exactq.queues.branching.offspring import FeedbackOffspring, Offspring
from exactq.queues.branching.served import Served
from exactq.queues.mg1.busy import DeterministicBusyPeriod, SingleServerBusyPeriod
from exactq.queues.mg1.busy_gamma import GammaBusyPeriod
from exactq.queues.mg1.busy_hyperexponential import HyperexponentialBusyPeriod
from exactq.queues.mg1.feedback import FeedbackStationary, Visits
from exactq.queues.mg1.stationary import PollaczekKhinchine
from exactq.queues.mm1 import MM1


class SingleServerQueue:
    def __init__(self, arrival_rate: Real, service: Service) -> None:
        self.arrival_rate, self.service = arrival_rate, service

    def busy_period(self, start: int) -> TimeLaw:
        rate, law = self.arrival_rate, self.service
        if law.fixed_time is not None:
            if rate * law.fixed_time == 0:
                return ServiceTime(Deterministic(start * law.fixed_time))
            return DeterministicBusyPeriod(rate, law, start)
        if rate == 0 and start == 1:
            return ServiceTime(law)
        if law.gamma_mixture is None:
            return SingleServerBusyPeriod(rate, law, start)
        if law.gamma_form is None:
            return HyperexponentialBusyPeriod(rate, law, start)
        period = GammaBusyPeriod(rate, law, start)
        if law.exponential_rate is None:
            return period
        return WithChain(MM1(rate, law.exponential_rate).busy_period(start), period)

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
        load, law = arrival_rate / service_rate, exponential_law(service_rate)
        self._offspring = (
            FeedbackOffspring(load, feedback) if feedback else Offspring(arrival_rate, law)
        )
        self._arrivals = Arrivals(arrival_rate, law)
        self._visits = Visits(arrival_rate, service_rate, feedback)

    def customers_served(self, start: int) -> CountLaw:
        """Every service counts, whether or not the customer then rejoins."""
        return Served(self._offspring, start)

    def first_passage(self, i: int, j: int) -> TimeLaw:
        return self._plain.first_passage(i, j)

    def transient(self, t: Real, i: int) -> Transient:
        return self._plain.transient(t, i)

    def stationary(self) -> StationaryLaw:
        plain = super().stationary()
        return FeedbackStationary(plain, self._visits) if self._visits.feedback else plain

    def arrivals(self) -> Arrivals:
        return self._arrivals

"""The queue Ek/M/1."""

from __future__ import annotations

from flint import fmpq

from exactq.core.exact import Real
from exactq.laws.count import CountLaw
from exactq.laws.service.gamma import exponential_law
from exactq.queues.branching.arrivals import Arrivals
from exactq.queues.branching.offspring import Offspring
from exactq.queues.branching.served import Served
from exactq.queues.gim.served import ErlangServed
from exactq.queues.gim.stationary import ErlangStationary


class ErlangArrivalQueue:
    def __init__(self, rate: Real, service_rate: Real, k: int) -> None:
        self._rate, self._service_rate, self._k = rate, service_rate, k

    def customers_served(self, start: int, phase: str) -> CountLaw:
        """In a busy period that begins at an "arrival", or at a "stationary" phase."""
        load = self._rate / self._service_rate
        if load == 0 or self._k == 1:
            return Served(Offspring(load, exponential_law(fmpq(1))), start)
        return ErlangServed(load, self._k, start, stationary_phase=phase == "stationary")

    def stationary(self) -> ErlangStationary:
        return ErlangStationary(self._rate, self._service_rate, self._k)

    def arrivals(self) -> Arrivals:
        return Arrivals(self._rate, exponential_law(self._service_rate), self._k)

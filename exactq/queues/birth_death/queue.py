"""A birth–death queue: the laws that can be asked of a chain."""

from __future__ import annotations

from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.laws.count import CountLaw
from exactq.laws.degenerate import Instant, Never
from exactq.laws.service.gamma import exponential_law
from exactq.laws.stationary import StationaryLaw
from exactq.laws.time import TimeLaw
from exactq.queues.birth_death.chains import Chain, Mirrored
from exactq.queues.birth_death.passage import Passage
from exactq.queues.birth_death.served import Served
from exactq.queues.birth_death.stationary import ChainStationary
from exactq.queues.birth_death.transient import Transient
from exactq.queues.branching.arrivals import Arrivals


class BirthDeathQueue:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    def busy_period(self, start: int) -> TimeLaw:
        return self.first_passage(self._state("start", start), 0)

    def first_passage(self, i: int, j: int) -> TimeLaw:
        if self._state("i", i) == self._state("j", j):
            return Instant()
        if not self.chain.reaches(i, j):
            return Never()
        return Passage(self.chain, i, j) if j < i else Passage(Mirrored(self.chain, j), j - i, 0)

    def customers_served(self, start: int) -> CountLaw:
        if not self.chain.reaches(self._state("start", start), 0):
            return Never()
        return Served(self.chain, start)

    def transient(self, t: Real, i: int) -> Transient:
        return Transient(self.chain, t, self._state("i", i))

    def stationary(self) -> StationaryLaw:
        return ChainStationary(self.chain)

    def arrivals(self) -> Arrivals:
        """Those who are offered, for a chain to which they come by a Poisson process."""
        assert self.chain.arrival_rate is not None
        service = exponential_law(self.chain.station().service_rate)
        return Arrivals(self.chain.arrival_rate, service)

    def _state(self, name: str, state: int) -> int:
        capacity = self.chain.capacity
        if capacity is not None and state > capacity:
            raise InputError(f"{name} must be at most the capacity {capacity}, not {state}")
        return state

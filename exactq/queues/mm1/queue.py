"""The laws that can be asked of an M/M/1 queue."""

from __future__ import annotations

from exactq.core.exact import Real
from exactq.core.method import Plan
from exactq.laws.time import TimeLaw
from exactq.queues.birth_death.chains import Servers
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.mm1 import truncation
from exactq.queues.mm1.busy import BusyPeriod
from exactq.queues.mm1.leguesdron import Powers
from exactq.queues.mm1.served import NumberServed
from exactq.queues.mm1.transient import QueueLength
from exactq.queues.mm1.walk import Walk


class MM1(BirthDeathQueue):
    def __init__(self, arrival_rate: Real, service_rate: Real) -> None:
        super().__init__(Servers(arrival_rate, service_rate, 1))
        self.walk = Walk(arrival_rate, service_rate)

    def busy_period(self, start: int) -> BusyPeriod:
        return BusyPeriod(self.chain, self.walk, start)

    def first_passage(self, i: int, j: int) -> TimeLaw:
        return self.busy_period(i - j) if i > j else super().first_passage(i, j)

    def customers_served(self, start: int) -> NumberServed:
        return NumberServed(self.chain, self.walk, start)

    def transient(self, t: Real, i: int) -> QueueLength:
        return QueueLength(self.chain, self.walk, t, i)

    def truncation_k(self, t: Real, tolerance: Real) -> Plan:
        return truncation.truncation_k(self.walk, t, tolerance)

    def truncation_r(self, t: Real | None, tolerance: Real) -> Plan:
        """It takes a t, on which it does not depend, so that one table can hold both K and R."""
        return truncation.truncation_r(self.walk, tolerance)

    def uniformized(self) -> Powers:
        return Powers(self.walk, absorbing=False)

    def absorbing(self) -> Powers:
        return Powers(self.walk, absorbing=True)

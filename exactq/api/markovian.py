"""The birth–death queues as typed objects."""

from __future__ import annotations

from typing import Unpack

from exactq.api.queue import Number, Options, Queue
from exactq.api.views import (
    Arrivals,
    CustomersServed,
    Duration,
    MM1BusyPeriod,
    Powers,
    Stationary,
    Transient,
)
from exactq.catalog.evaluation import evaluate
from exactq.core.enclosure import Enclosure


class _Markovian(Queue):
    def busy_period(self, start: int = 1) -> Duration:
        """The time until the system is empty, from `start` customers."""
        return Duration(self, "busy_period", start=start)

    def first_passage(self, i: int, j: int) -> Duration:
        """The time from i customers to j, up or down."""
        return Duration(self, "first_passage", i=i, j=j)

    def customers_served(self, start: int = 1) -> CustomersServed:
        return CustomersServed(self, "customers_served", start=start)

    def transient(self, t: Number, i: int = 0) -> Transient:
        """The number present at t, from i at time 0."""
        return Transient(self, "transient", t=t, i=i)

    def stationary(self) -> Stationary:
        return Stationary(self, "stationary")


class _PoissonQueue(_Markovian):
    def __init__(
        self, model: str, arrival_rate: Number, service_rate: Number, **more: object
    ) -> None:
        super().__init__(model, {"lambda": arrival_rate, "mu": service_rate, **more})

    def arrivals(self) -> Arrivals:
        return Arrivals(self, "arrivals")


class MM1(_PoissonQueue):
    """One server."""

    def __init__(self, arrival_rate: Number, service_rate: Number) -> None:
        super().__init__("M/M/1", arrival_rate, service_rate)

    def busy_period(self, start: int = 1) -> MM1BusyPeriod:
        """The time until the system is empty, from `start` customers."""
        return MM1BusyPeriod(self, "busy_period", **({} if start == 1 else {"start": start}))

    def uniformized(self, i: int, j: int) -> Powers:
        """The chain P of the queue at its events."""
        return Powers(self, "uniformized", i=i, j=j)

    def absorbing(self, i: int, j: int) -> Powers:
        """The chain Q, which goes from i + 1 to j + 1 customers without emptying."""
        return Powers(self, "absorbing", i=i, j=j)


class MMc(_PoissonQueue):
    """Several servers, and a queue without end."""

    def __init__(self, arrival_rate: Number, service_rate: Number, servers: int) -> None:
        super().__init__("M/M/c", arrival_rate, service_rate, c=servers)


class MM1K(_PoissonQueue):
    """One server, and room for `capacity` customers in all."""

    def __init__(self, arrival_rate: Number, service_rate: Number, capacity: int) -> None:
        super().__init__("M/M/1/K", arrival_rate, service_rate, K=capacity)


class MMcc(_PoissonQueue):
    """Several servers, and no room to wait."""

    def __init__(self, arrival_rate: Number, service_rate: Number, servers: int) -> None:
        super().__init__("M/M/c/c", arrival_rate, service_rate, c=servers)

    @staticmethod
    def offered_load(servers: int, blocking: Number, **options: Unpack[Options]) -> Enclosure:
        """The load at which Erlang B equals `blocking`."""
        parameters = {"c": servers, "blocking": blocking}
        load: Enclosure = evaluate("M/M/c/c", "stationary.offered_load", parameters, **options)
        return load


class MMcK(_PoissonQueue):
    """Several servers, and room for `capacity` customers in all."""

    def __init__(
        self, arrival_rate: Number, service_rate: Number, servers: int, capacity: int
    ) -> None:
        super().__init__("M/M/c/K", arrival_rate, service_rate, c=servers, K=capacity)


class MMcKN(_Markovian):
    """Several servers and room for `capacity`. Each of the sources calls at one rate while idle."""

    def __init__(
        self, arrival_rate: Number, service_rate: Number, servers: int, capacity: int, sources: int
    ) -> None:
        rates = {"lambda": arrival_rate, "mu": service_rate}
        super().__init__("M/M/c/K/N", {**rates, "c": servers, "K": capacity, "N": sources})


class MMccN(_Markovian):
    """Engset's model: several servers, no room to wait, and sources that call while idle."""

    def __init__(
        self, arrival_rate: Number, service_rate: Number, servers: int, sources: int
    ) -> None:
        rates = {"lambda": arrival_rate, "mu": service_rate}
        super().__init__("M/M/c/c/N", {**rates, "c": servers, "N": sources})


class MMInf(_PoissonQueue):
    """A server for everyone."""

    def __init__(self, arrival_rate: Number, service_rate: Number) -> None:
        super().__init__("M/M/inf", arrival_rate, service_rate)


class ErlangA(_PoissonQueue):
    """M/M/c+M, or M/M/c/K+M with a capacity: each waiting customer abandons at the rate theta."""

    def __init__(
        self,
        arrival_rate: Number,
        service_rate: Number,
        servers: int,
        theta: Number,
        capacity: int | None = None,
    ) -> None:
        model = "M/M/c+M" if capacity is None else "M/M/c/K+M"
        super().__init__(model, arrival_rate, service_rate, c=servers, theta=theta, K=capacity)


class MM1Balking(_PoissonQueue):
    """One server. An arrival joins n others with the probability `join`, a formula in n."""

    def __init__(self, arrival_rate: Number, service_rate: Number, join: Number) -> None:
        super().__init__("M/M/1+balking", arrival_rate, service_rate, join=join)


class BirthDeath(_Markovian):
    """Any birth–death chain, whose last state is `capacity`.

    Each rate is a formula in n, or the text of a vector such as "[1, 2, 3]". The customers past
    the first `servers` are waiting.
    """

    def __init__(
        self, birth: Number, death: Number, capacity: int | None = None, servers: int | None = None
    ) -> None:
        parameters = {"birth": birth, "death": death, "K": capacity, "c": servers}
        super().__init__("birth-death", parameters)

"""The queues with general service or Erlang arrivals, and the service laws, as typed objects."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

from flint import arb_series

from exactq.api.queue import Number, Queue
from exactq.api.views import (
    Arrivals,
    CustomersServed,
    Duration,
    InfiniteServerBusyPeriod,
    Stationary,
    Transient,
)
from exactq.core.errors import InputError
from exactq.laws.service.by_name import NamedLaw
from exactq.laws.service.custom import ServiceLaw

AnyService: TypeAlias = str | NamedLaw | ServiceLaw
"""Text such as "erlang(2, 4)", one of the laws below, or a law of the user's own."""


class Exponential(NamedLaw):
    def __init__(self, rate: Number) -> None:
        super().__init__("exponential", (rate,))


class Deterministic(NamedLaw):
    def __init__(self, time: Number) -> None:
        super().__init__("deterministic", (time,))


class Erlang(NamedLaw):
    """The sum of k phases, each of this rate: its mean is k/rate."""

    def __init__(self, k: int, rate: Number) -> None:
        super().__init__("erlang", (k, rate))


class Gamma(NamedLaw):
    """Its mean is shape/rate."""

    def __init__(self, shape: Number, rate: Number) -> None:
        super().__init__("gamma", (shape, rate))


class Hyperexponential(NamedLaw):
    """Exponential with the i-th rate, with the i-th probability."""

    def __init__(self, probabilities: Sequence[Number], rates: Sequence[Number]) -> None:
        if len(probabilities) != len(rates):
            raise InputError("a hyperexponential law needs as many probabilities as rates")
        pairs = zip(probabilities, rates, strict=True)
        super().__init__("hyperexponential", tuple(number for pair in pairs for number in pair))


class Uniform(NamedLaw):
    def __init__(self, a: Number, b: Number) -> None:
        super().__init__("uniform", (a, b))


class Power(NamedLaw):
    """G(t) = t^c on [0, 1]."""

    def __init__(self, c: Number) -> None:
        super().__init__("power", (c,))


class Pareto(NamedLaw):
    """1 − G(t) = (scale/t)^shape from t = scale on."""

    def __init__(self, scale: Number, shape: Number) -> None:
        super().__init__("pareto", (scale, shape))


class Ferreira(NamedLaw):
    """The family (1.2) of Ferreira (2001), at the arrival rate of the queue that it serves."""

    def __init__(self, rho: Number, beta: Number) -> None:
        super().__init__("ferreira", (rho, beta))


class Lognormal(NamedLaw):
    """Its logarithm is normal, with the mean m and the standard deviation s."""

    def __init__(self, m: Number, s: Number) -> None:
        super().__init__("lognormal", (m, s))


class Moments(NamedLaw):
    """Any law with these first raw moments, for the quantities that need no more."""

    def __init__(self, *moments: Number) -> None:
        super().__init__("moments", moments)


class _Stationary(Queue):
    def stationary(self) -> Stationary:
        return Stationary(self, "stationary")

    def arrivals(self) -> Arrivals:
        return Arrivals(self, "arrivals")


class _OneServer(_Stationary):
    def busy_period(self, start: int = 1) -> Duration:
        """The time until the system is empty, from `start` customers, one just entering service."""
        return Duration(self, "busy_period", start=start)

    def customers_served(self, start: int = 1) -> CustomersServed:
        return CustomersServed(self, "customers_served", start=start)


class MG1(_OneServer):
    """One server, with any service law."""

    def __init__(self, arrival_rate: Number, service: AnyService) -> None:
        super().__init__("M/G/1", {"lambda": arrival_rate, "service": service})


class MD1(_OneServer):
    """One server. Each service takes 1/service_rate."""

    def __init__(self, arrival_rate: Number, service_rate: Number) -> None:
        super().__init__("M/D/1", {"lambda": arrival_rate, "mu": service_rate})


class MEk1(_OneServer):
    """One server. A service is k phases, each of rate k·service_rate."""

    def __init__(self, arrival_rate: Number, service_rate: Number, k: int) -> None:
        super().__init__("M/Ek/1", {"lambda": arrival_rate, "mu": service_rate, "k": k})


class MM1Feedback(_OneServer):
    """One server. A served customer rejoins with the probability `feedback`."""

    def __init__(self, arrival_rate: Number, service_rate: Number, feedback: Number) -> None:
        parameters = {"lambda": arrival_rate, "mu": service_rate, "P": feedback}
        super().__init__("M/M/1+feedback", parameters)

    def first_passage(self, i: int, j: int) -> Duration:
        """The time from i customers to j, up or down."""
        return Duration(self, "first_passage", i=i, j=j)

    def transient(self, t: Number, i: int = 0) -> Transient:
        """The number present at t, from i at time 0."""
        return Transient(self, "transient", t=t, i=i)


class EkM1(_Stationary):
    """One server. The time between arrivals is k phases, each of rate k·arrival_rate."""

    def __init__(self, arrival_rate: Number, service_rate: Number, k: int) -> None:
        super().__init__("Ek/M/1", {"lambda": arrival_rate, "mu": service_rate, "k": k})

    def customers_served(
        self, start: int = 1, phase: Literal["arrival", "stationary"] = "arrival"
    ) -> CustomersServed:
        """From `start` customers, just after an arrival or at a uniformly chosen phase."""
        return CustomersServed(self, "customers_served", start=start, phase=phase)


class MS1(Queue):
    """One server, with exchangeable services that may depend on each other.

    `transform` is E[exp(−s·(S₁ + … + Sₙ))]: a formula in n and s, or a function of n and a
    FLINT power series s.
    """

    def __init__(
        self, arrival_rate: Number, transform: str | Callable[[int, arb_series], arb_series]
    ) -> None:
        super().__init__("M/S/1", {"lambda": arrival_rate, "transform": transform})

    def customers_served(self, start: int = 1) -> CustomersServed:
        """It has `pmf`, `cdf` and `sf`."""
        return CustomersServed(self, "customers_served", start=start)


class _InfiniteServer(_Stationary):
    def busy_period(self, start: int = 1) -> InfiniteServerBusyPeriod:
        """The time until the system is empty, from `start` customers who all begin service."""
        fixed = {} if start == 1 else {"start": start}
        return InfiniteServerBusyPeriod(self, "busy_period", **fixed)

    def transient(self, t: Number, i: int = 0) -> Transient:
        """The number present at t, from i customers who all begin service at time 0."""
        return Transient(self, "transient", t=t, i=i)


class MGInf(_InfiniteServer):
    """A server for everyone, with any service law of finite mean."""

    def __init__(self, arrival_rate: Number, service: AnyService) -> None:
        super().__init__("M/G/inf", {"lambda": arrival_rate, "service": service})


class MDInf(_InfiniteServer):
    """A server for everyone. Each service takes 1/service_rate."""

    def __init__(self, arrival_rate: Number, service_rate: Number) -> None:
        super().__init__("M/D/inf", {"lambda": arrival_rate, "mu": service_rate})

"""The models with general service or Erlang arrivals."""

from __future__ import annotations

from flint import fmpq

from exactq.catalog.definitions import Model, mean_service_rate, one_server
from exactq.catalog.named_parameters import (
    ARRIVAL_COUNT,
    ERLANG_PHASES,
    FEEDBACK,
    FURTHER_SERVICES,
    LAMBDA,
    MU,
    PHASE,
    SERVICE,
    TRANSFORM,
)
from exactq.core.exact import Real
from exactq.laws.arguments import COUNT, LAPLACE, START, TIME
from exactq.laws.count import CUSTOMERS_SERVED, OF_THE_NUMBER_SERVED, SERVED_PROBABILITIES
from exactq.laws.quantity import PROBABILITY, Quantity, probability, quantity, through
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.gamma import Gamma
from exactq.laws.stationary import STATIONARY, WITH_INFINITE_SERVERS
from exactq.laws.time import BUSY_PERIOD, FIRST_PASSAGE
from exactq.laws.transient import TRANSIENT
from exactq.queues.branching.arrivals import Arrivals, HasArrivals
from exactq.queues.gim.queue import ErlangArrivalQueue
from exactq.queues.mg1.dependent_services import DependentServices
from exactq.queues.mg1.queue import FeedbackQueue, SingleServerQueue
from exactq.queues.mginf.queue import InfiniteServerQueue

METHODS = {
    "expansion": "M/G/inf: the moments' integrals as series of positive terms",
    "quadrature": "M/G/inf: integrals by Taylor polynomials with bounded remainders",
    "collocation": "M/G/inf: Stadje's renewal equation, with the residual bounded everywhere",
    "steps": "deterministic service: a finite alternating sum, a term for each service time",
    "residues": "deterministic service: a sum over the transform's poles; cheaper as t grows",
    "takacs": "M/G/1 with gamma service: Takács's mixture of gamma laws",
    "lagrange": "Haight's (9): a coefficient of a power of the service's transform",
    "sum": "the probabilities added one by one",
    "saddle": "a contour integral through its saddle point; its cost does not grow with n or t",
}


def _one_fixed_server(rate: Real, mu: Real) -> SingleServerQueue:
    return SingleServerQueue(rate, Deterministic(1 / mu))


def _one_erlang_server(rate: Real, mu: Real, k: int) -> SingleServerQueue:
    return SingleServerQueue(rate, Gamma(fmpq(k), k * mu))


def _endless_fixed_servers(rate: Real, mu: Real) -> InfiniteServerQueue:
    return InfiniteServerQueue(rate, Deterministic(1 / mu))


_OF_THE_ARRIVALS = (
    probability(Arrivals.pmf, "P(n arrive in a time t)", COUNT, TIME),
    quantity(
        Arrivals.transform,
        "the Laplace transform of arrivals.pmf in t",
        COUNT,
        LAPLACE,
        time_power=1,
    ),
    probability(
        Arrivals.beta,
        "Haight's β: P(i arrive during j + 1 services)",
        ARRIVAL_COUNT,
        FURTHER_SERVICES,
    ),
)
ARRIVALS = through(HasArrivals.arrivals, "arrivals.", _OF_THE_ARRIVALS)

_ONE_SERVER: tuple[Quantity[SingleServerQueue], ...] = (
    *BUSY_PERIOD,
    *CUSTOMERS_SERVED,
    *STATIONARY,
    *ARRIVALS,
)
_INFINITE_SERVER: tuple[Quantity[InfiniteServerQueue], ...] = (
    *BUSY_PERIOD,
    quantity(
        InfiniteServerQueue.exponential_approximation,
        "Ferreira's heavy-traffic approximation to the cdf; it is not the cdf",
        TIME,
        bounds=PROBABILITY,
        prefix="busy_period.",
    ),
    quantity(
        InfiniteServerQueue.approximation_error,
        "that approximation minus the cdf",
        TIME,
        bounds=(-1, 1),
        prefix="busy_period.",
    ),
    *TRANSIENT,
    *WITH_INFINITE_SERVERS,
    *ARRIVALS,
)
_SERVED_FROM_A_PHASE = through(
    ErlangArrivalQueue.customers_served, "customers_served.", OF_THE_NUMBER_SERVED, START, PHASE
)

MODELS = (
    Model(
        "M/M/1+feedback",
        "one server, and customers who may rejoin",
        (LAMBDA, MU, FEEDBACK),
        FeedbackQueue,
        (*BUSY_PERIOD, *FIRST_PASSAGE, *CUSTOMERS_SERVED, *TRANSIENT, *STATIONARY, *ARRIVALS),
        one_server,
    ),
    Model(
        "M/D/1",
        "one server, with a fixed service time",
        (LAMBDA, MU),
        _one_fixed_server,
        _ONE_SERVER,
        one_server,
    ),
    Model(
        "M/Ek/1",
        "one server, with k phases of service",
        (LAMBDA, MU, ERLANG_PHASES),
        _one_erlang_server,
        _ONE_SERVER,
        one_server,
    ),
    Model(
        "M/G/1",
        "one server, with any service law",
        (LAMBDA, SERVICE),
        SingleServerQueue,
        _ONE_SERVER,
        mean_service_rate,
    ),
    Model(
        "M/S/1",
        "one server, with exchangeable services that may depend on each other",
        (LAMBDA, TRANSFORM),
        DependentServices,
        through(
            DependentServices.customers_served, "customers_served.", SERVED_PROBABILITIES, START
        ),
    ),
    Model(
        "Ek/M/1",
        "one server, with k phases between arrivals",
        (LAMBDA, MU, ERLANG_PHASES),
        ErlangArrivalQueue,
        (*_SERVED_FROM_A_PHASE, *STATIONARY, *ARRIVALS),
        one_server,
    ),
    Model(
        "M/D/inf",
        "a server for everyone, with a fixed service time",
        (LAMBDA, MU),
        _endless_fixed_servers,
        _INFINITE_SERVER,
        one_server,
    ),
    Model(
        "M/G/inf",
        "a server for everyone, with any service law",
        (LAMBDA, SERVICE),
        InfiniteServerQueue,
        _INFINITE_SERVER,
        mean_service_rate,
    ),
)

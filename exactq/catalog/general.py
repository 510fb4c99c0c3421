"""The models with general service or Erlang arrivals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactq.catalog.definitions import PROBABILITY, Model, Quantity
from exactq.catalog.named_parameters import (
    ARRIVAL_COUNT,
    COUNT,
    ERLANG_PHASES,
    FEEDBACK,
    FURTHER_SERVICES,
    LAMBDA,
    LAPLACE,
    MU,
    PHASE,
    SERVICE,
    TIME,
    TRANSFORM,
)
from exactq.catalog.quantities import (
    BUSY_PERIOD,
    CUSTOMERS_SERVED,
    FIRST_PASSAGE,
    TRANSIENT,
    about,
    one_server,
    only,
)
from exactq.catalog.stationary import STATIONARY, WITH_INFINITE_SERVERS
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.core.reading import Scope
from exactq.laws.service.by_name import read_service
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.gamma import Gamma, exponential_law
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.branching.arrivals import Arrivals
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


def _arrivals(select: Callable[[Any], Arrivals]) -> tuple[Quantity, ...]:
    return about(
        "arrivals",
        select,
        (),
        Quantity(
            "pmf",
            "P(n arrive in a time t)",
            (COUNT, TIME),
            lambda a, n, t: a.pmf(n, t),
            PROBABILITY,
        ),
        Quantity(
            "transform",
            "the Laplace transform of arrivals.pmf in t",
            (COUNT, LAPLACE),
            lambda a, n, s: a.transform(n, s),
            time_power=1,
        ),
        Quantity(
            "beta",
            "Haight's β: P(i arrive during j + 1 services)",
            (ARRIVAL_COUNT, FURTHER_SERVICES),
            lambda a, i, j: a.beta(i, j),
            PROBABILITY,
        ),
    )


def _offered(queue: BirthDeathQueue) -> Arrivals:
    assert queue.arrival_rate is not None
    return Arrivals(queue.arrival_rate, exponential_law(queue.chain.station().service_rate))


def _from_a_phase(quantity: Quantity) -> Quantity:
    """The quantity with `phase` as one more argument."""
    return replace(
        quantity,
        arguments=(*quantity.arguments, PHASE),
        plan=lambda queue, *values: quantity.plan(queue.in_phase(values[-1]), *values[:-1]),
    )


def _mean_rate(scope: Scope) -> Real:
    """The `saturating_rate` of a model with a service law."""
    mean = read_service(scope).finite_mean("rho")
    if mean == 0:
        raise InputError("rho needs a mean service time above 0")
    return 1 / mean


# Haight's arrivals.*, for a birth–death queue whose customers are offered by a Poisson process.
POISSON_ARRIVALS = _arrivals(_offered)

_ARRIVALS = _arrivals(lambda queue: queue.arrivals())
_ONE_SERVER = BUSY_PERIOD + CUSTOMERS_SERVED + STATIONARY + _ARRIVALS
_INFINITE_SERVER = (
    *BUSY_PERIOD,
    Quantity(
        "busy_period.exponential_approximation",
        "Ferreira's heavy-traffic approximation to the cdf; it is not the cdf",
        (TIME,),
        lambda queue, t: queue.exponential_approximation(t),
        PROBABILITY,
    ),
    Quantity(
        "busy_period.approximation_error",
        "that approximation minus the cdf",
        (TIME,),
        lambda queue, t: queue.approximation_error(t),
        (-1, 1),
    ),
    *TRANSIENT,
    *WITH_INFINITE_SERVERS,
    *_ARRIVALS,
)
_WITH_FEEDBACK = (
    *BUSY_PERIOD,
    *FIRST_PASSAGE,
    *CUSTOMERS_SERVED,
    *TRANSIENT,
    *STATIONARY,
    *_ARRIVALS,
)
_ERLANG_SERVED = tuple(map(_from_a_phase, CUSTOMERS_SERVED))

MODELS = (
    Model(
        "M/M/1+feedback",
        "one server, and customers who may rejoin",
        (LAMBDA, MU, FEEDBACK),
        FeedbackQueue,
        _WITH_FEEDBACK,
        one_server,
    ),
    Model(
        "M/D/1",
        "one server, with a fixed service time",
        (LAMBDA, MU),
        lambda rate, mu: SingleServerQueue(rate, Deterministic(1 / mu)),
        _ONE_SERVER,
        one_server,
    ),
    Model(
        "M/Ek/1",
        "one server, with k phases of service",
        (LAMBDA, MU, ERLANG_PHASES),
        lambda rate, mu, k: SingleServerQueue(rate, Gamma(fmpq(k), k * mu)),
        _ONE_SERVER,
        one_server,
    ),
    Model(
        "M/G/1",
        "one server, with any service law",
        (LAMBDA, SERVICE),
        SingleServerQueue,
        _ONE_SERVER,
        _mean_rate,
    ),
    Model(
        "M/S/1",
        "one server, with exchangeable services that may depend on each other",
        (LAMBDA, TRANSFORM),
        DependentServices,
        only(CUSTOMERS_SERVED, "pmf", "cdf", "sf"),
    ),
    Model(
        "Ek/M/1",
        "one server, with k phases between arrivals",
        (LAMBDA, MU, ERLANG_PHASES),
        ErlangArrivalQueue,
        _ERLANG_SERVED + STATIONARY + _ARRIVALS,
        one_server,
    ),
    Model(
        "M/D/inf",
        "a server for everyone, with a fixed service time",
        (LAMBDA, MU),
        lambda rate, mu: InfiniteServerQueue(rate, Deterministic(1 / mu)),
        _INFINITE_SERVER,
        one_server,
    ),
    Model(
        "M/G/inf",
        "a server for everyone, with any service law",
        (LAMBDA, SERVICE),
        InfiniteServerQueue,
        _INFINITE_SERVER,
        _mean_rate,
    ),
)

"""The birth–death models."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from exactq.catalog.definitions import ANY_REAL, PROBABILITY, Model, Quantity
from exactq.catalog.general import POISSON_ARRIVALS
from exactq.catalog.quantities import (
    BUSY_PERIOD,
    CUSTOMERS_SERVED,
    FIRST_PASSAGE,
    FROM_STATE,
    LAMBDA,
    MU,
    STATE,
    STATIONARY,
    TIME,
    TRANSIENT,
    one_server,
)
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.core.limits import MAX_STATES
from exactq.core.method import Plan
from exactq.core.parameters import Parameter, integer, real
from exactq.core.reading import Scope, is_infinity
from exactq.queues.birth_death.chains import ZERO, Servers
from exactq.queues.birth_death.formulas import Balking, FormulaChain, Rate
from exactq.queues.birth_death.infinite_server import InfiniteServerQueue
from exactq.queues.birth_death.offered_load import offered_load
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.mm1 import MM1, leguesdron, truncation

METHODS = {
    "contour": "certified Laplace inversion; its cost does not grow with t",
    "uniformization": "a Poisson mixture of the steps of a birth–death chain",
    "matrix": "the matrix exponential of a short birth–death chain",
    "reflection": "M/M/1 by the reflection principle, for tiny probabilities and distant states",
    "series": "the papers' own series, with their truncation bounds",
}

SERVERS = integer("c", "the number of servers", at_least=1, limit=MAX_STATES)
CAPACITY = integer("K", "the most customers, those in service too", at_least=1, limit=MAX_STATES)
THETA = real("theta", "the rate at which one waiting customer abandons", at_least=0)
TOLERANCE = real("tolerance", "the error allowed", above=0)
STEPS = integer("n", "the number of steps")
VARIABLE = real("z", "the generating function's variable")
BLOCKING = real("blocking", "the probability that an arrival is lost", at_least=0, at_most=1)


def _formula(name: str, summary: str, at_most: Real | None = None) -> Parameter:
    return Parameter(name, summary, lambda scope: Rate.read(name, scope, at_most))


def _capacity_or_none(scope: Scope) -> int | None:
    return None if is_infinity(scope.raw("K")) else int(CAPACITY.read(scope))


def _all_servers(scope: Scope) -> Real:
    return one_server(scope) * int(SERVERS.read(scope))


def _station(
    arrival_rate: Real, service_rate: Real, servers: int, capacity: int | None, theta: Real = ZERO
) -> BirthDeathQueue:
    if capacity is not None and capacity < servers:
        raise InputError(
            f"K counts those in service too, so it must be at least c = {servers}, not {capacity}"
        )
    if servers == 1 and capacity is None and not theta:
        return MM1(arrival_rate, service_rate)
    return BirthDeathQueue(Servers(arrival_rate, service_rate, servers, capacity, theta))


def _entries(group: str, matrix: str, pmf: Callable[..., Plan]) -> tuple[Quantity, ...]:
    absorbing = group == "absorbing"
    return (
        Quantity(
            f"{group}.pmf",
            f"the entry (i, j) of {matrix}ⁿ",
            (FROM_STATE.optional(0), STATE, STEPS),
            lambda queue, i, j, n: pmf(queue.walk, i, j, n),
            PROBABILITY,
        ),
        Quantity(
            f"{group}.gf",
            f"the entry (i, j) of Σ {matrix}ⁿzⁿ",
            (FROM_STATE.optional(0), STATE, VARIABLE),
            lambda queue, i, j, z: leguesdron.generating_function(
                queue.walk, i, j, z, absorbing=absorbing
            ),
            ANY_REAL,
        ),
    )


_OF_MM1 = (
    Quantity(
        "busy_period.truncation_k",
        "the least K of Le Ny et al.'s bound (3)",
        (TIME, TOLERANCE),
        lambda queue, t, tolerance: truncation.truncation_k(queue.walk, t, tolerance),
    ),
    Quantity(
        "busy_period.truncation_r",
        "the least R of Le Ny et al.'s bound (5), which does not depend on t",
        (TIME.optional(), TOLERANCE),
        lambda queue, t, tolerance: truncation.truncation_r(queue.walk, tolerance),
    ),
    *_entries("uniformized", "P", leguesdron.uniformized_pmf),
    *_entries("absorbing", "Q", leguesdron.absorbing_pmf),
)
_OFFERED_LOAD = Quantity(
    "stationary.offered_load",
    "the load at which Erlang B equals `blocking`; it takes no rates",
    (SERVERS, BLOCKING),
    offered_load,
    standalone=True,
)
_OF_A_CHAIN = BUSY_PERIOD + FIRST_PASSAGE + CUSTOMERS_SERVED + TRANSIENT + STATIONARY
_OF_A_QUEUE = _OF_A_CHAIN + POISSON_ARRIVALS

MODELS = (
    Model("M/M/1", "one server", (LAMBDA, MU), MM1, _OF_A_QUEUE + _OF_MM1, one_server),
    Model(
        "M/M/c",
        "c servers (Erlang C)",
        (LAMBDA, MU, SERVERS),
        lambda arrivals, services, c: _station(arrivals, services, c, None),
        _OF_A_QUEUE,
        _all_servers,
    ),
    Model(
        "M/M/1/K",
        "one server, and room for K",
        (LAMBDA, MU, CAPACITY),
        lambda arrivals, services, capacity: _station(arrivals, services, 1, capacity),
        _OF_A_QUEUE,
        one_server,
    ),
    Model(
        "M/M/c/c",
        "c servers, and no room to wait (Erlang B)",
        (LAMBDA, MU, SERVERS),
        lambda arrivals, services, c: _station(arrivals, services, c, c),
        (*_OF_A_QUEUE, _OFFERED_LOAD),
        _all_servers,
    ),
    Model(
        "M/M/c/K",
        "c servers, and room for K",
        (LAMBDA, MU, SERVERS, CAPACITY),
        _station,
        _OF_A_QUEUE,
        _all_servers,
    ),
    Model(
        "M/M/inf",
        "a server for everyone",
        (LAMBDA, MU),
        InfiniteServerQueue,
        _OF_A_QUEUE,
        one_server,
    ),
    Model(
        "M/M/c+M",
        "c servers, and customers who abandon (Erlang A)",
        (LAMBDA, MU, SERVERS, THETA),
        lambda arrivals, services, c, theta: _station(arrivals, services, c, None, theta),
        _OF_A_QUEUE,
        _all_servers,
    ),
    Model(
        "M/M/c/K+M",
        "c servers, room for K, and customers who abandon",
        (LAMBDA, MU, SERVERS, CAPACITY, THETA),
        _station,
        _OF_A_QUEUE,
        _all_servers,
    ),
    Model(
        "M/M/1+balking",
        "one server, and arrivals who may not join",
        (
            LAMBDA,
            MU,
            _formula("join", "the probability of joining n others, a formula in n", fmpq(1)),
        ),
        lambda arrivals, services, join: BirthDeathQueue(Balking(arrivals, services, join)),
        _OF_A_QUEUE,
        one_server,
    ),
    Model(
        "birth-death",
        "any birth–death chain",
        (
            _formula("birth", "the rate from n to n + 1, a formula in n"),
            _formula("death", "the rate from n to n − 1, a formula in n"),
            Parameter("K", "the last state, if there is one", _capacity_or_none, None),
        ),
        lambda births, deaths, capacity: BirthDeathQueue(FormulaChain(births, deaths, capacity)),
        _OF_A_CHAIN,
    ),
)

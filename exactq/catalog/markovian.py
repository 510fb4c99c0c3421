"""The birth–death models."""

from __future__ import annotations

from collections.abc import Callable

from exactq.catalog.definitions import ANY_REAL, PROBABILITY, Model, Quantity
from exactq.catalog.general import POISSON_ARRIVALS
from exactq.catalog.named_parameters import (
    BIRTH,
    BLOCKING,
    CALL_RATE,
    CAPACITY,
    CHAIN_SERVERS,
    DEATH,
    FROM_STATE,
    JOIN,
    LAMBDA,
    LAST_STATE,
    MU,
    SERVERS,
    SOURCES,
    STATE,
    STEPS,
    THETA,
    TIME,
    TOLERANCE,
    VARIABLE,
)
from exactq.catalog.quantities import (
    BUSY_PERIOD,
    CUSTOMERS_SERVED,
    FIRST_PASSAGE,
    TRANSIENT,
    one_server,
)
from exactq.catalog.stationary import STATIONARY, WITH_INFINITE_SERVERS, least_servers
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.core.method import Plan
from exactq.core.reading import Scope
from exactq.queues.birth_death.chains import ZERO, Servers, Sources
from exactq.queues.birth_death.formula_chains import Balking, FormulaChain
from exactq.queues.birth_death.mminf import InfiniteServerQueue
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


def _all_servers(scope: Scope) -> Real:
    return one_server(scope) * int(SERVERS.read(scope))


def _check_room(servers: int, capacity: int | None) -> None:
    if capacity is not None and capacity < servers:
        raise InputError(
            f"K counts those in service too, so it must be at least c = {servers}, not {capacity}"
        )


def _with_sources(
    call_rate: Real, service_rate: Real, servers: int, capacity: int, sources: int
) -> BirthDeathQueue:
    _check_room(servers, capacity)
    return BirthDeathQueue(Sources(call_rate, service_rate, servers, capacity, sources))


def _station(
    arrival_rate: Real, service_rate: Real, servers: int, capacity: int | None, theta: Real = ZERO
) -> BirthDeathQueue:
    _check_room(servers, capacity)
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
_IN_TIME = BUSY_PERIOD + FIRST_PASSAGE + CUSTOMERS_SERVED + TRANSIENT
_OF_A_CHAIN = _IN_TIME + STATIONARY
_OF_A_QUEUE = _OF_A_CHAIN + POISSON_ARRIVALS
_WITH_ROOM, _WITHOUT_ROOM = least_servers(has_room=True), least_servers(has_room=False)
_OF_SERVERS = (*_OF_A_CHAIN, _WITH_ROOM, *POISSON_ARRIVALS)

MODELS = (
    Model("M/M/1", "one server", (LAMBDA, MU), MM1, _OF_A_QUEUE + _OF_MM1, one_server),
    Model(
        "M/M/c",
        "c servers (Erlang C)",
        (LAMBDA, MU, SERVERS),
        lambda arrivals, services, c: _station(arrivals, services, c, None),
        _OF_SERVERS,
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
        (*_OF_A_CHAIN, _WITHOUT_ROOM, _OFFERED_LOAD, *POISSON_ARRIVALS),
        _all_servers,
    ),
    Model(
        "M/M/c/K",
        "c servers, and room for K",
        (LAMBDA, MU, SERVERS, CAPACITY),
        _station,
        _OF_SERVERS,
        _all_servers,
    ),
    Model(
        "M/M/c/K/N",
        "c servers, room for K, and N sources of customers",
        (CALL_RATE, MU, SERVERS, CAPACITY, SOURCES),
        _with_sources,
        (*_OF_A_CHAIN, _WITH_ROOM),
    ),
    Model(
        "M/M/c/c/N",
        "c servers, no room to wait, and N sources of customers (Engset)",
        (CALL_RATE, MU, SERVERS, SOURCES),
        lambda calls, services, c, sources: _with_sources(calls, services, c, c, sources),
        (*_OF_A_CHAIN, _WITHOUT_ROOM),
    ),
    Model(
        "M/M/inf",
        "a server for everyone",
        (LAMBDA, MU),
        InfiniteServerQueue,
        _IN_TIME + WITH_INFINITE_SERVERS + POISSON_ARRIVALS,
        one_server,
    ),
    Model(
        "M/M/c+M",
        "c servers, and customers who abandon (Erlang A)",
        (LAMBDA, MU, SERVERS, THETA),
        lambda arrivals, services, c, theta: _station(arrivals, services, c, None, theta),
        _OF_SERVERS,
        _all_servers,
    ),
    Model(
        "M/M/c/K+M",
        "c servers, room for K, and customers who abandon",
        (LAMBDA, MU, SERVERS, CAPACITY, THETA),
        _station,
        _OF_SERVERS,
        _all_servers,
    ),
    Model(
        "M/M/1+balking",
        "one server, and arrivals who may not join",
        (
            LAMBDA,
            MU,
            JOIN,
        ),
        lambda arrivals, services, join: BirthDeathQueue(Balking(arrivals, services, join)),
        _OF_A_QUEUE,
        one_server,
    ),
    Model(
        "birth-death",
        "any birth–death chain",
        (BIRTH, DEATH, LAST_STATE, CHAIN_SERVERS),
        lambda *values: BirthDeathQueue(FormulaChain(*values)),
        _OF_A_CHAIN,
    ),
)

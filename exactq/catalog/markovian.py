"""The birth–death models."""

from __future__ import annotations

from typing import TypeAlias

from exactq.catalog.definitions import Model, all_servers, one_server
from exactq.catalog.general import ARRIVALS
from exactq.catalog.named_parameters import (
    BIRTH,
    BLOCKING,
    CALL_RATE,
    CAPACITY,
    CHAIN_SERVERS,
    DEATH,
    JOIN,
    LAMBDA,
    LAST_STATE,
    MU,
    SERVERS,
    SOURCES,
    STEPS,
    THETA,
    TOLERANCE,
    VARIABLE,
)
from exactq.catalog.staffing import least_servers
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.laws.arguments import FROM_STATE, STATE, TIME
from exactq.laws.count import CUSTOMERS_SERVED
from exactq.laws.quantity import ANY_REAL, Quantity, probability, quantity, through
from exactq.laws.stationary import STATIONARY, WITH_INFINITE_SERVERS
from exactq.laws.time import BUSY_PERIOD, FIRST_PASSAGE
from exactq.laws.transient import TRANSIENT
from exactq.queues.birth_death.chains import ZERO, Servers, Sources
from exactq.queues.birth_death.formula_chains import Balking, FormulaChain, Rate
from exactq.queues.birth_death.mminf import InfiniteServerQueue
from exactq.queues.birth_death.offered_load import offered_load
from exactq.queues.birth_death.queue import BirthDeathQueue
from exactq.queues.mm1 import MM1
from exactq.queues.mm1.leguesdron import Powers

METHODS = {
    "contour": "certified Laplace inversion; its cost does not grow with t",
    "uniformization": "a Poisson mixture of the steps of a birth–death chain",
    "matrix": "the matrix exponential of a short birth–death chain",
    "reflection": "M/M/1 by the reflection principle, for tiny probabilities and distant states",
    "series": "the papers' own series, with their truncation bounds",
}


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


def _without_limit(arrivals: Real, services: Real, c: int, theta: Real = ZERO) -> BirthDeathQueue:
    return _station(arrivals, services, c, None, theta)


def _with_one_server(arrivals: Real, services: Real, capacity: int) -> BirthDeathQueue:
    return _station(arrivals, services, 1, capacity)


def _erlang_loss(arrivals: Real, services: Real, c: int) -> BirthDeathQueue:
    return _station(arrivals, services, c, c)


def _engset(calls: Real, services: Real, c: int, sources: int) -> BirthDeathQueue:
    return _with_sources(calls, services, c, c, sources)


def _with_balking(arrivals: Real, services: Real, join: Rate) -> BirthDeathQueue:
    return BirthDeathQueue(Balking(arrivals, services, join))


def _any_chain(birth: Rate, death: Rate, last: int | None, c: int | None) -> BirthDeathQueue:
    return BirthDeathQueue(FormulaChain(birth, death, last, c))


def _entries(matrix: str) -> tuple[Quantity[Powers], ...]:
    states = FROM_STATE.optional(0), STATE
    return (
        probability(Powers.pmf, f"the entry (i, j) of {matrix}ⁿ", *states, STEPS),
        quantity(
            Powers.gf, f"the entry (i, j) of Σ {matrix}ⁿzⁿ", *states, VARIABLE, bounds=ANY_REAL
        ),
    )


_OF_MM1 = (
    quantity(
        MM1.truncation_k,
        "the least K of Le Ny et al.'s bound (3)",
        TIME,
        TOLERANCE,
        prefix="busy_period.",
    ),
    quantity(
        MM1.truncation_r,
        "the least R of Le Ny et al.'s bound (5), which does not depend on t",
        TIME.optional(),
        TOLERANCE,
        prefix="busy_period.",
    ),
    *through(MM1.uniformized, "uniformized.", _entries("P")),
    *through(MM1.absorbing, "absorbing.", _entries("Q")),
)
_OFFERED_LOAD: Quantity = Quantity(
    "stationary.offered_load",
    "the load at which Erlang B equals `blocking`; it takes no rates",
    (SERVERS, BLOCKING),
    offered_load,
    standalone=True,
)
_OfAChain: TypeAlias = tuple[Quantity[BirthDeathQueue], ...]
_IN_TIME: _OfAChain = (*BUSY_PERIOD, *FIRST_PASSAGE, *CUSTOMERS_SERVED, *TRANSIENT)
_OF_A_CHAIN: _OfAChain = (*_IN_TIME, *STATIONARY)
_OF_A_QUEUE: _OfAChain = (*_OF_A_CHAIN, *ARRIVALS)
_WITH_ROOM, _WITHOUT_ROOM = least_servers(has_room=True), least_servers(has_room=False)
_OF_SERVERS: _OfAChain = (*_OF_A_CHAIN, _WITH_ROOM, *ARRIVALS)

MODELS = (
    Model("M/M/1", "one server", (LAMBDA, MU), MM1, (*_OF_A_QUEUE, *_OF_MM1), one_server),
    Model(
        "M/M/c",
        "c servers (Erlang C)",
        (LAMBDA, MU, SERVERS),
        _without_limit,
        _OF_SERVERS,
        all_servers,
    ),
    Model(
        "M/M/1/K",
        "one server, and room for K",
        (LAMBDA, MU, CAPACITY),
        _with_one_server,
        _OF_A_QUEUE,
        one_server,
    ),
    Model(
        "M/M/c/c",
        "c servers, and no room to wait (Erlang B)",
        (LAMBDA, MU, SERVERS),
        _erlang_loss,
        (*_OF_A_CHAIN, _WITHOUT_ROOM, _OFFERED_LOAD, *ARRIVALS),
        all_servers,
    ),
    Model(
        "M/M/c/K",
        "c servers, and room for K",
        (LAMBDA, MU, SERVERS, CAPACITY),
        _station,
        _OF_SERVERS,
        all_servers,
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
        _engset,
        (*_OF_A_CHAIN, _WITHOUT_ROOM),
    ),
    Model(
        "M/M/inf",
        "a server for everyone",
        (LAMBDA, MU),
        InfiniteServerQueue,
        (*_IN_TIME, *WITH_INFINITE_SERVERS, *ARRIVALS),
        one_server,
    ),
    Model(
        "M/M/c+M",
        "c servers, and customers who abandon (Erlang A)",
        (LAMBDA, MU, SERVERS, THETA),
        _without_limit,
        _OF_SERVERS,
        all_servers,
    ),
    Model(
        "M/M/c/K+M",
        "c servers, room for K, and customers who abandon",
        (LAMBDA, MU, SERVERS, CAPACITY, THETA),
        _station,
        _OF_SERVERS,
        all_servers,
    ),
    Model(
        "M/M/1+balking",
        "one server, and arrivals who may not join",
        (
            LAMBDA,
            MU,
            JOIN,
        ),
        _with_balking,
        _OF_A_QUEUE,
        one_server,
    ),
    Model(
        "birth-death",
        "any birth–death chain",
        (BIRTH, DEATH, LAST_STATE, CHAIN_SERVERS),
        _any_chain,
        _OF_A_CHAIN,
    ),
)

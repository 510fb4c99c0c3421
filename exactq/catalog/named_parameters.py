"""Every parameter that a model or a quantity takes, with its shape and its range."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

from flint import fmpq

from exactq.core.errors import InputError, quoted
from exactq.core.exact import Real
from exactq.core.limits import MAX_COUNT, MAX_MOMENT_ORDER, MAX_STATES
from exactq.core.parameters import Parameter, integer, real
from exactq.core.reading import Scope, is_infinity
from exactq.laws.service.by_name import read_service
from exactq.laws.stationary import Among
from exactq.queues.birth_death.formula_chains import Rate
from exactq.queues.mg1.dependent_services import read_transform


def word(name: str, summary: str, *choices: str) -> Parameter:
    """A parameter that is one of a few words. The first is its default."""

    def read(scope: Scope) -> str:
        given = scope.raw(name)
        if not isinstance(given, str) or given not in choices:
            listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
            raise InputError(f"{name} must be {listed}, not {quoted(given)}")
        return given

    return Parameter(name, summary, read, choices[0])


def _formula(
    name: str, summary: str, at_most: Real | None = None, first: int | None = None
) -> Parameter:
    return Parameter(name, summary, lambda scope: Rate.read(name, scope, at_most, first))


def _servers_or_none(scope: Scope) -> int | None:
    """The c of `birth-death`, unless the rates or K use the name for a constant of another kind."""
    users = [name for name in ("birth", "death", "K") if scope.rests_on(name, "c")]
    if not users:
        return int(SERVERS.read(scope))
    try:
        servers = int(SERVERS.read(scope))
    except InputError:
        return None
    death = Rate.read("death", scope, first=1)
    return servers if death.turns_at(servers) or (death.entries and users == ["K"]) else None


def _capacity_or_none(scope: Scope) -> int | None:
    return None if is_infinity(scope.raw("K")) else int(CAPACITY.read(scope))


# The parameters of models.

LAMBDA = real("lambda", "the arrival rate", at_least=0)
CALL_RATE = replace(LAMBDA, summary="the rate at which one idle source calls")
MU = real("mu", "the service rate of one server", above=0)
THETA = real("theta", "the rate at which one waiting customer abandons", at_least=0)
SERVERS = integer("c", "the number of servers", at_least=1, limit=MAX_STATES)
CAPACITY = integer("K", "the most customers, those in service too", at_least=1, limit=MAX_STATES)
SOURCES = integer("N", "the number of sources", at_least=1, limit=MAX_COUNT)
ERLANG_PHASES = integer("k", "the number of phases", at_least=1, limit=MAX_STATES)
FEEDBACK = real("P", "the probability that a served customer rejoins", at_least=0, below=1)
SERVICE = Parameter("service", "the service law, such as erlang(2, 4)", read_service)
TRANSFORM = Parameter(
    "transform", "the transform of n services' total, a formula in n and s", read_transform
)
JOIN = _formula("join", "the probability of joining n others, a formula in n", fmpq(1))
BIRTH = _formula(
    "birth", "the rate from n to n + 1, a formula in n or a vector from n = 0", first=0
)
DEATH = _formula(
    "death", "the rate from n to n − 1, a formula in n or a vector from n = 1", first=1
)
LAST_STATE = Parameter("K", "the last state, if there is one", _capacity_or_none, None)
CHAIN_SERVERS = Parameter("c", SERVERS.summary, _servers_or_none, None)

# The arguments of quantities.

TIME = real("t", "the time", at_least=0)
START = integer("start", "the number present when the busy period begins", at_least=1).optional(1)
FROM_STATE = integer("i", "the number present at the start")
TO_STATE = integer("j", "the number present at the end")
STATE = integer("j", "the number present")
ORDER = integer("n", "the order of the moment", limit=MAX_MOMENT_ORDER)
COUNT = integer("n", "the count")
STEPS = integer("n", "the number of steps")
ARRIVAL_COUNT = integer("i", "the number of arrivals")
FURTHER_SERVICES = integer("j", "the number of services, less 1")
LAPLACE = real("s", "the transform's variable", at_least=0)
LEVEL = real("p", "the probability", at_least=0, at_most=1)
GENERATING = real("z", "the generating function's variable", at_least=-1, at_most=1)
VARIABLE = real("z", "the generating function's variable")
TOLERANCE = real("tolerance", "the error allowed", above=0)
PHASE = word("phase", "arrival, or stationary to begin at a random phase", "arrival", "stationary")
AMONG = word(
    "among",
    "whose times count: admitted, served, or all, with a time of 0 for those turned away",
    *get_args(Among),
)
BLOCKING = real("blocking", "the probability that an arrival is lost", at_least=0, at_most=1)
TARGETS = (
    BLOCKING,
    real("delay", "the probability that an arrival waits", at_least=0, at_most=1),
    real("abandonment", "the probability that an arrival abandons", at_least=0, at_most=1),
    real("wait_mean", "the mean wait", at_least=0),
    real("service_level", "the share whose service begins within t", at_least=0, at_most=1),
)

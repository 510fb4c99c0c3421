"""Which way a quantity moves when a parameter grows. `docs/rounded.md` proves each theorem."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from flint import fmpq

from exactq.catalog import named_parameters as declared
from exactq.catalog.expressions import Term
from exactq.catalog.inputs import gives_both_rates
from exactq.catalog.names import ARRIVALS, LOADS, canonical, find_model, names_used
from exactq.core.errors import InputError
from exactq.core.exact import Real, sign
from exactq.core.formula import Number
from exactq.laws.arguments import LEVEL, TIME
from exactq.tables.layout.questions import Request
from exactq.tables.request_formulas import coefficients


class _Theorem(NamedTuple):
    """The quantities rise or fall as a parameter of sign 1 grows, or one of sign −1 shrinks."""

    models: Collection[str] | None  # None is every model
    parameters: Mapping[str, int]
    rising: Collection[str]
    falling: Collection[str] = ()


def _named(prefixes: str, statistics: str) -> list[str]:
    return [prefix + name for prefix in prefixes.split() for name in statistics.split()]


_LOAD = {declared.LAMBDA.name: 1, declared.MU.name: -1}
_CONGESTION = {**_LOAD, declared.THETA.name: -1}
_STRICTNESS = {
    each.name: -1
    for each in (declared.BLOCKING, declared.DELAY, declared.ABANDONMENT, declared.WAIT_MEAN)
}
_LOSSLESS = ("M/M/1", "M/M/c", "M/D/1", "M/Ek/1", "M/G/1", "Ek/M/1")
_WITH_LOSS = ("M/M/1/K", "M/M/c/c", "M/M/c/K")
_WITH_SOURCES = ("M/M/c/K/N", "M/M/c/c/N")
_WITH_ABANDONMENT = ("M/M/c+M", "M/M/c/K+M")
_CHAINS = ("M/M/1", "M/M/c", "M/M/inf", *_WITH_LOSS, *_WITH_SOURCES, *_WITH_ABANDONMENT)
_EMPTY = "stationary.pmf(j=0)"
_TIMES = "stationary.wait_ stationary.sojourn_"
_DURATIONS = f"busy_period. first_passage. {_TIMES}"

_THEOREMS = (
    # Any law
    _Theorem(
        None,
        {TIME.name: 1},
        [*_named(_DURATIONS, "cdf"), "stationary.service_level"],
        _named(_DURATIONS, "sf"),
    ),
    _Theorem(None, {LEVEL.name: 1}, _named(_DURATIONS, "quantile")),
    # Coupled chains
    _Theorem(
        _CHAINS,
        _CONGESTION,
        _named("stationary.", "mean moment sf queue_mean busy_servers utilization")
        + _named("transient.", "mean sf")
        + _named("busy_period.", "mean moment sf quantile"),
        _named("stationary. transient. busy_period.", "cdf")
        + _named("busy_period.", "lst finite_probability"),
    ),
    # Poisson arrivals
    _Theorem((*_WITH_LOSS, "M/M/c/K+M"), _CONGESTION, ["stationary.blocking"]),
    _Theorem(("M/M/c+M",), _CONGESTION, ["stationary.delay"]),
    # Waits
    _Theorem(
        _LOSSLESS + _WITH_LOSS,
        _LOAD,
        _named(_TIMES, "mean moment sf quantile")
        + _named("stationary.", "delay mean queue_mean busy_servers utilization"),
        [*_named(_TIMES, "cdf"), "stationary.service_level"],
    ),
    # Closed forms
    _Theorem(("M/M/1",), _LOAD, _named(f"stationary. {_TIMES}", "variance")),
    # Staffing
    _Theorem(("M/M/c", "M/M/c/c", "M/M/c/K"), _LOAD, ["stationary.least_servers"]),
    _Theorem(None, {**_STRICTNESS, declared.SERVICE_LEVEL.name: 1}, ["stationary.least_servers"]),
    # P0
    _Theorem(_LOSSLESS + _CHAINS, _CONGESTION, [], [_EMPTY]),
)


def trends(request: Request, names: Iterable[str]) -> dict[str, int]:
    """1 for each name with which the value never falls, and −1 where it never rises."""
    model, _ = find_model(request.model)
    asked = request.expression()
    # Among all arrivals, more of them turned away are more times of 0.
    if model.name in _WITH_LOSS and "all" in _words(request):
        return {}
    factors = coefficients(asked, _no_name)
    found = {}
    for name, role in _roles(request, names).items():
        signs = {
            sign(factor) * _trend(model.name, asked.terms[key], role)
            for key, factor in factors.items()
        }
        if signs in ({1}, {-1}):
            found[name] = signs.pop()
    return found


def load_trends(request: Request, names: Iterable[str]) -> dict[str, int]:
    """1 for each name that only raises the load, and −1 for each that only lowers it."""
    return {name: _LOAD[role] for name, role in _roles(request, names).items() if role in _LOAD}


def without_idle_loads(request: Request) -> Request:
    """The request without a load that only repeats its rates, as it cannot once they move."""
    given = request.parameters
    if not _has_both_rates(request):
        return request
    idle = set(LOADS) - _words(request)
    return request._replace(parameters={n: value for n, value in given.items() if n not in idle})


def _trend(model: str, term: Term, parameter: str) -> int:
    if any(argument.name == parameter for argument, _ in term.written):
        return 0
    quantity = term.quantity.name
    if quantity == "stationary.pmf" and [j for _, j in term.written] == [Number(fmpq(0))]:
        quantity = _EMPTY
    for models, parameters, rising, falling in _THEOREMS:
        trend = parameters.get(parameter, 0) * ((quantity in rising) - (quantity in falling))
        if trend and (models is None or model in models):
            return trend
    return 0


def _roles(request: Request, names: Iterable[str]) -> dict[str, str]:
    """For each name that moves one parameter of the catalogue and no other, that parameter."""
    words, roles = _words(request), {}
    if "ferreira" in words:  # the one law that depends on its queue
        return {}
    for name in names:
        role = canonical(name)
        if role in words:
            continue
        if role in LOADS and declared.LAMBDA.name not in map(canonical, request.parameters):
            # A formula may use the lambda that follows from the load.
            if words.isdisjoint(ARRIVALS):
                roles[name] = declared.LAMBDA.name
        elif role not in _LOAD or (_has_both_rates(request) and words.isdisjoint(LOADS)):
            roles[name] = role
    return roles


def _has_both_rates(request: Request) -> bool:
    return gives_both_rates(set(map(canonical, request.parameters)))


def _words(request: Request) -> set[str]:
    """The names in the request's formulas."""
    return names_used([request.quantity, *request.parameters.values()])


def _no_name(name: str) -> Real:
    raise InputError(f"{name} may move with the rounded parameters")

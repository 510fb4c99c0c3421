"""The parameters and the groups of quantities that several models share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactq.catalog.definitions import ANY_REAL, PROBABILITY, Quantity
from exactq.catalog.named_parameters import (
    COUNT,
    FROM_STATE,
    GENERATING,
    LAPLACE,
    LEVEL,
    MU,
    ORDER,
    START,
    STATE,
    TIME,
    TO_STATE,
)
from exactq.core.exact import Real
from exactq.core.method import Plan
from exactq.core.parameters import Parameter
from exactq.core.reading import Scope


def one_server(scope: Scope) -> Real:
    """The `saturating_rate` of a model in which rho is lambda/mu."""
    rate: Real = MU.read(scope)
    return rate


def about(
    group: str, select: Callable[..., Any], given: tuple[Parameter, ...], *statistics: Quantity
) -> tuple[Quantity, ...]:
    """Quantities named `group.…`, of the law that `select(queue, *given)` picks out."""

    def of_law(statistic: Quantity) -> Quantity:
        own = len(statistic.arguments)

        def plan(queue: object, *values: object) -> Plan:
            return statistic.plan(select(queue, *values[own:]), *values[:own])

        name = f"{group}.{statistic.name}"
        return replace(statistic, name=name, arguments=statistic.arguments + given, plan=plan)

    return tuple(map(of_law, statistics))


def only(quantities: tuple[Quantity, ...], *statistics: str) -> tuple[Quantity, ...]:
    """The members of a group whose names end in one of `statistics`."""
    return tuple(q for q in quantities if q.name.partition(".")[2] in statistics)


_MEAN = Quantity("mean", "the mean", (), lambda law: law.mean())
_VARIANCE = Quantity("variance", "the variance", (), lambda law: law.variance())
_MOMENT = Quantity("moment", "the raw moment of order n", (ORDER,), lambda law, n: law.moment(n))

_OF_A_DURATION = (
    Quantity("cdf", "P(it ends by t)", (TIME,), lambda law, t: law.cdf(t), PROBABILITY),
    Quantity("sf", "P(it lasts past t)", (TIME,), lambda law, t: law.sf(t), PROBABILITY),
    Quantity("pdf", "the density at t", (TIME,), lambda law, t: law.pdf(t), time_power=-1),
    Quantity(
        "quantile",
        "the least t with cdf ≥ p",
        (LEVEL,),
        lambda law, p: law.quantile(p),
        time_power=1,
    ),
    Quantity(
        "lst", "the Laplace–Stieltjes transform", (LAPLACE,), lambda law, s: law.lst(s), PROBABILITY
    ),
    replace(_MOMENT, time_power=None),
    replace(_MEAN, time_power=1),
    replace(_VARIANCE, time_power=2),
    Quantity("skewness", "the skewness", (), lambda law: law.skewness(), ANY_REAL),
    Quantity("beta1", "Pearson's β₁, the squared skewness", (), lambda law: law.beta1()),
    Quantity("beta2", "Pearson's β₂, the kurtosis", (), lambda law: law.beta2()),
    Quantity(
        "finite_probability", "P(it ends)", (), lambda law: law.finite_probability(), PROBABILITY
    ),
)

BUSY_PERIOD = about(
    "busy_period", lambda queue, start: queue.busy_period(start), (START,), *_OF_A_DURATION
)

FIRST_PASSAGE = about(
    "first_passage",
    lambda queue, i, j: queue.first_passage(i, j),
    (FROM_STATE, TO_STATE),
    *_OF_A_DURATION,
)

CUSTOMERS_SERVED = about(
    "customers_served",
    lambda queue, start: queue.customers_served(start),
    (START,),
    Quantity("pmf", "P(n are served)", (COUNT,), lambda law, n: law.pmf(n), PROBABILITY),
    Quantity("cdf", "P(at most n are served)", (COUNT,), lambda law, n: law.cdf(n), PROBABILITY),
    Quantity("sf", "P(more than n are served)", (COUNT,), lambda law, n: law.sf(n), PROBABILITY),
    _MOMENT,
    _MEAN,
    _VARIANCE,
    Quantity("pgf", "the generating function", (GENERATING,), lambda law, z: law.pgf(z), (-1, 1)),
)

TRANSIENT = about(
    "transient",
    lambda queue, t, i: queue.transient(t, i),
    (TIME, FROM_STATE.optional(0)),
    Quantity("pmf", "P(j are present at t)", (STATE,), lambda law, j: law.pmf(j), PROBABILITY),
    Quantity("cdf", "P(at most j at t)", (STATE,), lambda law, j: law.cdf(j), PROBABILITY),
    Quantity("sf", "P(more than j at t)", (STATE,), lambda law, j: law.sf(j), PROBABILITY),
    _MEAN,
    _VARIANCE,
)

"""What can be derived, by the names of models and quantities."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import sympy

from exactq.symbolic.derive import catalan, passage, single_server, stations
from exactq.symbolic.derive.infinite_server import InfiniteServer
from exactq.symbolic.derive.moments import STATISTICS
from exactq.symbolic.derive.single_server import SingleServer
from exactq.symbolic.derive.stations import Station
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression

Deriver = Callable[[Work, str], Expression]
"""From the work and the model's name to the formula."""

_OF_A_TIME = ("lst", *STATISTICS, "finite_probability")
_OF_A_COUNT = ("pgf", "moment", "mean", "variance")


def _group(
    group: str, names: Iterable[str], derive: Callable[[str, Work, str], Expression]
) -> dict[str, Deriver]:
    return {f"{group}.{name}": partial(derive, name) for name in names}


def _busy_period(name: str, work: Work, model: str) -> Expression:
    station = Station.read(work, model)
    return passage.passage(work, station, name, station.state(work, "start", 1, 1), sympy.S.Zero)


def _first_passage(name: str, work: Work, model: str) -> Expression:
    station = Station.read(work, model)
    i, j = station.state(work, "i", 0), station.state(work, "j", 0)
    return passage.passage(work, station, name, i, j)


_STATION = {
    **_group("busy_period", _OF_A_TIME, _busy_period),
    **_group("first_passage", _OF_A_TIME, _first_passage),
    **_group(
        "customers_served",
        _OF_A_COUNT,
        lambda name, work, model: passage.served(work, Station.read(work, model), name),
    ),
    **_group(
        "stationary",
        stations.STATIONARY,
        lambda name, work, model: stations.stationary(work, Station.read(work, model), name),
    ),
}
_SINGLE_SERVER = {
    **_group(
        "busy_period",
        _OF_A_TIME,
        lambda name, work, model: SingleServer(work, model).busy_period(name),
    ),
    **_group(
        "customers_served",
        ("pmf", *_OF_A_COUNT),
        lambda name, work, model: SingleServer(work, model).served(name),
    ),
    **_group(
        "stationary",
        single_server.STATIONARY,
        lambda name, work, model: SingleServer(work, model).stationary(name),
    ),
}
_INFINITE_SERVER = _group(
    "busy_period",
    _OF_A_TIME,
    lambda name, work, model: InfiniteServer(work, model).busy_period(name),
)
_MM1: dict[str, Deriver] = {
    **_STATION,
    "customers_served.pmf": _SINGLE_SERVER["customers_served.pmf"],
    "uniformized.gf": lambda work, _: catalan.kernel(work, absorbing=False),
    "absorbing.gf": lambda work, _: catalan.kernel(work, absorbing=True),
    "catalan.gf": lambda work, _: catalan.generating_function(work),
    "catalan.coefficient": lambda work, _: catalan.coefficient(work),
}

DERIVABLE: Mapping[str, Mapping[str, Deriver]] = {
    "M/M/1": _MM1,
    **dict.fromkeys(("M/M/c", "M/M/1/K", "M/M/c/c", "M/M/c/K"), _STATION),
    **dict.fromkeys(("M/D/1", "M/Ek/1", "M/G/1"), _SINGLE_SERVER),
    **dict.fromkeys(("M/M/inf", "M/D/inf", "M/G/inf"), _INFINITE_SERVER),
}

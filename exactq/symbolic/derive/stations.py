"""The queues with exponential servers, and their stationary laws."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy

from exactq.core.errors import UndefinedError
from exactq.symbolic.derive import inert
from exactq.symbolic.derive.rational_functions import tidy
from exactq.symbolic.derive.size_limits import power
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression

STATIONARY = ("pmf", "mean", "queue_mean", "wait_mean", "sojourn_mean", "blocking", "delay")
_MOST_WRITTEN_OUT = 30  # a longer sum stays a sum


@dataclass(frozen=True)
class Station:
    """M/M/c/K, whose capacity may be infinite."""

    arrival: Expression
    service: Expression
    servers: Expression
    capacity: Expression

    @classmethod
    def read(cls, work: Work, model: str) -> Station:
        _, _, c, *room = model.split("/")
        servers = work.whole("c", 1) if c == "c" else sympy.S.One
        unnamed = servers if room else sympy.oo  # the capacity of M/M/c/c, or of M/M/c
        capacity = work.whole("K", 1) if room == ["K"] else unnamed
        work.require(servers - 1, capacity, "K counts those in service too, so it is at least c")
        service = work.real("mu", above=0)
        return cls(work.arrival_rate(lambda: servers * service), service, servers, capacity)

    @property
    def endless(self) -> bool:
        return self.capacity is sympy.oo

    @property
    def full_rate(self) -> Expression:
        return self.servers * self.service

    @property
    def load(self) -> Expression:
        return self.arrival / self.full_rate

    def state(self, work: Work, name: str, at_least: int, default: int | None = None) -> Expression:
        state = work.whole(name, at_least, default)
        work.require(state - 1, self.capacity, f"{name} must be at most the capacity")
        return state

    def weight(self, k: Expression) -> Expression:
        """The stationary probability of k, for k ≤ c, as a multiple of that of 0."""
        return power(self.arrival / self.service, k) / sympy.factorial(k)


def _summed(work: Work, term: Callable[[Expression], Expression], last: Expression) -> Expression:
    """A sum from 0 on, written out if it is short."""
    if last.is_Integer and last < _MOST_WRITTEN_OUT:
        return sympy.Add(*(term(sympy.Integer(k)) for k in range(last + 1)))
    k = work.index("k")
    return inert.Sum(term(k), (k, 0, last))


def _busy_states(work: Work, station: Station, order: int) -> Expression:
    """Σ m^order·w(c + m) over the states with every server busy, for an order of 0 or 1."""
    load, first = station.load, station.weight(station.servers)
    if station.endless:
        return first * load**order / (1 - load) ** (order + 1)
    room = station.capacity - station.servers
    return first * _summed(work, lambda m: m**order * power(load, m), room)


def total_weight(work: Work, station: Station) -> Expression:
    """1/p(0), for a queue that is stable."""
    k, w = work.index("k"), sympy.Function("w")
    total = _summed(work, station.weight, station.servers - 1) + _busy_states(work, station, 0)
    if station.capacity == station.servers:
        total = _summed(work, station.weight, station.servers)
    rate = station.service * sympy.Min(k + 1, station.servers)
    z = work.fresh("Z")
    work.say(
        f"The flows across each cut balance. So p({k}) = w({k})/{z}, where w(0) = 1 and {z} sums "
        f"the w({k}).",
        (station.arrival * w(k), rate * w(k + 1)),
        (z, total),
    )
    return total


def simplified(station: Station, expression: Expression) -> Expression:
    return tidy(expression) if station.servers.is_Integer else expression


def require_stability(work: Work, load: Expression) -> None:
    work.require(load, 1, UndefinedError("no stationary law exists, since rho ≥ 1"))


def stationary(name: str, work: Work, model: str) -> Expression:
    station = Station.read(work, model)
    if station.endless:
        require_stability(work, station.load)
    total, servers = total_weight(work, station), station.servers

    def weight(j: Expression) -> Expression:
        if servers == 1:
            return power(station.load, j)
        busy = work.in_order(j, servers)[0]
        return station.weight(busy) * power(station.load, j - busy)

    if name == "pmf":
        j = work.whole("j")
        if not work.supposing(j - 1, station.capacity):
            work.say("No state lies above the capacity.")
            return sympy.S.Zero
        return weight(j) * simplified(station, 1 / total)
    lost = 0 if station.endless else weight(station.capacity)
    admitted, waiting = total - lost, _busy_states(work, station, 1)
    offered = station.arrival / station.service
    reason, result = {
        "blocking": ("Poisson arrivals see the stationary law, and are lost at K.", lost / total),
        "delay": (
            "An admitted customer waits if every server is busy.",
            (_busy_states(work, station, 0) - lost) / admitted,
        ),
        "queue_mean": ("In state c + m there are m waiting.", waiting / total),
        "mean": (
            "Add the mean number in service, from Little's law, to the mean number waiting.",
            (waiting + offered * admitted) / total,
        ),
        "wait_mean": (
            "By Little's law, divide the mean number waiting by the rate of admission.",
            waiting / (station.arrival * admitted),
        ),
        "sojourn_mean": (
            "Add a service to the mean wait, which is from Little's law.",
            waiting / (station.arrival * admitted) + 1 / station.service,
        ),
    }[name]
    work.say(reason)
    return simplified(station, result)

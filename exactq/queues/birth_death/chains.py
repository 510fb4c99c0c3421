"""The rates of a birth–death chain, and the finite segments of it that methods work on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from flint import arb, fmpq

from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, height, key_of
from exactq.core.limits import MAX_CHAIN_BITS, MAX_STATES, TooLargeError, watched

ZERO, ONE = fmpq(0), fmpq(1)
_STATES_BETWEEN_WEIGHINGS = 1024


class TailBound(NamedTuple):
    """What is proved of the rates at every n from some level on. None is no bound."""

    ratio_low: Real = ZERO  # birth(n) ≥ ratio_low · death(n), and birth(n) > 0 unless this is 0
    ratio_high: Real | None = None  # birth(n) ≤ ratio_high · death(n)
    death_low: Real = ZERO
    birth_high: Real | None = None
    birth_slope: Real | None = None  # birth(n) ≤ birth_slope · n
    death_slope: Real | None = None

    def drifts_down(self) -> bool:
        return self.ratio_high is not None and self.ratio_high < 1 and self.death_low > 0


class Station(NamedTuple):
    """Who serves, for the quantities that tell waiting from service."""

    servers: int | None  # None is infinitely many
    service_rate: Real
    abandonment_rate: Real = ZERO


class Top(Enum):
    """What lies above a segment."""

    NOTHING = "nothing"  # a birth in the last state, if there is any, never comes back
    SAME_RATES = "same rates"  # the last state's rates hold for ever
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Segment:
    """The rates of the states from `first` up."""

    first: int
    births: list[Real]
    deaths: list[Real]
    top: Top

    @property
    def last(self) -> int:
        return self.first + len(self.births) - 1

    @property
    def states(self) -> range:
        return range(self.first, self.last + 1)

    @property
    def endless(self) -> bool:
        return self.top is Top.SAME_RATES

    @property
    def is_cut(self) -> bool:
        return self.top is Top.UNKNOWN

    @cached_property
    def runs(self) -> list[tuple[Real, Real, int]]:
        """The birth and the death rate of each run of equal states, and its length."""
        pairs = zip(self.births, self.deaths, strict=True)
        runs = (list(run) for _, run in groupby(pairs, lambda pair: key_of(*pair)))
        return [(*run[0], len(run)) for run in runs]

    def reflected(self) -> Segment:
        """With no births in the last state."""
        return replace(self, births=[*self.births[:-1], ZERO], top=Top.NOTHING)

    def leaking(self) -> Segment:
        """With no return from above."""
        return replace(self, top=Top.NOTHING)

    def continued(self, birth: Real, death: Real) -> Segment:
        """With constant rates above."""
        return Segment(self.first, [*self.births, birth], [*self.deaths, death], Top.SAME_RATES)

    def floored(self) -> Segment:
        """With no deaths in the first state."""
        return replace(self, deaths=[ZERO, *self.deaths[1:]])

    def over_a_sink(self) -> Segment:
        """With the state below the first added, and never left."""
        return Segment(self.first - 1, [ZERO, *self.births], [ZERO, *self.deaths], self.top)

    def without_its_sink(self) -> Segment:
        return Segment(self.first + 1, self.births[1:], self.deaths[1:], self.top)

    def below_traps(self, start: int) -> Segment:
        """Without the first state above `start` that has no deaths, from which none comes back."""
        for index in range(start + 1 - self.first, len(self.deaths)):
            if not self.deaths[index]:
                return Segment(self.first, self.births[:index], self.deaths[:index], Top.NOTHING)
        return self

    def balance(self) -> list[arb]:
        """π(n)/π(first) for each state, where π balances the flows up and down."""
        weights = [arb(1)]
        for k in watched(range(1, len(self.births))):
            weights.append(weights[-1] * ball(self.births[k - 1]) / ball(self.deaths[k]))
        return weights

    def fastest(self) -> arb:
        """About the largest rate, for estimates."""
        return max(ball(rate).mid() for *rates, _ in self.runs for rate in rates)

    def is_irreducible(self) -> bool:
        return all(self.births[:-1]) and all(self.deaths[1:])


class Chain(ABC):
    """A birth–death chain on 0, 1, 2, …: finite, constant in the end, or else open."""

    capacity: int | None = None
    arrival_rate: Real | None = None  # of the customers who are offered, if it is constant
    search_limit = MAX_STATES  # how far to look for a place to cut
    may_balk = False  # whether some of them do not join although there is room
    constant_from: int | None = None  # from this state on, the rates do not change

    @abstractmethod
    def birth(self, n: int) -> Real: ...

    @abstractmethod
    def death(self, n: int) -> Real: ...

    @abstractmethod
    def key(self) -> Hashable:
        """Equal for chains with equal rates only."""

    def beyond(self, level: int) -> TailBound:
        """Bounds on the rates at every state from `level` on, for a chain with no capacity."""
        if self.constant_from is None or level < self.constant_from or not self.death(level):
            return TailBound()
        birth, death = self.birth(level), self.death(level)
        return TailBound(birth / death, birth / death, death, birth)

    @abstractmethod
    def station(self) -> Station:
        """The servers, which take customers in order of arrival."""

    def server_count(self) -> int | None:
        """How many can be in service at once, which is all that some quantities need to know."""
        return self.station().servers

    def may_abandon(self) -> bool:
        """False if every death is known to complete a service."""
        return self.has_abandonment()

    def is_unused(self) -> bool:
        """Whether λ = 0, so that a customer's times are their limits as λ falls to 0."""
        return self.arrival_rate is not None and not self.arrival_rate

    def pace(self, n: int) -> Real:
        """The rate at which state n is left."""
        return self.birth(n) + self.death(n)

    def refused_rate(self) -> Real:
        """The rate of the arrivals that are turned away at the capacity."""
        return ZERO

    def service(self, n: int) -> Real:
        """The part of the death rate that completes a service."""
        return self.death(n)

    def has_abandonment(self) -> bool:
        return False

    def natural_end(self, start: int) -> int | None:
        """The last state that a segment through `start` must list; None for an open chain."""
        return self.capacity if self.constant_from is None else max(self.constant_from, start)

    def segment(self, first: int, start: int, cut: int | None = None) -> Segment:
        """The states from `first` to `cut` or the natural end, as far as `start` can reach."""
        last = self.natural_end(start) if cut is None else cut
        assert last is not None
        births, deaths = [], []
        for n in walk(first, last):
            births.append(self.birth(n))
            deaths.append(self.death(n))
            if len(births) % _STATES_BETWEEN_WEIGHINGS == 0:
                _check_size(len(births), births[-1], deaths[-1])
            if n >= start and not births[-1]:
                return Segment(first, births, deaths, Top.NOTHING)
        return Segment(first, births, deaths, Top.SAME_RATES if cut is None else Top.UNKNOWN)

    def reaches(self, start: int, goal: int) -> bool:
        if goal < start:
            return all(self.death(n) for n in walk(goal + 1, start))
        if self.capacity is not None and goal > self.capacity:
            return False
        near = min(goal, start + MAX_STATES)  # a wall near by answers for any distant goal
        if not all(self.birth(n) for n in walk(start, near - 1)):
            return False
        _check_distance(start, goal)
        return True


def _check_size(states: int, *rates: Real) -> None:
    bits = sum(height(x) if isinstance(x, fmpq) else 8 * len(x.text) for x in rates)
    if states * bits > MAX_CHAIN_BITS:
        raise TooLargeError(f"the rates fill more than the limit of {MAX_CHAIN_BITS:,} bits")


def walk(first: int, last: int) -> Iterable[int]:
    """The states from `first` to `last`, unless there are too many."""
    _check_distance(first, last)
    return watched(range(first, last + 1))


def _check_distance(first: int, last: int) -> None:
    if last - first > MAX_STATES:
        raise InputError(f"{last - first:,} states are past the limit of {MAX_STATES:,}")


class Mirrored(Chain):
    """A chain upside down, with its state `top` as 0. Going up in it is going down here."""

    def __init__(self, chain: Chain, top: int) -> None:
        self.chain = chain
        self.top = self.capacity = top

    def birth(self, n: int) -> Real:
        return self.chain.death(self.top - n)

    def death(self, n: int) -> Real:
        return self.chain.birth(self.top - n)

    def key(self) -> Hashable:
        return "mirrored", self.chain.key(), self.top

    def station(self) -> Station:
        return self.chain.station()


class Servers(Chain):
    """Poisson arrivals at exponential servers, where those who wait may abandon."""

    arrival_rate: Real

    def __init__(
        self,
        arrival_rate: Real,
        service_rate: Real,
        servers: int | None,
        capacity: int | None = None,
        abandonment_rate: Real = ZERO,
    ) -> None:
        self.arrival_rate, self.service_rate = arrival_rate, service_rate
        self.servers, self.capacity, self.abandonment_rate = servers, capacity, abandonment_rate
        if capacity is None and not abandonment_rate:
            self.constant_from = servers

    def birth(self, n: int) -> Real:
        return ZERO if self.capacity is not None and n >= self.capacity else self.arrival_rate

    def death(self, n: int) -> Real:
        if self.servers is None or n <= self.servers:
            return self.service_rate * n
        if not self.abandonment_rate:
            return self._all_busy
        return self._all_busy + self.abandonment_rate * (n - self.servers)

    @cached_property
    def _all_busy(self) -> Real:
        return self.service_rate * (self.servers or 0)

    def service(self, n: int) -> Real:
        return self.service_rate * (n if self.servers is None else min(n, self.servers))

    def reaches(self, start: int, goal: int) -> bool:
        if goal > start and not self.birth(goal - 1):
            return False
        _check_distance(min(start, goal), max(start, goal))
        return True

    def station(self) -> Station:
        return Station(self.servers, self.service_rate, self.abandonment_rate)

    def refused_rate(self) -> Real:
        return self.arrival_rate

    def has_abandonment(self) -> bool:
        return bool(self.abandonment_rate)

    def key(self) -> Hashable:
        rates = self.arrival_rate, self.service_rate, self.abandonment_rate
        return key_of(*rates), self.servers, self.capacity

    def beyond(self, level: int) -> TailBound:
        death = self.death(level)  # it never falls
        return TailBound(
            ratio_high=self.arrival_rate / death, death_low=death, birth_high=self.arrival_rate
        )


class Sources(Chain):
    """Exponential servers for a few sources, each of which calls at one rate while it is idle."""

    capacity: int

    def __init__(
        self, call_rate: Real, service_rate: Real, servers: int, capacity: int, sources: int
    ) -> None:
        self.call_rate, self.service_rate = call_rate, service_rate
        self.servers, self.capacity, self.sources = servers, min(capacity, sources), sources

    def birth(self, n: int) -> Real:
        return self.call_rate * (self.sources - n) if n < self.capacity else ZERO

    def death(self, n: int) -> Real:
        return self.service_rate * min(n, self.servers)

    def station(self) -> Station:
        return Station(self.servers, self.service_rate)

    def refused_rate(self) -> Real:
        return self.call_rate * (self.sources - self.capacity)

    def is_unused(self) -> bool:
        return not self.call_rate

    def key(self) -> Hashable:
        rates = key_of(self.call_rate, self.service_rate)
        return "sources", rates, self.servers, self.capacity, self.sources

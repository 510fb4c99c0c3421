"""Chains whose rates are the user's formulas in n."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from flint import fmpq

from exactq.core.errors import InputError, UndeterminedError
from exactq.core.exact import Real, height
from exactq.core.formula import Call, Formula, Vector, children, names_in
from exactq.core.limits import MAX_FORMULA_STATES
from exactq.core.parameters import shown
from exactq.core.reading import Scope, as_formula, value_of
from exactq.numerics.rate_bounds import Bounder, End, Growth, invert, multiply, unchanging
from exactq.numerics.roots import least_that
from exactq.numerics.straight_lines import final_line
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Servers, Station, TailBound, walk

_LONGEST_KEPT = 4096  # bits; a rate such as 2^n would fill the memory


@dataclass(frozen=True)
class Rate:
    """factor × a formula in n, whose other names have their values."""

    name: str
    formula: Formula
    constants: Mapping[str, Real]
    at_most: Real | None = None
    factor: Real = ONE
    first: int | None = None  # the state of a vector's first entry; None refuses a vector
    _known: dict[int, Real] = field(default_factory=dict, compare=False, repr=False)

    @staticmethod
    def read(
        name: str, scope: Scope, at_most: Real | None = None, first: int | None = None
    ) -> Rate:
        try:
            formula = scope.formula(name, {"n"})
            constants = {used: scope.value(used) for used in names_in(formula) if used != "n"}
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return Rate(name, formula, constants, at_most, ONE, first)

    @property
    def entries(self) -> tuple[Formula, ...] | None:
        """The rates state by state, if they were given as a vector."""
        is_vector = self.first is not None and isinstance(self.formula, Vector)
        return children(self.formula) if is_vector else None

    def __call__(self, n: int) -> Real:
        if n in self._known:
            return self._known[n]
        value = self._checked(n) * self.factor
        if not isinstance(value, fmpq) or height(value) <= _LONGEST_KEPT:
            self._known[n] = value
        return value

    def _checked(self, n: int) -> Real:
        formula, entries = self.formula, self.entries
        if entries is not None:
            index = n - (self.first or 0)
            if index >= len(entries):
                return ZERO
            formula = entries[index]
        try:
            value = value_of(formula, {**self.constants, "n": fmpq(n)}.__getitem__)
        except InputError as error:
            raise InputError(f"{self.name} at n = {n}: {error}") from None
        if value < 0 or (self.at_most is not None and value > self.at_most):
            allowed = "at least 0" if self.at_most is None else f"from 0 to {self.at_most}"
            raise InputError(f"{self.name} must be {allowed}, but is {shown(value)} at n = {n}")
        return value

    def turns_at(self, state: int) -> bool:
        """Whether a min, max or abs in it changes its branch at this state, as min(n, 3) at 3."""
        lookup = {**self.constants, "n": fmpq(state)}.__getitem__
        parts = [self.formula]
        for part in parts:  # which grows
            parts += children(part)
            is_choice = isinstance(part, Call) and part.function.lower() in ("min", "max", "abs")
            if is_choice and "n" in names_in(part):
                with suppress(InputError):  # it need have no value at a state past the capacity
                    values = [value_of(each, lookup) for each in children(part)]
                    rivals = values if len(values) > 1 else [*values, ZERO]
                    if any(one == other for one, other in combinations(rivals, 2)):
                        return True
        return False

    def times(self, factor: Real) -> Rate:
        return Rate(self.name, self.formula, self.constants, self.at_most, factor, self.first)

    def bounds(self, bounder: Bounder) -> Growth:
        return multiply(bounder.of(self.formula, self.constants), unchanging(self.factor))

    def constant_from(self) -> int | None:
        """A state from which the rate is proved not to change."""
        return self._first_level(lambda growth: growth.constant is not None)

    def spent_from(self) -> int | None:
        """A state from which the formula is proved to be 0 or negative."""
        return self._first_level(lambda growth: growth.high <= 0)

    def _first_level(self, proves: Callable[[Growth], bool]) -> int | None:
        """The least level, as far as bisection finds, whose bounds prove something."""

        def holds(level: int) -> bool:
            return any(proves(self.bounds(bounder)) for bounder in _bounders(level))

        return least_that(holds, 1, MAX_FORMULA_STATES) if holds(MAX_FORMULA_STATES) else None


def _bounders(level: int) -> list[Bounder]:
    return [Bounder(level, scaled=scaled) for scaled in (False, True)]


def _last_state(births: Rate, deaths: Rate, capacity: int | None) -> int | None:
    """The capacity, which vectors of rates set where it is not given."""
    lengths = {rate.name: len(rate.entries) for rate in (births, deaths) if rate.entries}
    if capacity is None and len(set(lengths.values())) > 1:
        raise InputError(
            f"birth has {lengths['birth']} rates, up from 0, 1, …, so death needs as many, down "
            f"from 1, 2, …, not {lengths['death']}; or give the last state K"
        )
    for name, length in lengths.items():
        if capacity is not None and capacity > length:
            raise InputError(f"K = {capacity} needs {capacity} rates of {name}, not {length}")
    return min(lengths.values(), default=None) if capacity is None else capacity


class FormulaChain(Chain):
    """Without `servers`, the form of the death rate must show who is waiting."""

    def __init__(
        self, births: Rate, deaths: Rate, capacity: int | None, servers: int | None = None
    ) -> None:
        capacity = _last_state(births, deaths, capacity)
        self.births, self.deaths, self.capacity, self.servers = births, deaths, capacity, servers
        self.birth(0), self.death(1)  # so that a formula that is wrong throughout is refused
        self.search_limit = max(capacity or 0, MAX_FORMULA_STATES)
        if capacity is None:
            # Once births have stopped, it does not matter whether deaths settle too.
            self.constant_from = births.spent_from()
            if self.constant_from is None and (level := births.constant_from()):
                self.constant_from = self._deaths_settle and max(level, self._deaths_settle)

    @cached_property
    def _deaths_settle(self) -> int | None:
        return self.deaths.constant_from()

    def birth(self, n: int) -> Real:
        return ZERO if self.capacity is not None and n >= self.capacity else self.births(n)

    def death(self, n: int) -> Real:
        return self.deaths(n) if n else ZERO

    def refused_rate(self) -> Real:
        assert self.capacity is not None
        return self.births(self.capacity)

    def key(self) -> Hashable:
        return repr(self.births), repr(self.deaths), self.capacity

    def server_count(self) -> int | None:
        return self.servers or self.station().servers

    def may_abandon(self) -> bool:
        if self.servers is None:
            return bool(self.station().abandonment_rate)
        if self._given_station is not None:
            return bool(self._given_station.abandonment_rate)
        if self.capacity is not None:
            return True
        # No sum can show that endlessly many states add nothing, but a bound on the rate may.
        highs = (b.rescaled(self.deaths.bounds(b), 0).high for b in _bounders(self.servers + 1))
        highest = _real(min(highs))
        return highest is None or highest > self.death(self.servers)

    def station(self) -> Station:
        if self.servers is None:
            return self._plain_station
        if self._given_station is None:
            raise UndeterminedError(
                "this quantity follows one customer through the queue, so death must have the "
                f"form min(n, c)*mu + max(n - c, 0)*theta, with c = {self.servers}"
            )
        return self._given_station

    @cached_property
    def _given_station(self) -> Station | None:
        """The station, if the death rate is proved to be that of its servers and abandonment."""
        assert self.servers is not None
        servers, rate = self.servers, self.death(1)
        last = self.capacity or self.births.spent_from()
        if last is None:
            line = final_line(self.deaths.formula, self.deaths.constants)
            straight_from = self._deaths_settle if line is None else line.first
            if straight_from is None:
                return None
            last = max(straight_from, servers) + 1  # two lines that meet twice are the same
        theta = self.death(servers + 1) - self.death(servers) if last > servers else ZERO
        if not rate or theta < 0:
            return None
        same = Servers(ZERO, rate, servers, None, theta)
        is_same = all(self.death(n) == same.death(n) for n in walk(1, last))
        return same.station() if is_same else None

    @cached_property
    def _plain_station(self) -> Station:
        rate, last = self.death(1), self.capacity or self._deaths_settle
        if last is None:
            power, low, high, _ = self.deaths.bounds(Bounder(1, scaled=True))
            if power == 1 and low == high:
                return Station(None, rate)
        elif rate and (servers := self._servers_up_to(last)):
            if servers == self.capacity and not self.deaths.entries:
                # The formula may show more servers than there is room for, as min(n, 5) does.
                with suppress(InputError):  # past the capacity it need have no value
                    servers = self._servers_up_to(max(self._deaths_settle or 0, last)) or servers
            return Station(servers, rate)
        raise UndeterminedError(
            "this quantity tells waiting from service, so death must have the form min(n, c)*mu, "
            "or the number of servers c must be given, and be no other constant of the chain"
        )

    def _servers_up_to(self, last: int) -> int | None:
        """The c for which death(n) is min(n, c)·death(1) up to this state, if there is one."""
        rate = self.death(1)
        servers = next((n - 1 for n in walk(2, last) if self.death(n) != n * rate), last)
        is_level = all(self.death(n) == servers * rate for n in walk(servers, last))
        return servers if is_level else None

    def beyond(self, level: int) -> TailBound:
        lows: list[tuple[End, ...]] = []
        highs: list[tuple[End, ...]] = []
        for bounder in _bounders(level):
            birth, death = (_non_negative(r.bounds(bounder)) for r in (self.births, self.deaths))
            # Where both rates may be 0, their ratio says nothing.
            ratio = bounder.rescaled(multiply(birth, invert(death)), 0)
            most = ratio.high if death.low > 0 else math.inf
            least = 2 if birth.low > 0 and not death.high else ratio.low
            slopes = (bounder.rescaled(rate, 1).high for rate in (birth, death))
            lows.append((least, bounder.rescaled(death, 0).low))
            highs.append((most, bounder.rescaled(birth, 0).high, *slopes))
        ratio_low, death_low = (_real(max(ends)) or ZERO for ends in zip(*lows, strict=True))
        ratio_high, *upper = (_real(min(ends)) for ends in zip(*highs, strict=True))
        return TailBound(ratio_low, ratio_high, death_low, *upper)


class Balking(FormulaChain):
    """One server, and Poisson arrivals who join with a probability that depends on the queue."""

    may_balk = True

    def __init__(self, arrival_rate: Real, service_rate: Real, join: Rate) -> None:
        one = Rate("mu", as_formula(1), {})
        super().__init__(join.times(arrival_rate), one.times(service_rate), None)
        self.arrival_rate = arrival_rate


def _non_negative(growth: Growth) -> Growth:
    """A rate is never negative: a formula that is, is refused where it is met."""
    zero = 0 * growth.power
    return growth._replace(low=max(growth.low, zero), high=max(growth.high, zero))


def _real(end: End) -> fmpq | None:
    return None if isinstance(end, float) else fmpq(*end.as_integer_ratio())

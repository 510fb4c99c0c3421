"""The catastrophe equations solved in closed form, for any number of servers and any capacity."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import sympy

from exactq.symbolic.derive import inert
from exactq.symbolic.derive.derivation import readable
from exactq.symbolic.derive.size_limits import power, sqrt
from exactq.symbolic.derive.stations import Station
from exactq.symbolic.derive.work import Work
from exactq.symbolic.sympy_text import Expression

_MOST_WRITTEN_OUT = 3  # the degree of a Charlier polynomial
_ROOT = "(a + b + s {} sqrt((a + b + s)^2 - 4*a*b))/(2*a)"


def roots(
    work: Work, away: Expression, toward: Expression, pace: Expression
) -> tuple[Expression, Expression]:
    """The roots of away·x² − pace·x + toward, the smaller first, with the proof of their order."""
    x, root = work.fresh("x"), sqrt(pace**2 - 4 * away * toward)
    work.say("This is a quadratic equation.", (away * x**2 - pace * x + toward, 0))
    work.prove(
        "For any rates a of arrivals, b of services and s of catastrophes, one root is a "
        "probability and the other is above 1.",
        f"0 < {_ROOT.format('-')} < 1 < {_ROOT.format('+')}",
    )
    return (pace - root) / away / 2, (pace + root) / away / 2


class Passage(NamedTuple):
    """From i customers to j. The derivation's conditions keep them in this order."""

    station: Station
    i: Expression
    j: Expression
    upward: bool

    def has_constant_rates(self, work: Work) -> bool:
        """Whether it is proved that every server is busy wherever a step may be needed."""
        if self.upward:
            return bool(self.station.servers == 1)
        return work.is_at_most(self.station.servers - 1, self.j)

    def has_one_root(self, work: Work) -> bool:
        """Whether it is proved that all of its steps have the same law."""
        return self.station.endless and not self.upward and self.has_constant_rates(work)


def transform(work: Work, passage: Passage, s: Expression) -> Expression:
    station, i, j, upward = passage
    k, u = work.index("k"), sympy.Function("u")
    rate = station.service * (1 if station.servers == 1 else sympy.Min(k, station.servers))
    work.say(
        f"Let u({k}) be proportional to that probability from {k} customers, so that the transform "
        f"is u({readable(i)})/u({readable(j)}). The first event is an arrival, a service or a "
        "catastrophe.",
        ((station.arrival + rate + s) * u(k), station.arrival * u(k + 1) + rate * u(k - 1)),
    )
    if passage.has_constant_rates(work):
        solution = _between_walls(work, station, s, upward=upward)
        return solution(i, j)
    return (_rising if upward else _falling)(work, passage, s)


def _constant_rates(work: Work, station: Station, s: Expression) -> tuple[Expression, Expression]:
    work.say("With every server busy the rates are constant, so try the powers of a number.")
    return roots(work, station.arrival, station.full_rate, station.arrival + station.full_rate + s)


def _between_walls(
    work: Work, station: Station, s: Expression, *, upward: bool = False
) -> Callable[[Expression, Expression], Expression]:
    """(i, j) ↦ u(i)/u(j), where the rates are constant."""
    low, high = _constant_rates(work, station, s)
    if station.endless and not upward:
        work.say("A probability is bounded, so only the smaller root appears.")
        return lambda i, j: power(low, i - j)
    wall = -1 if upward else station.capacity

    def solution(k: Expression, low: Expression, high: Expression) -> Expression:
        return (high - 1) * power(low, k - wall) + (1 - low) * power(high, k - wall)

    k, names = work.index("k"), (work.fresh("x_1"), work.fresh("x_2"))
    work.say(
        f"A step past the {'empty' if upward else 'full'} state changes nothing. That fixes the "
        f"mixture of the smaller root {names[0]} and the larger root {names[1]}.",
        (sympy.Function("u")(wall + 1), sympy.Function("u")(wall)),
        (sympy.Function("u")(k), solution(k, *names)),
    )
    return lambda i, j: solution(i, low, high) / solution(j, low, high)


def _charlier(work: Work, station: Station, s: Expression) -> Callable[[Expression], Expression]:
    k, m = work.index("k"), work.index("m")

    def term(n: Expression, m: Expression) -> Expression:
        rising = sympy.rf(s / station.service, m)
        return sympy.binomial(n, m) * rising * power(station.service / station.arrival, m)

    def charlier(n: Expression) -> Expression:
        if n.is_Integer and n <= _MOST_WRITTEN_OUT:
            return sympy.Add(*(term(n, each) for each in range(n + 1)))
        return inert.Sum(term(n, m), (m, 0, n))

    work.say(
        "Up to c, the solution that also holds in the empty state is a Charlier polynomial.",
        (sympy.Function("Q")(k), charlier(k)),
    )
    return charlier


def _rising(work: Work, passage: Passage, s: Expression) -> Expression:
    station, i, j, _ = passage
    c, charlier = station.servers, _charlier(work, station, s)
    if work.is_at_most(j, c):
        return charlier(i) / charlier(j)
    low, high = _constant_rates(work, station, s)

    def beyond(k: Expression, q: Expression, low: Expression, high: Expression) -> Expression:
        """u(k)/u(c), for k ≥ c − 1."""
        if k == c:
            return sympy.S.One
        back, steps = q(c - 1) / q(c), k - c + 1
        mixed = (back * high - 1) * power(low, steps) + (1 - back * low) * power(high, steps)
        return mixed / (high - low)

    def solution(k: Expression) -> Expression:
        serving, past = work.in_order(k, c)
        return charlier(serving) * beyond(past, charlier, low, high)

    k, q, names = work.index("k"), sympy.Function("Q"), (work.fresh("x_1"), work.fresh("x_2"))
    work.say(
        f"From c on, the solution is the mixture of the smaller root {names[0]} and the larger "
        f"root {names[1]} that agrees with Q at c - 1 and at c.",
        (sympy.Function("u")(k), q(c) * beyond(k, q, *names)),
    )
    return solution(i) / solution(j)


def _falling(work: Work, passage: Passage, s: Expression) -> Expression:
    station, i, j, _ = passage
    k, c, charlier = work.index("k"), station.servers, _charlier(work, station, s)

    def solution(n: Expression, q: Expression, last: Expression) -> Expression:
        inner = inert.Sum(1 / (station.weight(k) * q(k) * q(k + 1)), (k, n, c - 1))
        edge = last / (station.weight(c - 1) * q(c) * (q(c) - last * q(c - 1)))
        return q(n) * (edge if n == c else inner + edge)

    last, n = work.fresh("L"), work.index("n")
    work.say(
        f"Reduction of order gives the solution up to c in which u(c)/u(c - 1) is {last}, the "
        "transform of one step down from c.",
        (sympy.Function("u")(n), solution(n, sympy.Function("Q"), last)),
    )
    (serving_i, past_i), (serving_j, past_j) = work.in_order(i, c), work.in_order(j, c)
    if station.capacity == c:
        step, above = station.full_rate / (station.full_rate + s), sympy.S.One
    else:
        ratio = _between_walls(work, station, s)
        step, above = ratio(c, c - 1), ratio(past_i, past_j)
    work.say("So the step down from c has the transform", (last, step))
    if above != 1:
        work.say("The steps above c and the others are independent, so their transforms multiply.")
    return above * solution(serving_i, charlier, step) / solution(serving_j, charlier, step)

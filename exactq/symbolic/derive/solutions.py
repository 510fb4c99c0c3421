"""The catastrophe equations solved in closed form, for any number of servers and any capacity."""

from __future__ import annotations

import sympy

from exactq.symbolic.derive import inert
from exactq.symbolic.derive.stations import Station
from exactq.symbolic.derive.work import Work, is_less
from exactq.symbolic.expressions import Expression

_ROOT = "(a + b + s {} sqrt((a + b + s)^2 - 4*a*b))/(2*a)"


def roots(
    work: Work, away: Expression, toward: Expression, pace: Expression
) -> tuple[Expression, Expression]:
    """The roots of away·x² − pace·x + toward, the smaller first, with the proof of their order."""
    x, root = work.fresh("x"), sympy.sqrt(pace**2 - 4 * away * toward)
    work.say("This is a quadratic equation.", (away * x**2 - pace * x + toward, 0))
    work.prove(
        "For any rates a of arrivals, b of services and s of catastrophes, one root is a "
        "probability and the other is above 1.",
        f"0 < {_ROOT.format('-')} < 1 < {_ROOT.format('+')}",
    )
    return (pace - root) / away / 2, (pace + root) / away / 2


def applies(station: Station, i: Expression, j: Expression) -> bool:
    """Whether the passage has constant rates, or can lie among the states with no one waiting."""
    return _has_constant_rates(station, i, j) or not is_less(station.servers, sympy.Max(i, j))


def _has_constant_rates(station: Station, i: Expression, j: Expression) -> bool:
    return bool(
        station.servers == 1 if station.is_upward(i, j) else is_less(station.servers - 2, j)
    )


def transform(
    work: Work, station: Station, i: Expression, j: Expression, s: Expression
) -> Expression:
    k, u = work.index("k"), sympy.Function("u")
    rate = station.service * (1 if station.servers == 1 else sympy.Min(k, station.servers))
    work.say(
        "Let u(k) be proportional to that probability from k customers, so that the transform is "
        f"u({i})/u({j}). The first event is an arrival, a service or a catastrophe.",
        ((station.arrival + rate + s) * u(k), station.arrival * u(k + 1) + rate * u(k - 1)),
    )
    if _has_constant_rates(station, i, j):
        return _between_walls(work, station, i, j, s)
    work.supposing((j if station.is_upward(i, j) else i) - 1, station.servers)
    return _by_charlier(work, station, i, j, s)


def _between_walls(
    work: Work, station: Station, i: Expression, j: Expression, s: Expression
) -> Expression:
    pace = station.arrival + station.full_rate + s
    work.say("With every server busy the rates are constant, so try u(k) = x^k.")
    low, high = roots(work, station.arrival, station.full_rate, pace)
    upward = station.is_upward(i, j)
    if station.endless and not upward:
        work.say("A probability is bounded, so only the smaller root appears.")
        return low ** (i - j)
    wall = -1 if upward else station.capacity

    def solution(k: Expression, low: Expression, high: Expression) -> Expression:
        return (high - 1) * low ** (k - wall) + (1 - low) * high ** (k - wall)

    k, names = work.index("k"), sympy.symbols("x_1 x_2")
    work.say(
        f"A step past the {'empty' if upward else 'full'} state changes nothing. That fixes the "
        "mixture of the smaller root x_1 and the larger root x_2.",
        (sympy.Function("u")(wall + 1), sympy.Function("u")(wall)),
        (sympy.Function("u")(k), solution(k, *names)),
    )
    return solution(i, low, high) / solution(j, low, high)


def _by_charlier(
    work: Work, station: Station, i: Expression, j: Expression, s: Expression
) -> Expression:
    k, m, c = work.index("k"), work.index("m"), station.servers

    def charlier(n: Expression) -> Expression:
        term = sympy.rf(s / station.service, m) * (station.service / station.arrival) ** m
        return inert.Sum(sympy.binomial(n, m) * term, (m, 0, n)) if n != 0 else sympy.S.One

    def solution(n: Expression, q: Expression, last: Expression) -> Expression:
        inner = inert.Sum(1 / (station.weight(k) * q(k) * q(k + 1)), (k, n, c - 1))
        edge = last / (station.weight(c - 1) * q(c) * (q(c) - last * q(c - 1)))
        return q(n) * (edge if n == c else inner + edge)

    q, last, n = sympy.Function("Q"), sympy.Symbol("L"), work.index("n")
    work.say(
        "Up to c, the solution that also holds in the empty state is a Charlier polynomial.",
        (q(k), charlier(k)),
    )
    if station.is_upward(i, j):
        return charlier(i) / charlier(j)
    work.say(
        "Reduction of order gives the solution in which u(c)/u(c - 1) is L, the transform of one "
        "step down from c.",
        (sympy.Function("u")(n), solution(n, q, last)),
    )
    if station.capacity == c:
        step = station.full_rate / (station.full_rate + s)
    else:
        step = _between_walls(work, station, c, c - 1, s)
    work.say("So the step down from c has the transform", (last, step))
    return solution(i, charlier, step) / solution(j, charlier, step)

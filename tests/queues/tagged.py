"""True laws of one customer's time, from the generator of a chain that follows that customer."""

from fractions import Fraction
from functools import cache
from math import factorial

import mpmath

from tests.support import real

DIGITS = 60


class Tagged:
    """`moves(state)` lists (next state, rate), and a state that is text ends the time.

    `start` gives each first state its probability. No state is visited twice.
    """

    def __init__(self, start, moves):
        self.start, self.moves = start, cache(lambda s: [m for m in moves(s) if m[1]])
        self.weighted = cache(self._weighted)

    def _weighted(self, state, order, ends):
        """E[T^order; it ends in one of `ends`], from a state."""
        if isinstance(state, str):
            return Fraction(order == 0 and state in ends)
        onward = sum(rate * self.weighted(to, order, ends) for to, rate in self.moves(state))
        lower = order * self.weighted(state, order - 1, ends) if order else 0
        return (onward + lower) / sum(rate for _, rate in self.moves(state))

    def moment(self, order, ends):
        return sum(p * self.weighted(state, order, ends) for state, p in self.start.items())

    def beyond(self, t, ends):
        """P(T > t, and it ends in one of `ends`)."""
        law = law_at(self.start, self.moves, t)
        with mpmath.workdps(DIGITS):
            return sum(p * real(self.weighted(state, 0, ends)) for state, p in law.items())


def law_at(start, moves, t, digits=DIGITS):
    """The probabilities at t of the states that are not text, by the Taylor series in t."""
    with mpmath.workdps(2 * digits):
        scaled = cache(lambda s: [(to, real(rate * Fraction(t))) for to, rate in moves(s)])
        term = {state: real(p) for state, p in start.items() if not isinstance(state, str)}
        total, order = dict(term), 0
        while term:
            order += 1
            flows = {}
            for state, p in term.items():
                for to, rate in scaled(state):
                    flow = p * rate / order
                    flows[state], flows[to] = flows.get(state, 0) - flow, flows.get(to, 0) + flow
            least = mpmath.mpf(10) ** -digits
            term = {s: p for s, p in flows.items() if not isinstance(s, str) and abs(p) > least}
            for state, p in term.items():
                total[state] = total.get(state, 0) + p
        return total


def in_a_station(found, servers, mu, theta, with_service):
    """A customer who finds n present with the probability found[n]. The state is the place."""
    at_a_server = 0 if with_service else "served"
    start = {}
    for n, p in enumerate(found):
        place = n + 1 - servers if n >= servers else at_a_server
        start[place] = start.get(place, 0) + p

    def moves(place):
        if place == 0:
            return [("served", mu)]
        onward = place - 1 or at_a_server
        return [(onward, servers * mu + (place - 1) * theta), ("gone", theta)]

    return Tagged(start, moves)


def takacs(rate, service_moments, order):
    """The moments of the wait in M/G/1, by Takács's recursion."""
    waits = [Fraction(1)]
    for n in range(1, order + 1):
        terms = (
            Fraction(factorial(n), factorial(k + 1) * factorial(n - k))
            * service_moments[k + 1]
            * waits[n - k]
            for k in range(1, n + 1)
        )
        waits.append(rate * sum(terms) / (1 - rate * service_moments[1]))
    return waits

"""True values by routes that share nothing with exactq: plain mpmath, and exact linear algebra."""

from fractions import Fraction
from math import comb

import mpmath

from tests.support import real

DIGITS = 70


def station(arrivals, services, servers=None, capacity=None, theta=0):
    """The rates of a queue, as two functions of the state."""
    arrivals, services, theta = map(Fraction, (arrivals, services, theta))

    def death(n):
        busy = n if servers is None else min(n, servers)
        return busy * services + (n - busy) * theta

    return (lambda n: 0 * arrivals if capacity is not None and n >= capacity else arrivals), death


def stopped_at(rates, state):
    birth, death = rates
    return (lambda n: 0 if n == state else birth(n)), (lambda n: 0 if n == state else death(n))


def law_at(rates, start, t, states):
    """The law at t by the Taylor series of the forward equations, on the first `states` states."""
    birth = [Fraction(rates[0](n)) for n in range(states - 1)] + [Fraction(0)]
    death = [Fraction(0)] + [Fraction(rates[1](n)) for n in range(1, states)]
    reach = int(2 * max(b + d for b, d in zip(birth, death, strict=True)) * Fraction(t))
    with mpmath.workdps(DIGITS + reach // 2):
        up, down = ([real(rate * Fraction(t)) for rate in each] + [0] for each in (birth, death))
        term = [mpmath.mpf(n == start) for n in range(states)] + [0]
        total, order = term[:-1], 0
        while max(map(abs, term)) > mpmath.mpf(10) ** -DIGITS:
            order += 1
            term = [
                (term[n - 1] * up[n - 1] + term[n + 1] * down[n + 1] - term[n] * (up[n] + down[n]))
                / order
                for n in range(states)
            ] + [0]
            total = [a + b for a, b in zip(total, term, strict=False)]
        return total


def solve_tridiagonal(rates, states, diagonal, right):
    """x with (diagonal − Q)x = right on a range of states, and x = 0 outside it."""
    birth, death = rates
    pivots, values = [], []
    for n in states:
        pivot, value = diagonal + birth(n) + death(n), Fraction(right(n))
        if pivots:
            pivot -= death(n) * birth(n - 1) / pivots[-1]
            value += death(n) * values[-1] / pivots[-1]
        pivots.append(Fraction(pivot))
        values.append(value)
    solution, above = {}, 0
    for n, pivot, value in reversed(list(zip(states, pivots, values, strict=True))):
        above = solution[n] = (value + birth(n) * above) / pivot
    return solution


def passage_moment(rates, states, start, order):
    """By first steps: −Q·m(k) = k·m(k − 1), on the states before the passage ends."""
    moments = dict.fromkeys(states, 1)
    for k in range(1, order + 1):
        moments = solve_tridiagonal(rates, states, 0, lambda n, k=k, m=moments: k * m[n])
    return moments[start]


def passage_transform(rates, states, start, target, s):
    exit_rate = {target + 1: rates[1](target + 1), target - 1: rates[0](max(target - 1, 0))}
    return solve_tridiagonal(rates, states, Fraction(s), lambda n: exit_rate.get(n, 0))[start]


def served_pmf(rates, service, start, count, states):
    """P(count are served), one service at a time: between services, solve for the other moves."""
    birth, death = rates
    others = birth, lambda n: death(n) - service(n)
    chance = dict.fromkeys(range(states), 0)
    for served in range(count + 1):
        ended, pivots, values = int(served == 0), [], []
        for n in range(1, states):
            pivot = Fraction(birth(n) + death(n))
            value = service(n) * (chance[n - 1] if n > 1 else int(served == 1))
            value += others[1](n) * ended if n == 1 else others[1](n) * values[-1] / pivots[-1]
            pivots.append(pivot - (others[1](n) * birth(n - 1) / pivots[-1] if pivots else 0))
            values.append(value)
        above = 0
        for n in range(states - 1, 0, -1):
            above = chance[n] = (values[n - 1] + birth(n) * above) / pivots[n - 1]
    return chance[start]


def stationary_law(rates, states):
    weights = [Fraction(1)]
    for n in range(1, states):
        weights.append(weights[-1] * rates[0](n - 1) / rates[1](n))
    total = sum(weights)
    return [weight / total for weight in weights]


def mm1_density(arrivals, services, start, t):
    """The busy period's density, in Bessel functions."""
    with mpmath.workdps(DIGITS):
        a, b, t = real(arrivals), real(services), real(t)
        bessel = mpmath.besseli(start, 2 * t * mpmath.sqrt(a * b))
        return start / t * mpmath.sqrt(b / a) ** start * mpmath.exp(-(a + b) * t) * bessel


def mm1_served(p, start, n):
    return Fraction(start, 2 * n - start) * comb(2 * n - start, n) * p ** (n - start) * (1 - p) ** n

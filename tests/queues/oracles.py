"""Independent routes to the values that the tests expect: mpmath, and exact walks of chains."""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import mpmath
from mpmath import mpf

# Each law as its survival function and the points between which that is smooth.
LAWS = {
    "exponential(2)": (lambda t: mpmath.exp(-2 * t), [0, 1, 10, 80]),
    "deterministic(3/4)": (lambda t: mpf(t < 0.75), [0, 0.75]),
    "erlang(2,3)": (lambda t: (1 + 3 * t) * mpmath.exp(-3 * t), [0, 1, 10, 60]),
    "gamma(1/2,1)": (cache(lambda t: mpmath.erfc(mpmath.sqrt(t))), [0, 1, 10, 150]),
    "hyperexponential(1/4,1,3/4,5)": (
        lambda t: (mpmath.exp(-t) + 3 * mpmath.exp(-5 * t)) / 4,
        [0, 1, 10, 150],
    ),
    "uniform(1/4,1)": (lambda t: min(mpf(1), (1 - t) / 0.75), [0, 0.25, 1]),
    "power(sqrt(2))": (lambda t: 1 - t ** mpmath.sqrt(2), [0, 1]),
    "pareto(1/2,13/2)": (lambda t: (2 * max(t, 0.5)) ** mpf(-6.5), [0, 0.5, 2, mpmath.inf]),
    "lognormal(-1,1/2)": (
        cache(lambda t: mpmath.ncdf(-2 * (mpmath.log(t) + 1))),
        [0, 0.01, 0.1, 0.4, 1, 4, 30, 1000],
    ),
}


def expectation(law, derivative):
    """E[f(S)] − f(0), from f′."""
    survival, points = LAWS[law]
    return mpmath.quad(lambda t: derivative(t) * survival(t), points)


def transform(law, s):
    return 1 - s * expectation(law, lambda t: mpmath.exp(-s * t))


def ferreira_moments(rate, load, survival, limited_mean, points, order):
    """Raw moments by Ferreira's (1.6) and (1.5), the latter with its missing sign."""

    def integral(n):
        return mpmath.quad(
            lambda t: (-t) ** n * mpmath.exp(-rate * limited_mean(t)) * rate * survival(t), points
        )

    c = [integral(n) for n in range(order)]
    moments = [mpf(1)]
    for n in range(1, order + 1):
        earlier = sum(
            (-1) ** (n - p) * mpmath.binomial(n, p) * moments[n - p] * c[p] for p in range(1, n)
        )
        moments.append((-1) ** (n + 1) * mpmath.exp(load) * (n * c[n - 1] / rate - earlier))
    return moments


def pearson(m):
    variance = m[2] - m[1] ** 2
    third = m[3] - 3 * m[1] * m[2] + 2 * m[1] ** 3
    fourth = m[4] - 4 * m[1] * m[3] + 6 * m[1] ** 2 * m[2] - 3 * m[1] ** 4
    return third**2 / variance**3, fourth / variance**2


def walk_services(offspring, start, last):
    """P(n are served) for n up to `last`, by the number left after each service."""
    waiting, ended = {start: 1}, [0]
    for served in range(1, last + 1):
        after = defaultdict(int)
        for present, mass in waiting.items():
            for joined in range(last - served - present + 2):
                after[present - 1 + joined] += mass * offspring[joined]
        ended.append(after.pop(0, 0))
        waiting = after
    return ended


def walk_events(states, moves, last):
    """P(n are served) for n up to `last`, event by event.

    A state begins with the number present. `moves(state)` gives (probability, state, services).
    """
    ended = [Fraction(0)] * (last + 1)
    current = {(state, 0): mass for state, mass in states.items()}
    while current:
        following = defaultdict(Fraction)
        for (state, served), mass in current.items():
            for probability, reached, services in moves(state):
                if reached[0] + served + services > last:
                    continue
                if reached[0] == 0:
                    ended[served + services] += mass * probability
                else:
                    following[reached, served + services] += mass * probability
        current = following
    return ended


def erlang_arrival_moves(rate, k):
    up = k * rate / (k * rate + 1)

    def moves(state):
        present, phase = state
        advanced = (present + (phase + 1) // k, (phase + 1) % k)
        return [(up, advanced, 0), (1 - up, (present - 1, phase), 1)]

    return moves


def feedback_moves(rate, feedback):
    def moves(state):
        (present,) = state
        done = 1 / (1 + rate)
        return [
            (1 - done, (present + 1,), 0),
            (done * feedback, state, 1),
            (done * (1 - feedback), (present - 1,), 1),
        ]

    return moves


def borel_tanner(load, start, n):
    exponent = (n - start) * mpmath.log(load * n) - load * n - mpmath.loggamma(n - start + 1)
    return mpf(start) / n * mpmath.exp(exponent)


def phase_type_busy_period(rate, entry, onward, rates, start, t):
    """The cdf and the density at t for phase-type service, by uniformizing (present, phase).

    A service begins in phase i with probability entry[i]; after it comes onward[i], or None.
    """
    pace = rate + max(rates)
    current = {(start, i): p for i, p in enumerate(entry) if p}
    weight, ended, cdf, pdf = mpmath.exp(-pace * t), 0, 0, 0
    for step in range(1, int(3 * pace * t) + 75):
        following, now = defaultdict(mpf), 0
        for (present, phase), mass in current.items():
            following[present + 1, phase] += mass * rate / pace
            following[present, phase] += mass * (pace - rate - rates[phase]) / pace
            done = mass * rates[phase] / pace
            if onward[phase] is not None:
                following[present, onward[phase]] += done
            elif present == 1:
                now += done
            else:
                for i, p in enumerate(entry):
                    following[present - 1, i] += done * p
        pdf += pace * weight * now
        weight *= pace * t / step
        ended += now
        cdf += weight * ended
        current = following
    return cdf, pdf


def deterministic_sf(load, time):
    """M/D/∞ with unit service, by integrating sf′(τ) = −ρ·exp(−ρ)·sf(τ − 1) piece by piece."""
    piece, value = [mpf(1)], 1 - mpmath.exp(-load)
    for _ in range(int(time)):
        piece = [value] + [-load * mpmath.exp(-load) * c / (k + 1) for k, c in enumerate(piece)]
        value = sum(piece)
    return mpmath.polyval(piece[::-1], time - int(time))


def takacs_gamma(rate, shape, service_rate, start, t, terms):
    """Takács's series for gamma service: the cdf and the density."""
    total, cdf, pdf = rate + service_rate, 0, 0
    for n in range(start, start + terms):
        stages = n * shape + n - start
        weight = mpf(start) / n * mpmath.binomial(stages - 1, n - start)
        weight *= rate ** (n - start) * service_rate ** (n * shape) / total**stages
        cdf += weight * mpmath.gammainc(stages, 0, total * t, regularized=True)
        pdf += weight * total**stages * t ** (stages - 1) / mpmath.gamma(stages)
    return cdf, pdf * mpmath.exp(-total * t)

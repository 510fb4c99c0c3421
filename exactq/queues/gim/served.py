"""Ek/M/1: the number served in a busy period.

Count the arrival phases that are complete, k to a customer. They make a walk with steps +1
(probability p) and −k (probability q), whose paths are counted by Fuss–Catalan numbers. Its
generating function depends on that of M/Ek/1 with the two rates exchanged, the dual queue.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from flint import acb, arb, ctx, fmpq, fmpz

from exactq.core.arithmetic import Scalar, rough, working_precision
from exactq.core.exact import Real, ball, height, scalar
from exactq.core.limits import MAX_EXACT_BITS, checkpoint
from exactq.core.method import Goal, Method, Plan, Value, operations
from exactq.laws.law import moments_from_series
from exactq.laws.service.gamma import Gamma
from exactq.numerics.series import Series, exponential, products_cost
from exactq.numerics.special import negative_binomial_term
from exactq.queues.branching import saddle_circle
from exactq.queues.branching.offspring import Offspring
from exactq.queues.branching.served import NumberServed, exact_moment, moment_cost

_MAX_EXACT_TERMS = 3_000


def dual(load: Real, k: int) -> Offspring:
    """The services that fit between two arrivals, for a load above 0."""
    return Offspring(1 / load, Gamma(fmpq(k), fmpq(k)))


class _Walk(NamedTuple):
    """The generating function is z·q·(C(z)·(σ + … + σ^k)/p − D(z)), with σ = p/(1 − qT)."""

    k: int
    p: Scalar
    q: Scalar
    c: list[Scalar]
    d: list[Scalar]

    def at(self, z: Any, sigma: Any) -> Any:
        """On any ring: rationals, balls or series."""
        climbs = _horner([fmpq(0), *[1 / self.p] * self.k], sigma)
        return z * (_horner(self.c, z) * climbs - _horner(self.d, z)) * self.q


def _horner(coefficients: Sequence[Scalar], x: Any) -> Any:
    total = x * 0
    for coefficient in reversed(coefficients):
        checkpoint()
        total = total * x + coefficient
    return total


class ErlangServed(NumberServed):
    """From `start` customers, just after an arrival or else at a uniformly chosen phase."""

    def __init__(self, load: Real, k: int, start: int, *, stationary_phase: bool) -> None:
        super().__init__(dual(load, k), start, 0)
        self.load, self.k = load, k
        first = k * (start - 1)
        self._levels = range(first, first + (k if stationary_phase else 1))
        self._odds = 1 / (k * load)  # q/p
        # The coefficients of C alternate, and are as large as (1 + 2q/p)^level.
        growth = rough((2 * ball(self._odds)).log1p()) / math.log(2)
        self._lost = math.ceil(self._levels[-1] * growth) + 2 * (k * start).bit_length()
        self._setup_operations = 20 * start * (k + len(self._levels))
        self._walks: dict[tuple[int, bool], _Walk] = {}

    def _walk(self, *, exact: bool) -> _Walk:
        if (ctx.prec, exact) not in self._walks:
            self._walks[ctx.prec, exact] = self._new_walk(exact)
        return self._walks[ctx.prec, exact]

    def _new_walk(self, exact: bool) -> _Walk:
        k, levels = self.k, self._levels
        odds = scalar(self._odds) if exact else ball(self._odds)
        p, q = 1 / (1 + odds), odds / (1 + odds)
        c: list[Scalar] = [fmpq(0)] * self.start
        d: list[Scalar] = [fmpq(0)] * self.start
        for level in range(max(levels[0] - k, 0), levels[-1] + 1):
            checkpoint()
            # How many starting levels are from 1 to k above this one.
            above = len(range(max(level + 1, levels[0]), min(level + k, levels[-1]) + 1))
            for i in range(level // (k + 1) + 1):
                ways = fmpq(fmpz.bin_uiui(level - k * i, i) * (-1) ** i, len(levels))
                term = ways * q**i * p ** (k * i - level)
                if level in levels:
                    c[i] += term
                d[i] += term * above / p
        return _Walk(k, p, q, c, d)

    def _is_exact(self, n: int, terms: int) -> bool:
        size = (self.k + 1) * n * height(self._odds)
        return size <= MAX_EXACT_BITS and terms * self.k * self.start <= _MAX_EXACT_TERMS

    def _between(self, name: str, first: int, last: int) -> Plan:
        """The sum of the probabilities from `first` to `last`."""
        exact, count = self._is_exact(last, last - first + 1), last - first + 1

        def run(goal: Goal) -> Scalar:
            with working_precision(ctx.prec + self._lost):
                walk = self._walk(exact=exact)
                downs = range(first - self.start, last)
                partial = [fmpq(0), *accumulate(self._paths(walk, each) for each in downs)]
                total: Scalar = -sum(walk.d[first - 1 : last], fmpq(0))
                for i, c in enumerate(reversed(walk.c)):
                    total += c * (partial[i + count] - partial[i])
                return total * walk.q

        def cost(goal: Goal) -> float:
            work = 150 * self.k * (count + self.start)
            seconds = operations(work + self._setup_operations, goal.bits + self._lost)
            return min(seconds, 1e-4) if exact else seconds

        return [Method(name, run, cost)]

    def _paths(self, walk: _Walk, downs: int) -> Scalar:
        """The coefficient of z^downs in (σ + … + σ^k)/p."""
        total: Scalar = fmpq(0)
        for end in range(1, self.k + 1):
            checkpoint()
            ups = fmpq(self.k * downs + end)
            total += end / ups * negative_binomial_term(downs, ups, walk.q / walk.p)
        return total / walk.p

    def _pmf(self, n: int) -> Plan:
        return self._between("formula", n, n)

    def _cdf(self, n: int) -> Plan:
        return self._between("sum", self.start, n)

    def factor(self) -> saddle_circle.Factor:
        def value(w: acb) -> acb:
            with working_precision(ctx.prec + self._lost):
                walk = self._walk(exact=False)
                sigma = walk.p / (1 - walk.q * w)
                result: acb = walk.at(w / sigma**self.k, sigma)
                return result

        def bound(radius: arb) -> arb:
            walk = self._walk(exact=False)
            majorant = walk._replace(
                c=[abs(arb(c)) for c in walk.c], d=[-abs(arb(d)) for d in walk.d]
            )
            z = radius * ((1 + walk.q * radius) / walk.p) ** self.k
            result: arb = majorant.at(z, walk.p / (1 - walk.q * radius))
            return result

        return saddle_circle.Factor(value, bound, 4 * (self.k + self.start), self._lost)

    def at_root(self, z: Real) -> Value:
        if z == 1 and self.load <= 1:
            return fmpq(1)
        with working_precision(ctx.prec + self._lost):
            walk = self._walk(exact=self._is_exact(self.start, 1))
            value: Scalar = walk.at(scalar(z), walk.p / (1 - walk.q * self.offspring.root(z)))
            return value

    def pgf(self, z: Real) -> Plan:
        (method,) = super().pgf(z)
        if z == 1 and self.load <= 1:
            return [method]
        return [method._replace(cost=lambda goal: method.cost(goal) + self._setup_cost(1, goal))]

    def _setup_cost(self, terms: int, goal: Goal) -> float:
        bits = goal.bits + self._lost
        products = products_cost(8 * (self.k + 2 * self.start), terms, bits)
        return operations(self._setup_operations, bits) + products

    def has_moment(self, order: int) -> bool:
        return self.load < 1

    def moments_cost(self, order: int, goal: Goal) -> float:
        return 3 * moment_cost(order, goal) + self._setup_cost(order + 1, goal)

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        terms = order + 1
        with working_precision(ctx.prec + self._lost + 4 * order):
            exact = self._is_exact(self.start, 1) and exact_moment(order, [self.load])
            walk, root = self._walk(exact=exact), self.offspring.root(fmpq(1))
            # With z = exp(x) and T = root·(1 + u): x = log(1 + u) + k·log(1 − slope·u).
            slope = walk.q * root / (1 - walk.q * root)
            x = Series([1, 1], terms).log() + Series([1, -slope], terms).log() * self.k
            sigma = (1 - x.reversion() * slope).inverse() * (walk.p * (1 + slope))
            series = walk.at(Series(exponential(fmpq(1), terms), terms), sigma)
            return moments_from_series([series[n] for n in range(terms)], order)

"""The uniformized chain and the transient series of Leguesdron et al. (1993).

P is the queue seen at its events, which come at the rate λ + μ. Q is P without its loop at 0, so
that (Qⁿ)ᵢⱼ is the probability of going from i + 1 to j + 1 without emptying.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, fmpq, fmpz

from exactq.core.arithmetic import Scalar, power_of_two, rough, square_root
from exactq.core.errors import UndefinedError
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint, watched
from exactq.core.method import INFINITE, Goal, Method, Noted, Plan, degenerate, formula
from exactq.numerics.discrete import binomial_at_least, choose
from exactq.numerics.geometric_tail import geometric_tail
from exactq.numerics.intervals import (
    Interval,
    PoissonWeights,
    as_arb,
    exp_minus,
    interval,
    is_checked,
    up_to,
)
from exactq.numerics.uniformization import uniformized_steps
from exactq.queues.mm1.le_ny import PassageTerms, series_precision, series_seconds
from exactq.queues.mm1.walk import RARELY_CHEAPEST, Walk


class Powers(NamedTuple):
    """The powers of P, or of the absorbing Q."""

    walk: Walk
    absorbing: bool

    def pmf(self, i: int, j: int, n: int) -> Plan:
        if self.absorbing:
            return formula(lambda: _absorbing(*self.walk.step_chances(n), i=i, j=j, n=n))
        return self._uniformized(i, j, n)

    def _uniformized(self, i: int, j: int, n: int) -> Plan:
        """(Pⁿ)ᵢⱼ = (Qⁿ)ᵢⱼ + (q/p)^(i+1)·(Pⁿ)₀,ᵢ₊ⱼ₊₁, by (16) and Theorem 3.2."""
        last = (n - i - j - 1) // 2
        if not self.walk.up:
            return degenerate(fmpq(j == max(i - n, 0)))

        def run(goal: Goal) -> Scalar:
            p, q = self.walk.step_chances(2 * n)
            odds, direct = p / q, _absorbing(p, q, i=i, j=j, n=n)
            if last < 0:
                return direct
            if isinstance(p, arb):
                # The terms are (C(n, k) − C(n, k − 1))·p^k·q^(n−k): two binomial tails.
                within, short = (binomial_at_least(n, arb(q), p, n - k) for k in (last, last - 1))
                return direct + odds**j * (within - odds * short)
            total: Scalar = fmpq(1)
            for k in watched(range(last - 1, -1, -1)):  # Horner's rule on the terms' ratios
                ratio = fmpq((n + 1 - k) * (n - 1 - 2 * k), (k + 1) * (n + 1 - 2 * k))
                total = 1 + total * (odds * ratio)
            return direct + odds**j * q**n * total

        return [Method("formula", run)]

    def gf(self, i: int, j: int, z: Real) -> Plan:
        """An entry of Φ_Q(z) by (17), or of Φ_P(z) by (10), where the series converges."""
        (up, down), pace = self.walk, self.walk.pace
        absorbing = self.absorbing or (not up and j > 0)
        square = 1 - 4 * up * down * z * z / (pace * pace)
        # Φ_P has a pole at 1 unless the queue is overloaded, and its terms fade only if λ ≥ μ.
        stays = not absorbing and ((up <= down and z >= 1) or (up < down and z <= -1))
        if square < 0 or stays:
            if z < 0:
                raise UndefinedError("the generating function diverges at this z")
            return degenerate(INFINITE)

        def entry(p: Scalar, z: Scalar, q: Scalar, square: Scalar) -> Scalar:
            eta = 2 / (1 + square_root(square))
            fall, rise, terms = q * z * eta, p * z * eta, min(i, j) + 1
            # A ball equals 0 only if it is exactly 0. One that only holds 0 gives NaN, and a retry.
            loops = fmpq(terms) if square == 0 else (1 - (fall * rise) ** terms) / (2 - eta)
            value = eta * loops * (rise ** (j - i) if j >= i else fall ** (i - j))
            return value if absorbing else value + eta * fall ** (i + 1) * rise**j / (1 - fall)

        return formula(entry, up / pace, z, down / pace, square, size=2 * (i + j + 2))


def _absorbing(p: Scalar, q: Scalar, *, i: int, j: int, n: int) -> Scalar:
    """(Qⁿ)ᵢⱼ: the paths from i to j, less those that touch −1, by reflection."""
    ups, odd = divmod(n + j - i, 2)
    if odd or not 0 <= ups <= n:
        return fmpq(0)
    touching = ups + i + 1
    paths = (
        fmpz.bin_uiui(n, ups) - fmpz.bin_uiui(n, min(touching, n + 1))
        if isinstance(p, fmpq)
        else choose(n, ups) - choose(n, touching)
    )
    return paths * p**ups * q ** (n - ups)


def series(walk: Walk, t: Real, i: int, states: range, *, complement: bool = False) -> Method:
    """The sum of Pᵢⱼ(t) over the states j, or 1 less that."""

    def run(goal: Goal) -> Noted:
        with series_precision(walk.pace * t + i + states[-1]):
            share = goal._replace(width=goal.width and goal.width / (4 * len(states)))
            parts = [_transition(walk, t, i, j, share) for j in states]
            total = as_arb(sum(value for value, _ in parts))
        from_empty = "(13)" if states[-1] else "(14)"
        expression = "(15)" if i else from_empty
        details: dict[str, int | str] = {"expression": expression, "N": max(n for _, n in parts)}
        return Noted(1 - total if complement else total, details)

    def cost(goal: Goal) -> float:
        terms = uniformized_steps(rough(ball(walk.pace * t)), goal.bits) + i + states[-1]
        return series_seconds(2 * terms * (states[-1] + 1 - states[0]), goal)

    return Method("series", run, cost, least_cost=RARELY_CHEAPEST)


def _transition(walk: Walk, t: Real, i: int, j: int, goal: Goal) -> tuple[Interval, int]:
    """Pᵢⱼ(t), and the number of events at which the series was cut."""
    rho = interval(walk.up / walk.down)
    if i == 0:
        return _from_empty(walk, t, j, goal, interval(1))
    # (15) is stated for i ≤ j. Reversibility gives Pᵢⱼ = ρ^(j−i)·Pⱼᵢ.
    low, high = sorted((i, j))
    factor, reflected = rho ** (j - high), rho ** -(low + 1)
    through_empty, cut = _from_empty(walk, t, i + j + 1, goal, factor * reflected)
    direct = _bessel(walk, t, high - low, goal) - reflected * _bessel(walk, t, i + j + 2, goal)
    return factor * direct + through_empty, cut


def _from_empty(walk: Walk, t: Real, j: int, goal: Goal, factor: Interval) -> tuple[Interval, int]:
    """factor·P₀ⱼ(t) = factor·Σ Poisson(n)·(Pⁿ)₀ⱼ: (13), which for j = 0 is (14).

    By (11), (Pⁿ)₀ⱼ is the probability that the free walk has reached j but not j + 1 within n
    steps. So the inner sums run on from one n to the next, as they do in (14).
    """
    reached, passed = (PassageTerms(walk.down, walk.up, level) for level in (j, j + 1))
    poisson, total = PoissonWeights(interval(walk.pace * t)), interval(0)
    loosest = interval(goal.tolerance(arb(1))) / factor
    while True:
        n = poisson.n
        if n >= j:
            entry = reached.within(n) - passed.within(n)
            total += poisson.weight * entry
        if is_checked(n) and poisson.may_stop(loosest):
            rest = poisson.rest()  # each later entry is at most 1
            if (factor * rest).b <= interval(goal.tolerance(as_arb(factor * total))):
                return factor * (total + up_to(rest)), n
        poisson.advance()


def _bessel(walk: Walk, t: Real, order: int, goal: Goal) -> Interval:
    """exp(−(λ + μ)t)·ρ^(order/2)·I_order(2t√(λμ)), to a relative accuracy."""
    up, product = interval(walk.up * t), interval(walk.up * walk.down * t * t)
    term, total, m = exp_minus(interval(walk.pace * t)), interval(0), 0
    for k in watched(range(1, order + 1)):
        term = term * up / k
    one, share = interval(1), interval(power_of_two(-goal.bits - 8))
    while True:
        checkpoint()
        total += term
        m += 1
        ratio = product / (m * (m + order))
        term *= ratio
        if is_checked(m) and ratio < one:
            rest = geometric_tail(term, ratio)  # no later ratio is larger
            if rest.b <= (total * share).b:
                return total + up_to(rest)

"""Ferreira's (2001) power law: G(t) = t^c on [0, 1]."""

from __future__ import annotations

import math
from functools import partial
from operator import mul

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import NATS_PER_BIT, Scalar, rough
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import Plan, degenerate
from exactq.laws.service.abilities import Expansion, Service, tails_of
from exactq.laws.service.family import POSITIVE, Algebra, Expression, Family, Formulas, Piece
from exactq.numerics.geometric_tail import rest_after
from exactq.numerics.series import exponential
from exactq.numerics.special import damped_powers, power, small_fraction

_UNCHAINED_COST = 20  # of a term whose integral does not follow from an earlier one


class Power(Service):
    name = "power"

    def __init__(self, c: Real) -> None:
        self.c, self.end = c, fmpq(1)
        self.arguments, self.breakpoints = (c,), (fmpq(1),)

    @property
    def mean(self) -> Real:
        return self.c / (self.c + 1)

    def moments(self, order: int) -> list[Scalar]:
        return [scalar(self.c / (self.c + n)) for n in range(order + 1)]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        c = scalar(self.c)
        factors = exponential(arb(1), terms)
        return [c * weight for weight in map(mul, damped_powers(c, s, terms), factors)]

    def excess(self, t: arb_series, piece: int) -> arb_series:
        if piece:
            return t * 0
        return ball(self.mean) - t + t ** ball(self.c + 1) / ball(self.c + 1)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        return tails_of(power(scalar(min(t, fmpq(1))), scalar(self.c)))

    def limited_mean(self, t: Real) -> Scalar:
        return scalar(min(t, fmpq(1))) * (1 - self.tails(t)[0] / scalar(self.c + 1))

    def density(self, t: Real) -> arb:
        if t == 0 and self.c < 1:
            return arb.pos_inf()
        return arb(0) if t >= 1 else ball(self.c) * power(scalar(t), scalar(self.c - 1))

    def quantile(self, p: Real) -> Plan:
        return degenerate(lambda: power(scalar(p), scalar(1 / self.c)))

    def expansion(self, rate: Real) -> Expansion:
        cost = 1 if small_fraction(self.c + 1) else _UNCHAINED_COST
        return Expansion(partial(self._integrals, rate), cost * rate / (self.c + 1))

    def _integrals(self, rate: Real, count: int, bits: int) -> list[arb]:
        """exp(λH) = exp(ρ − λt)·Σ (x·t^(c+1))^m/m! with x = λ/(c + 1), integrated term by term."""
        x, load = ball(rate / (self.c + 1)), ball(rate * self.mean)
        slack = max(rough(load) - count * math.log1p(rough(scalar(rate))), 0)
        last = _poisson_cut(x, slack - bits * NATS_PER_BIT)
        weights = exponential(x, last + 1)
        p, q = small_fraction(self.c + 1) or (0, last + 1)
        sums, final = [arb(0)] * count, [arb(0)] * count
        for first in range(min(q, last + 1)):
            checkpoint()
            members = range(first, last + 1, q)
            start = scalar(1 + first * (self.c + 1))
            chain = damped_powers(start, scalar(rate), p * (len(members) - 1) + count)
            for index, m in enumerate(members):
                weight = weights[m]
                terms = [weight * integral for integral in chain[p * index : p * index + count]]
                sums = [total + term for total, term in zip(sums, terms, strict=True)]
                final = terms if m == last else final
        # The integrals decrease with m, so later terms shrink by x/(last + 1) < 1 at least.
        rest, growth = rest_after(arb(1), x / (last + 1)), load.exp()
        return [
            (growth * (sums[k] + rest * final[k]) - fmpq(1, k + 1)) / arb.fac_ui(k)
            for k in range(count)
        ]


def _poisson_cut(mean: arb, log_size: float) -> int:
    """About the first count, safely above the mean, whose Poisson term is below exp(log_size)."""
    x, log_x = rough(mean), rough(mean.log())
    m = int(x * (1 + 1e-6)) + 2
    while m * log_x - x - math.lgamma(m + 1) > log_size:
        m += 1 + m // 32
    return m


def _formulas(algebra: Algebra, c: Expression) -> Formulas:
    return Formulas(
        lambda n: c / (c + n),
        lambda x: algebra.integral(lambda v: c * v ** (c - 1) * algebra.exp(-x * v), 0, 1),
        [Piece(0, 1, lambda t: (c + t ** (c + 1)) / (c + 1) - t)],
    )


FAMILIES = [Family("power", {"c": POSITIVE}, Power, _formulas)]

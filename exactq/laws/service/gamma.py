"""Gamma laws, the Erlang and exponential laws among them."""

from __future__ import annotations

import math

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar, between
from exactq.core.exact import Real, ball, scalar
from exactq.core.parameters import whole
from exactq.laws.service.abilities import Branch, Expansion, GammaMixture, Service
from exactq.laws.service.family import (
    POSITIVE,
    UNCHECKED,
    Algebra,
    Expression,
    Family,
    Formulas,
    Piece,
)
from exactq.numerics.special import exponential_sums, gamma_tails, power

_NARROW_BITS = 20  # a wider ball stands for a whole piece, and only its high derivatives are used
_FEW_PHASES = 20  # up to this many, a power of t is written out


class Gamma(Service):
    def __init__(self, shape: Real, rate: Real) -> None:
        self.shape, self.rate = shape, rate
        self.gamma_mixture = GammaMixture(shape, (Branch(fmpq(1), rate),))
        self.whole_shape = self.gamma_mixture.whole_shape
        if shape == 1:
            self.name, self.arguments = "exponential", (rate,)
        else:
            self.name, self.arguments = "erlang" if self.whole_shape else "gamma", (shape, rate)

    @property
    def mean(self) -> Real:
        return self.shape / self.rate

    def moments(self, order: int) -> list[Scalar]:
        moments: list[Scalar] = [fmpq(1)]
        for k in range(order):
            moments.append(moments[-1] * scalar((self.shape + k) / self.rate))
        return moments

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        shape, rate = scalar(self.shape), scalar(self.rate)
        weights = [power(rate / (rate + s), shape)]
        for k in range(1, terms):
            weights.append(weights[-1] * (shape + (k - 1)) / (k * (rate + s)))
        return weights

    def excess(self, t: arb_series, piece: int) -> arb_series:
        shape, u = ball(self.shape), t * ball(self.rate)
        if self.whole_shape == 1:
            return (-u).exp() / ball(self.rate)
        if u[0].rel_accuracy_bits() < _NARROW_BITS:
            survival, excess = between(fmpq(0), fmpq(1)), between(fmpq(0), shape)
        else:
            survival = gamma_tails(shape, u[0])[1]
            term = (shape * u[0].log() - u[0] - shape.lgamma()).exp() if u[0] != 0 else arb(0)
            excess = (shape - u[0]) * survival + term
        if t.prec == 1:
            return arb_series([excess / ball(self.rate)], prec=1)
        # The excess's derivative is −(1 − G), and its second derivative is the density.
        if not u[0] > 0 or (self.whole_shape is not None and self.whole_shape <= _FEW_PHASES):
            if self.whole_shape is None:
                return arb_series([arb.nan()] * t.prec, prec=t.prec)
            density = u ** (self.whole_shape - 1) * (-u - shape.lgamma()).exp()
        else:
            # From the midpoint by the mean value theorem, which stays narrow on a wide ball.
            middle, change = u[0].mid(), (shape - 1) / u - 1
            first = (shape - 1) * middle.log() - middle - shape.lgamma()
            first += change[0] * (u[0] - middle)
            density = ((change * u.derivative()).integral() + first).exp()
        slope = (density * u.derivative()).integral() - survival
        return ((slope * u.derivative()).integral() + excess) / ball(self.rate)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        return gamma_tails(scalar(self.shape), scalar(self.rate * t))

    def limited_mean(self, t: Real) -> Scalar:
        served = gamma_tails(scalar(self.shape + 1), scalar(self.rate * t))[0]
        return scalar(self.mean) * served + scalar(t) * self.tails(t)[1]

    def density(self, t: Real) -> arb:
        if t == 0 and self.shape != 1:
            return arb(0) if self.shape > 1 else arb.pos_inf()
        return super().density(t)

    def expansion(self, rate: Real) -> Expansion | None:
        if self.shape != 1:
            return None

        def compute(count: int, bits: int) -> list[arb]:
            mean, load = ball(self.mean), ball(rate * self.mean)
            return exponential_sums(
                load, lambda m: [(mean / m) ** (k + 1) for k in range(count)], bits
            )

        return Expansion(compute, rate * self.mean)


def exponential_law(rate: Real) -> Gamma:
    return Gamma(fmpq(1), rate)


def _erlang(k: Real, rate: Real) -> Gamma:
    return Gamma(fmpq(whole("k", k, at_least=1)), rate)


def _formulas(algebra: Algebra, shape: Expression, rate: Expression) -> Formulas:
    def density(v: Expression) -> Expression:
        scale = algebra.power(rate, shape) / algebra.gamma(shape)
        return scale * v ** (shape - 1) * algebra.exp(-rate * v)

    def excess(t: Expression) -> Expression:
        phases = algebra.integer(shape)
        if phases is None or phases > _FEW_PHASES:
            return algebra.integral(lambda v: (v - t) * density(v), t, algebra.infinity)
        terms = [
            (shape - m) * algebra.power(rate * t, m) / math.factorial(m) for m in range(phases)
        ]
        return algebra.total(terms) * algebra.exp(-rate * t) / rate

    return Formulas(
        lambda n: math.prod(((shape + k) / rate for k in range(n)), start=algebra.one),
        lambda x: algebra.power(rate / (rate + x), shape),
        [Piece(0, algebra.infinity, excess)],
    )


def _exponential_formulas(algebra: Algebra, rate: Expression) -> Formulas:
    return _formulas(algebra, algebra.one, rate)


def _erlang_formulas(algebra: Algebra, k: Expression, rate: Expression) -> Formulas:
    return _formulas(algebra, algebra.whole("k", k, 1), rate)


FAMILIES = [
    Family("exponential", {"rate": POSITIVE}, exponential_law, _exponential_formulas),
    Family("erlang", {"k": UNCHECKED, "rate": POSITIVE}, _erlang, _erlang_formulas),
    Family("gamma", {"shape": POSITIVE, "rate": POSITIVE}, Gamma, _formulas),
]

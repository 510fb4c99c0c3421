"""The Pareto law: 1 − G(t) = (scale/t)^shape from t = scale on."""

from __future__ import annotations

from functools import partial

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import Plan, degenerate, operations
from exactq.core.parameters import shown
from exactq.laws.service.abilities import Expansion, Service
from exactq.laws.service.family import POSITIVE, Algebra, Expression, Family, Formulas, Piece
from exactq.numerics.series import exponential
from exactq.numerics.special import damped_powers, exponential_sums, power


class Pareto(Service):
    name = "pareto"

    def __init__(self, scale: Real, shape: Real) -> None:
        self.scale, self.shape, self.shortest = scale, shape, scale
        self.arguments, self.breakpoints = (scale, shape), (scale,)

    def has_moment(self, order: int) -> bool:
        return self.shape > order

    def _mean_hint(self) -> str:
        return f": the shape of pareto must be above 1, not {shown(self.shape)}"

    @property
    def mean(self) -> Real:
        return self.scale * self.shape / (self.shape - 1)

    def moments(self, order: int) -> list[Scalar]:
        return [
            power(scalar(self.scale), n) * scalar(self.shape / (self.shape - n))
            for n in range(order + 1)
        ]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        x = arb(s) * ball(self.scale)
        weights: list[Scalar] = []
        for k, factor in enumerate(exponential(ball(self.scale), terms)):
            checkpoint()
            weights.append(ball(self.shape) * factor * x.expint(ball(self.shape + (1 - k))))
        return weights

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(terms * (500 + 10 * bits), bits)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        if not piece:
            return ball(self.mean) - t
        return (t / ball(self.scale)) ** ball(1 - self.shape) * ball(self.scale / (self.shape - 1))

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        survival = power(scalar(self.scale / max(t, self.scale)), scalar(self.shape))
        return 1 - survival, survival

    def limited_mean(self, t: Real) -> Scalar:
        if t <= self.scale:
            return scalar(t)
        if self.shape == 1:
            return ball(self.scale) * (1 + ball(t / self.scale).log())
        left = scalar(t) * self.tails(t)[1]
        return scalar(self.scale) + (scalar(self.scale) - left) / scalar(self.shape - 1)

    def density(self, t: Real) -> arb:
        return ball(self.shape / t) * self.tails(t)[1] if t >= self.scale else arb(fmpq(0))

    def quantile(self, p: Real) -> Plan:
        ratio, exponent = 1 / (1 - p), 1 / self.shape
        return degenerate(lambda: scalar(self.scale) * power(scalar(ratio), scalar(exponent)))

    def expansion(self, rate: Real) -> Expansion:
        return Expansion(partial(self._integrals, rate), rate * self.mean)

    def _integrals(self, rate: Real, count: int, bits: int) -> list[arb]:
        # Kept exact, because a shape just above a moment's order leaves a small gap.
        gaps, step = [ball(self.shape - (k + 2)) for k in range(count)], ball(self.shape - 1)
        after = exponential_sums(
            ball(rate * self.scale) / step,
            lambda m: [1 / (gap + (m - 1) * step) for gap in gaps],
            bits,
        )
        before = damped_powers(fmpq(1), scalar(rate * self.scale), count)
        growth, scale = ball(rate * self.mean).exp(), ball(self.scale)
        return [
            scale * factor * (growth * before[k] - fmpq(1, k + 1) + after[k])
            for k, factor in enumerate(exponential(scale, count))
        ]


def _formulas(algebra: Algebra, scale: Expression, shape: Expression) -> Formulas:
    algebra.require(1, "<", shape, "a derivation needs a finite mean, so the shape must be above 1")
    size = algebra.power(scale, shape)

    def transform(x: Expression) -> Expression:
        return algebra.integral(
            lambda v: shape * size / v ** (shape + 1) * algebra.exp(-x * v), scale, algebra.infinity
        )

    return Formulas(
        lambda n: shape * algebra.power(scale, n) / (shape - n),
        transform,
        [
            Piece(0, scale, lambda t: shape * scale / (shape - 1) - t),
            Piece(scale, algebra.infinity, lambda t: size * t ** (1 - shape) / (shape - 1)),
        ],
        tail_index=shape,
    )


FAMILIES = [Family("pareto", {"scale": POSITIVE, "shape": POSITIVE}, Pareto, _formulas)]

"""The uniform law between two times."""

from __future__ import annotations

from operator import mul

from flint import arb_series, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import Plan, degenerate
from exactq.core.parameters import in_range
from exactq.laws.service.abilities import Service
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.family import POSITIVE, Algebra, Expression, Family, Formulas, Piece
from exactq.numerics.series import Series, exponential, products_cost
from exactq.numerics.special import damped_powers, power


class Uniform(Service):
    name = "uniform"

    def __init__(self, low: Real, high: Real) -> None:
        self.low = self.shortest = low
        self.high = self.end = in_range("b", high, above=low)
        self.arguments = self.breakpoints = (low, high)

    @property
    def mean(self) -> Real:
        return (self.low + self.high) / 2

    def moments(self, order: int) -> list[Scalar]:
        low, high = scalar(self.low), scalar(self.high)
        total: Scalar = fmpq(1)  # Σ low^j·high^(n−j), which does not cancel
        moments = [total]
        for n in range(1, order + 1):
            total = total * low + power(high, n)
            moments.append(total / (n + 1))
        return moments

    def standardized(self) -> Service:
        return Uniform(fmpq(0), fmpq(1))

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        width = ball(self.high - self.low)
        integrals = damped_powers(fmpq(1), s * width, terms)
        from_zero = map(mul, integrals, exponential(width, terms))
        delay = Deterministic(self.low).weights(s, terms)
        product = Series(from_zero, terms) * Series(delay, terms)
        return [product[k] for k in range(terms)]

    def weights_cost(self, terms: int, bits: int) -> float:
        return super().weights_cost(4 * terms, bits) + products_cost(4, terms, bits)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        if piece != 1:
            return t * 0 if piece else ball(self.mean) - t
        left = ball(self.high) - t
        return left * left / ball(2 * (self.high - self.low))

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        share = (min(max(t, self.low), self.high) - self.low) / (self.high - self.low)
        return scalar(share), scalar(1 - share)

    def limited_mean(self, t: Real) -> Scalar:
        t = min(t, self.high)
        late = max(t - self.low, fmpq(0))
        return scalar(t - late * late / (2 * (self.high - self.low)))

    def quantile(self, p: Real) -> Plan:
        return degenerate(self.low + p * (self.high - self.low))


def _formulas(algebra: Algebra, a: Expression, b: Expression) -> Formulas:
    algebra.require(a, "<", b, "b must be above a")
    waiting = [Piece(0, a, lambda t: (a + b) / 2 - t)] if a != 0 else []
    return Formulas(
        lambda n: (algebra.power(b, n + 1) - algebra.power(a, n + 1)) / ((n + 1) * (b - a)),
        lambda x: (algebra.exp(-a * x) - algebra.exp(-b * x)) / (x * (b - a)),
        [*waiting, Piece(a, b, lambda t: (b - t) ** 2 / (2 * (b - a)))],
    )


FAMILIES = [Family("uniform", {"a": {"at_least": 0}, "b": POSITIVE}, Uniform, _formulas)]

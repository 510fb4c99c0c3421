"""A service that always takes the same time."""

from __future__ import annotations

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import Plan, degenerate
from exactq.laws.service.abilities import Expansion, Service, tails_of
from exactq.laws.service.family import POSITIVE, Algebra, Expression, Family, Formulas, Piece
from exactq.numerics.series import exponential
from exactq.numerics.special import gamma_tails, power


class Deterministic(Service):
    name = "deterministic"

    def __init__(self, time: Real) -> None:
        self.time = self.fixed_time = self.shortest = self.end = time
        self.arguments = self.breakpoints = (time,)

    @property
    def mean(self) -> Real:
        return self.time

    def moments(self, order: int) -> list[Scalar]:
        return [power(scalar(self.time), n) for n in range(order + 1)]

    def standardized(self) -> Service:
        return Deterministic(fmpq(1))

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        transform = (-s * ball(self.time)).exp()
        return [transform * term for term in exponential(ball(self.time), terms)]

    def excess(self, t: arb_series, piece: int) -> arb_series:
        return t * 0 if piece else ball(self.time) - t

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        return tails_of(fmpq(t >= self.time))

    def limited_mean(self, t: Real) -> Scalar:
        return scalar(min(t, self.time))

    def quantile(self, p: Real) -> Plan:
        return degenerate(self.time)

    def expansion(self, rate: Real) -> Expansion:
        def compute(count: int, bits: int) -> list[arb]:
            load = scalar(rate * self.time)
            growth = arb(load).exp()
            tails = [gamma_tails(fmpq(k + 2), load)[0] for k in range(count)]
            return [growth * tail / ball(rate) ** (k + 1) for k, tail in enumerate(tails)]

        return Expansion(compute)


def _formulas(algebra: Algebra, time: Expression) -> Formulas:
    return Formulas(
        lambda n: algebra.power(time, n),
        lambda x: algebra.exp(-x * time),
        [Piece(0, time, lambda t: time - t)],
    )


FAMILIES = [Family("deterministic", {"time": POSITIVE}, Deterministic, _formulas)]

"""Service times with a longest value: deterministic, uniform, and Ferreira's power law."""

from __future__ import annotations

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.laws.service.abilities import Service, tails_of
from exactq.numerics.series import Series, exponential, products_cost
from exactq.numerics.special import damped_powers, power


class Deterministic(Service):
    name = "deterministic"

    def __init__(self, time: Real) -> None:
        self.time = self.shortest = self.end = time
        self.arguments = self.breakpoints = (time,)

    @property
    def mean(self) -> Real:
        return self.time

    def moments(self, order: int) -> list[Scalar]:
        return [power(scalar(self.time), n) for n in range(order + 1)]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        transform = (-s * ball(self.time)).exp()
        return [transform * term for term in exponential(ball(self.time), terms)]

    def excess(self, t: arb_series, piece: int) -> arb_series:
        return t * 0 if piece else ball(self.time) - t

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        return tails_of(fmpq(t >= self.time))

    def limited_mean(self, t: Real) -> Scalar:
        return scalar(min(t, self.time))


class Uniform(Service):
    name = "uniform"

    def __init__(self, low: Real, high: Real) -> None:
        self.low, self.high, self.shortest, self.end = low, high, low, high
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

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        width = ball(self.high - self.low)
        from_zero = _scaled(damped_powers(fmpq(1), s * width, terms), width)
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


class Power(Service):
    """G(t) = t^c on [0, 1]."""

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
        return [c * weight for weight in _scaled(damped_powers(c, s, terms), arb(1))]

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


def _scaled(integrals: list[arb], width: arb) -> list[Scalar]:
    """The k-th integral times width^k/k!."""
    factors = exponential(width, len(integrals))
    return [integral * factor for integral, factor in zip(integrals, factors, strict=True)]

"""Gamma laws, the Erlang and exponential laws among them, and mixtures of exponential laws."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_series, fmpq

from exactq.core.arithmetic import Scalar, between
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import operations
from exactq.laws.service.abilities import Service
from exactq.numerics.special import gamma_tails, power

_NARROW_BITS = 20  # a wider ball stands for a whole piece, and only its high derivatives are used
_FEW_PHASES = 20


class Gamma(Service):
    def __init__(self, shape: Real, rate: Real) -> None:
        self.shape, self.rate = shape, rate
        self.whole_shape = int(shape.p) if isinstance(shape, fmpq) and shape.q == 1 else None
        self.name = "exponential" if shape == 1 else "erlang" if self.whole_shape else "gamma"
        self.arguments = (rate,) if shape == 1 else (shape, rate)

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


class Hyperexponential(Service):
    name = "hyperexponential"

    def __init__(self, phases: Sequence[tuple[Real, Real]]) -> None:
        self.phases = tuple(phases)  # each a probability and a rate
        self.arguments = tuple(number for phase in phases for number in phase)
        self.slowest, self.fastest = (pick(rate for _, rate in phases) for pick in (min, max))

    @property
    def mean(self) -> Real:
        total: Real = fmpq(0)
        for probability, rate in self.phases:
            total = total + probability / rate
        return total

    def moments(self, order: int) -> list[Scalar]:
        return [fmpq(1), *self._mixed([law.moments(order)[1:] for law in self._parts()])]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        return self._mixed([law.weights(s, terms) for law in self._parts()])

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(len(self.phases) * (100 + 10 * terms), bits)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        parts = ((-t * ball(rate)).exp() * ball(share / rate) for share, rate in self.phases)
        return sum(parts, t * 0)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        if t == 0:
            return fmpq(0), fmpq(1)
        cdf, survival = self._mixed([law.tails(t) for law in self._parts()])
        return cdf, survival

    def limited_mean(self, t: Real) -> Scalar:
        return self._mixed([[law.limited_mean(t)] for law in self._parts()])[0]

    def initial_density(self) -> Scalar:
        return self._mixed([[scalar(rate)] for _, rate in self.phases])[0]

    def _parts(self) -> list[Gamma]:
        return [Gamma(fmpq(1), rate) for _, rate in self.phases]

    def _mixed(self, rows: Sequence[Sequence[Scalar]]) -> list[Scalar]:
        shares = [scalar(share) for share, _ in self.phases]
        return [
            sum((share * value for share, value in zip(shares, column, strict=True)), fmpq(0))
            for column in zip(*rows, strict=True)
        ]

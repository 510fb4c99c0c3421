"""The distribution of the M/G/1 busy period for gamma service, Erlang's included."""

from __future__ import annotations

import math
from enum import Enum

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import Scalar, between, rough
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import watched
from exactq.core.method import (
    INFINITE,
    Goal,
    Method,
    Plan,
    complement,
    degenerate,
    operations,
    transformed,
)
from exactq.core.precision import approximate
from exactq.laws.service.abilities import Service
from exactq.numerics.geometric_tail import geometric_tail
from exactq.numerics.special import (
    gamma_tail_progression,
    gamma_tails,
    poisson_term,
    small_fraction,
)
from exactq.queues.mg1.busy import SingleServerBusyPeriod
from exactq.queues.mg1.saddle_line import Line

_SPARE_BITS = 8  # since the number of terms is only an estimate
_SETUP_SECONDS = 1e-3


class Kind(Enum):
    CDF = "cdf"
    SF = "sf"
    PDF = "pdf"


class GammaBusyPeriod(SingleServerBusyPeriod):
    def __init__(self, rate: Real, law: Service, start: int) -> None:
        super().__init__(rate, law, start)
        assert law.gamma_form and law.gamma_mixture
        self.form, self._mixture = law.gamma_form, law.gamma_mixture

    def cdf(self, t: Real) -> Plan:
        if t == 0:
            return degenerate(fmpq(0))
        return [self._takacs(t, Kind.CDF), *self._line(t, density=False)]

    def sf(self, t: Real) -> Plan:
        if t == 0:
            return degenerate(fmpq(1))
        return [self._takacs(t, Kind.SF), *transformed(self._line(t, density=False), complement)]

    def pdf(self, t: Real) -> Plan:
        if t > 0:
            return [self._takacs(t, Kind.PDF), *self._line(t, density=True)]
        shape = self.form.shape * self.start
        if shape == 1:
            return degenerate(self.form.rate)
        return degenerate(fmpq(0) if shape > 1 else INFINITE)

    def _takacs(self, t: Real, kind: Kind) -> Method:
        """Given that n are served, the length is gamma of shape n·a + n − start and rate λ + b."""
        total_rate = self.rate + self.form.rate

        def last(bits: int) -> int:
            if self.rate == 0:
                return self.start
            x, step = rough(scalar(total_rate * t)), rough(scalar(self.form.shape + 1))
            size, ratio = self.served.late_ending()
            if self._tilts(kind):  # the terms are then about a Poisson law's, with this mean
                x *= rough(ratio ** (1 / ball(self.form.shape + 1)))
            reach = x + math.sqrt(2 * x * bits) + bits
            first = rough(scalar(self.form.shape * self.start))
            terms = max(reach - first, min(bits, reach)) / step
            if kind is Kind.CDF and ratio < 1:  # the weights may run out first
                terms = min(terms, max(rough((size.log() + bits) / -ratio.log()), bits / 8))
            return self.start + math.ceil(terms)

        def run(goal: Goal) -> arb:
            x, n = scalar(total_rate * t), last(goal.bits + _SPARE_BITS)
            first, step, count = (
                self.form.shape * self.start,
                self.form.shape + 1,
                n - self.start + 1,
            )
            if kind is Kind.PDF:
                shapes = (scalar(first + i * step) for i in watched(range(count)))
                factors = [_density(shape, x) for shape in shapes]
            else:
                factors = gamma_tail_progression(first, step, count, x, upper=kind is Kind.SF)
            total = arb(0)
            for i in watched(range(count)):
                total += self.served.term(self.start + i, exact=False) * factors[i]
            if self.rate > 0:
                total += self._rest(n, t, kind)
            return total * ball(total_rate) if kind is Kind.PDF else total

        def cost(goal: Goal) -> float:
            terms = last(goal.bits + _SPARE_BITS) - self.start + 1
            afresh = 6 * math.sqrt(terms * goal.bits) + 5 * goal.bits
            walked = small_fraction(self.form.shape + 1)
            return _SETUP_SECONDS + operations(
                terms * (300 + (6 * walked[0] if walked else afresh)), goal.bits
            )

        return Method("takacs", run, cost)

    def _tilts(self, kind: Kind) -> bool:
        """Whether every late term is one of a busy period that ends, and ends after t."""
        return kind is Kind.PDF or (kind is Kind.SF and self.load is not None and self.load <= 1)

    def _rest(self, n: int, t: Real, kind: Kind) -> arb:
        """What the terms past n add, but for the density's factor λ + b.

        Their gamma factors are monotone, and their weights sum to at most `weight`. They also
        need more than n services by t, which is the better bound for a large start.
        """
        services = self.form.shape * (n + 1)
        shape, x = scalar(services + (n + 1 - self.start)), scalar((self.rate + self.form.rate) * t)
        alone = scalar(services), scalar(self.form.rate * t)
        size, ratio = self.served.late_ending()
        tilt = arb(x / shape).mid()
        growth = ratio * tilt ** ball(self.form.shape + 1)
        if self._tilts(kind) and tilt > 1 and growth < 1 and shape >= 1:
            # For y ≥ 1, a gamma sf or density is at most y^shape·exp(x/y − x): a geometric series.
            factor = (shape * tilt.log() + x / tilt - x).exp()
            return between(fmpq(0), geometric_tail(size * ratio ** (n + 1) * factor, growth))
        weight = _least(size * ratio ** (n + 1), arb(1))
        if kind is Kind.PDF:
            most = _least(weight * _later_density(shape, x), _later_density(*alone))
            return between(fmpq(0), most)
        ended = between(fmpq(0), _least(weight * gamma_tails(shape, x)[0], gamma_tails(*alone)[0]))
        return ended if kind is Kind.CDF else approximate(self.served.sf(n), ctx.prec - 16) - ended

    def _line(self, t: Real, *, density: bool) -> Plan:
        if self.rate == 0:
            return []
        return Line(self.rate, self._mixture, self.start, t, density=density).plan(self.served)


def _least(first: arb, second: arb) -> arb:
    """One of two upper bounds: the lower, if that shows."""
    return first if first < second else second


def _later_density(shape: Scalar, x: Scalar) -> arb:
    """A bound on the gamma density at x, for this shape and every larger one."""
    if shape - 1 > x:
        return _density(shape, x)
    return arb(1) if shape >= 1 else arb.pos_inf()


def _density(shape: Scalar, x: Scalar) -> arb:
    return arb(poisson_term(shape, x) * shape / x)

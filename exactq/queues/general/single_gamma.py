"""The distribution of the M/G/1 busy period for gamma service, Erlang's included."""

from __future__ import annotations

import math
from enum import Enum

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import Scalar, between, rough
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import (
    INFINITE,
    Goal,
    Method,
    Plan,
    Value,
    complement,
    degenerate,
    operations,
    transformed,
)
from exactq.core.precision import approximate
from exactq.numerics.special import gamma_tail_bound, gamma_tails, poisson_term
from exactq.queues.general.saddle_line import Line
from exactq.queues.general.single_busy import SingleServerBusyPeriod
from exactq.queues.service.gamma import Gamma


class Kind(Enum):
    CDF = 0
    SF = 1
    PDF = 2


class GammaBusyPeriod(SingleServerBusyPeriod):
    law: Gamma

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
        shape = self.law.shape * self.start
        return degenerate(self.law.rate if shape == 1 else fmpq(0) if shape > 1 else INFINITE)

    def _takacs(self, t: Real, kind: Kind) -> Method:
        """Given that n are served, the length is gamma of shape n·a + n − start and rate λ + b."""
        total_rate = self.rate + self.law.rate

        def last(bits: int) -> int:
            if self.rate == 0:
                return self.start
            x, step = rough(scalar(total_rate * t)), rough(scalar(self.law.shape + 1))
            reach = x + math.sqrt(2 * x * bits) + bits
            first = rough(scalar(self.law.shape * self.start))
            return self.start + math.ceil(max(reach - first, min(bits, reach)) / step)

        def run(goal: Goal) -> arb:
            x, n = scalar(total_rate * t), last(goal.bits + 8)
            total, small = arb(0), arb((1, -ctx.prec))
            # From the end at which the gamma factor is largest, so that far terms can be skipped.
            counts = range(self.start, n + 1)
            for m in reversed(counts) if kind is Kind.SF else counts:
                checkpoint()
                weight = self.served.term(m, exact=False)
                shape = scalar(self.law.shape * m + (m - self.start))
                total += weight * _factor(shape, x, kind, small * total / weight)
            if self.rate > 0:
                # Each factor is monotone from here on, and the weights sum to at most 1.
                shape = scalar(self.law.shape * (n + 1) + (n + 1 - self.start))
                total += self._rest(n, shape, x, kind)
            return total * ball(total_rate) if kind is Kind.PDF else total

        def cost(goal: Goal) -> float:
            terms = last(goal.bits + 8) - self.start + 1
            near = min(terms, 3 * math.sqrt(terms * goal.bits))
            each = 6 * math.sqrt(terms * goal.bits) + 5 * goal.bits
            return operations(200 * terms + near * each, goal.bits) + 1e-3

        return Method("takacs", run, cost)

    def _rest(self, n: int, shape: Scalar, x: Scalar, kind: Kind) -> arb:
        """What the terms past n add. `shape` is that of the next."""
        if kind is Kind.PDF:
            return between(fmpq(0), _factor(shape, x, kind, arb(0))) if shape - 1 > x else arb.nan()
        ended = between(fmpq(0), gamma_tails(shape, x)[0])
        return (
            ended
            if kind is Kind.CDF
            else (1 - ended) * approximate(self.served.sf(n), ctx.prec - 16)
        )

    def _line(self, t: Real, *, density: bool) -> Plan:
        if self.rate == 0:
            return []

        line = Line(self.rate, self.law, self.start, t, density=density)

        def run(goal: Goal) -> Value:
            integral, passed = line.integral(goal.bits)
            return self.served.short_of_ending(integral) if passed else integral

        # It is offered only where it reaches ordinary accuracy.
        return [Method("saddle", run, lambda goal: line.cost(goal.bits))] if line.decays(64) else []


def _factor(shape: Scalar, x: Scalar, kind: Kind, negligible: arb) -> arb:
    """The gamma law's cdf, sf or density at x, by Chernoff's bound where that will do."""
    if kind is Kind.PDF:
        return arb(poisson_term(shape, x) * shape / x)
    if x < shape or x > shape:
        far = between(fmpq(0), gamma_tail_bound(shape, x))
        if (x < shape) == (kind is Kind.CDF):
            if far < negligible:
                return far
        elif far < negligible.max(arb((1, -ctx.prec))):
            return 1 - far
    return gamma_tails(shape, x)[kind.value]

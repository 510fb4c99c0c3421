"""The service laws for which the busy period of M/G/∞ is known to any precision."""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import dyadic, magnitude, plus_or_minus, rough, working_precision
from exactq.core.errors import UndefinedError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import (
    Goal,
    Method,
    Plan,
    Value,
    as_ball,
    complement,
    degenerate,
    formula,
    operations,
    transformed,
)
from exactq.laws.quantile import continuous_quantile
from exactq.laws.service.abilities import Service, Settling
from exactq.numerics.geometric_tail import geometric_tail
from exactq.numerics.lambert_sums import residues
from exactq.queues.mginf.busy import InfiniteServerBusyPeriod


class DeterministicBusyPeriod(InfiniteServerBusyPeriod):
    """M/D/∞. In units of the service time, sf′(τ) = −a·sf(τ − 1) with a = ρ·exp(−ρ)."""

    def cdf(self, t: Real) -> Plan:
        return [*self._own_cdf(t / self.law.mean), *super().cdf(t)]

    def sf(self, t: Real) -> Plan:
        return [*self._own_sf(t / self.law.mean), *super().sf(t)]

    def pdf(self, t: Real) -> Plan:
        time = t / self.law.mean
        if time == 1:
            raise UndefinedError("there is no density at the service time, which is an atom")
        if time < 1:
            return degenerate(fmpq(0))
        return transformed(
            self._own_sf(time - 1), lambda sf: as_ball(sf) * self._decay() / ball(self.law.mean)
        )

    def quantile(self, p: Real) -> Plan:
        if p == 0 or p == 1:
            return super().quantile(p)
        if exact.log(p) <= -self.load:
            return degenerate(self.law.mean)
        return continuous_quantile(self, p, dyadic(self._mean()) + self.law.mean)

    def lst(self, s: Real) -> Plan:
        def closed_form() -> arb:
            alone = ball(-(s + self.rate) * self.law.mean).exp()
            return ball(s + self.rate) * alone / (ball(s) + ball(self.rate) * alone)

        return super().lst(s) if s == 0 else [*formula(closed_form), *super().lst(s)]

    def _decay(self) -> arb:
        return ball(self.load) * ball(-self.load).exp()

    def _own_cdf(self, time: Real) -> Plan:
        if time < 1:
            return degenerate(fmpq(0))
        return [self._steps(time), *transformed(self._residues(time), complement)]

    def _own_sf(self, time: Real) -> Plan:
        if time < 1:
            return degenerate(fmpq(1))
        return [*transformed([self._steps(time)], complement), *self._residues(time)]

    def _steps(self, time: Real) -> Method:
        """The cdf by the method of steps: Σ (−a)^(n−1)·exp(−ρ)·(u^(n−1)/(n−1)! + ρ·u^n/n!)."""
        whole, reach = int(exact.floor(time)), rough(self._decay() * ball(time))
        lost = int(min(1.5 * reach, 1e9)) + max(magnitude(scalar(self.load)), 0)

        def run(goal: Goal) -> arb:
            with working_precision(ctx.prec + lost):
                a, load, tau = self._decay(), ball(self.load), ball(time)
                total, weight, bound = arb(0), (-load).exp(), (-load).exp() + a * tau
                small = weight * arb((1, -goal.bits - lost - 8))
                for n in range(1, whole + 1):
                    checkpoint()
                    # Term n is at most `bound`, which now at least halves from term to term.
                    if n > 2 * a * tau and bound < small:
                        return total + plus_or_minus(geometric_tail(bound, fmpq(1, 2)))
                    u = tau - n if n < whole else ball(time - n)
                    total += weight * u ** (n - 1) * (1 + load * u / n)
                    weight *= -a / n
                    bound *= a * tau / n
                return total

        def cost(goal: Goal) -> float:
            terms = min(whole, 3 * reach + goal.bits + lost)
            return operations(terms * (15 + 2 * math.log2(terms + 1)), goal.bits + lost)

        return Method("steps", run, cost)

    def _residues(self, time: Real) -> Plan:
        return residues(self.load, time, 1 / self.load)


class ExponentialBusyPeriod(InfiniteServerBusyPeriod):
    """For a law that settles, as Ferreira's (1.2): an atom at 0, and otherwise exponential."""

    def __init__(self, rate: Real, law: Service, settling: Settling) -> None:
        super().__init__(rate, law)
        self._decay, self._atom = settling

    def _share(self) -> arb:
        """P(B > 0)."""
        if self._atom is None:
            return arb(1)
        return -ball(-self.load).expm1() * ball(self._decay / self.rate)

    def _rate(self) -> arb:
        return ball(self._decay) * ball(-self.load).exp()

    def cdf(self, t: Real) -> Plan:
        def closed_form() -> Value:
            exponent = -self._rate() * ball(t)
            if exponent < -1:
                return complement(self._share() * exponent.exp())
            return 1 - self._share() - self._share() * exponent.expm1()

        return [*formula(closed_form), *super().cdf(t)]

    def sf(self, t: Real) -> Plan:
        return [*formula(lambda: self._sf(t)), *super().sf(t)]

    def _sf(self, t: Real) -> arb:
        return self._share() * (-self._rate() * ball(t)).exp()

    def pdf(self, t: Real) -> Plan:
        if t == 0 and self._atom:
            raise UndefinedError("there is no density at 0, which is an atom")
        return formula(lambda: self._rate() * self._sf(t))

    def quantile(self, p: Real) -> Plan:
        if p == 0 or p == 1:
            return super().quantile(p)
        if self._atom and self._atom() >= p:
            return degenerate(fmpq(0))
        return formula(lambda: (self._share().log() - ball(-p).log1p()) / self._rate())

    def lst(self, s: Real) -> Plan:
        def closed_form() -> arb:
            return 1 - self._share() + self._share() * self._rate() / (ball(s) + self._rate())

        return super().lst(s) if s == 0 else [*formula(closed_form), *super().lst(s)]

"""The busy period of M/G/1."""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import Scalar, dyadic, working_precision
from exactq.core.errors import InputError, UndefinedError
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import INFINITE, Goal, Method, Plan, Value, degenerate
from exactq.core.precision import approximate
from exactq.laws.quantile import continuous_quantile
from exactq.laws.service.abilities import Service
from exactq.laws.time import TimeLaw
from exactq.numerics.series import Series, exponential
from exactq.queues.branching import kendall, saddle_circle
from exactq.queues.branching.offspring import Offspring
from exactq.queues.branching.served import MomentByMoment, Served, exact_moment, lagrange_moment

_BISECTIONS = 20  # about how many a quantile needs
_MAX_SYMBOLIC_TERMS = 64


class SingleServerBusyPeriod(MomentByMoment, TimeLaw):
    """What is known for every service law: the transform and the moments."""

    def __init__(self, rate: Real, law: Service, start: int) -> None:
        self.rate, self.law, self.start = rate, law, start
        self.load = kendall.load_of(rate, law)
        self.served = Served(Offspring(rate, law), start)

    def lst(self, s: Real) -> Plan:
        def run(goal: Goal) -> Value:
            with working_precision(ctx.prec + self.start.bit_length()):
                root = kendall.least_root(self.rate, self.law, s, fmpq(1))
                return kendall.from_start(root, self.start)

        return [Method("root", run, lambda goal: kendall.root_cost(self.law, goal.bits))]

    def finite_probability(self) -> Plan:
        if self.load is not None and self.load <= 1:
            return degenerate(fmpq(1))
        return self.served.pgf(fmpq(1))

    def has_moment(self, order: int) -> bool:
        return self.load is not None and self.load < 1 and self.law.has_moment(order)

    def _moment(self, order: int) -> Scalar:
        """Kendall's equation gives E[exp(xB)] = m(y)^start, where x = y − λ·(m(y) − 1)."""
        is_exact = exact_moment(order, [self.rate, *self.law.arguments])
        moments = self.law.moments(order)
        factors = exponential(fmpq(1) if is_exact else arb(1), order + 1)
        m = Series([1, *(a * b for a, b in zip(moments[1:], factors[1:], strict=True))], order + 1)
        total = m**self.start
        slope = Series((k * total[k] for k in range(1, order + 1)), order)
        return lagrange_moment(slope, 1 - m.over_x() * scalar(self.rate), order)

    def cdf(self, t: Real) -> Plan:
        raise self._unavailable()

    def sf(self, t: Real) -> Plan:
        raise self._unavailable()

    def pdf(self, t: Real) -> Plan:
        raise self._unavailable()

    def quantile(self, p: Real) -> Plan:
        self.cdf(fmpq(1))  # refuses a law that has none
        if p == 0:
            return degenerate(fmpq(0))
        return self._quantile(p) if p < 1 and self.ends_likelier_than(p) else degenerate(INFINITE)

    def _quantile(self, p: Real) -> Plan:
        return continuous_quantile(self, p, dyadic(ball(self.law.mean * self.start)))

    def _unavailable(self) -> InputError:
        return self.law.lacks(
            "a fixed time or a gamma form (as exponential, erlang and hyperexponential have)",
            "the distribution of the M/G/1 busy period",
        )


class DeterministicBusyPeriod(SingleServerBusyPeriod):
    """M/D/1: the service time, times the number served."""

    def cdf(self, t: Real) -> Plan:
        return self.served.cdf(int(exact.floor(t / self.law.mean)))

    def sf(self, t: Real) -> Plan:
        return self.served.sf(int(exact.floor(t / self.law.mean)))

    def pdf(self, t: Real) -> Plan:
        raise UndefinedError("there is no density: the length is a multiple of the service time")

    def _quantile(self, p: Real) -> Plan:
        def run(goal: Goal) -> Value:
            below, reach = self.start - 1, 1
            while (passed := self._passes(below + reach, p, goal.bits)) is False:
                below, reach = below + reach, 2 * reach
            above = below + reach
            while passed is not None and above - below > 1:
                middle = (below + above) // 2
                passed = self._passes(middle, p, goal.bits)
                below, above = (below, middle) if passed else (middle, above)
            return arb.nan() if passed is None else above * self.law.mean

        def cost(goal: Goal) -> float:
            return _BISECTIONS * saddle_circle.cost(1, goal.bits, saddle_circle.ONE)

        return [Method("root", run, cost)]

    def _passes(self, n: int, p: Real, bits: int) -> bool | None:
        """Whether P(at most n are served) ≥ p; None if that takes more bits."""
        bits += n.bit_length()
        with working_precision(bits):
            if p > fmpq(1, 2):
                gap = ball(1 - p) - approximate(self.served.sf(n), bits)
            else:
                gap = approximate(self.served.cdf(n), bits) - ball(p)
        if gap > 0 or gap < 0:
            return bool(gap > 0)
        # A p such as exp(−ρ) may be the cdf itself, which only exact terms can show.
        return True if n <= _MAX_SYMBOLIC_TERMS and self._borel_tanner(n) == p else None

    def _borel_tanner(self, n: int) -> Real:
        load, total = self.law.load(self.rate), self.rate * 0
        for m in range(self.start, n + 1):
            arrivals = exact.power(load * m, fmpq(m - self.start)) / math.factorial(m - self.start)
            total = total + exact.exp(-load * m) * arrivals * fmpq(self.start, m)
        return total

"""The busy period of M/G/∞, for any service law (Ferreira, 2001)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import (
    Scalar,
    between,
    dyadic,
    exact_power_of_two,
    magnitude,
    working_precision,
)
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import TimeLimitError
from exactq.core.method import (
    INFINITE,
    Goal,
    Method,
    OutOfReach,
    Plan,
    SharedWork,
    Value,
    degenerate,
    formula,
)
from exactq.core.precision import GUARD_BITS
from exactq.laws.law import moments_from_series
from exactq.laws.service.abilities import Service
from exactq.laws.time import TimeLaw
from exactq.numerics.roots import increasing_root
from exactq.numerics.series import Series
from exactq.queues.mginf import busy_integrals, collocation, heavy_traffic
from exactq.queues.mginf.busy_integrals import Integrals, quadrature_cost

_SPARE_BITS = 14  # for the number of pieces, and what the central moments cancel
_ROUGH_BITS = 24  # a first solution, which shows the value's size and what more would cost


class InfiniteServerBusyPeriod(TimeLaw):
    """From one customer, with an arrival rate and a mean service time above 0."""

    def __init__(self, rate: Real, law: Service) -> None:
        self.rate, self.law, self.load = rate, law, law.load(rate)
        self._way, *self._other_ways = busy_integrals.ways(rate, law)
        self.moment_method = self._way.name

    def has_moment(self, order: int) -> bool:
        if order > 1:
            self.law.require_distribution()
        # exp(λH) − 1 lies between λH and exp(ρ)·λH, whose integrals are the law's moments.
        return self.law.has_moment(order)

    def moment(self, order: int) -> Plan:
        return formula(self._mean) if order == 1 else super().moment(order)

    def _mean(self) -> arb:
        return ball(self.load).expm1() / ball(self.rate)

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        return self._moments(self._way, order, goal)

    def moments_cost(self, order: int, goal: Goal) -> float:
        return self._way.cost(order - 1, goal.bits)

    def _from_moments(self, order: int, combine: Callable[[Sequence[Scalar]], Value]) -> Plan:
        def by(way: Integrals) -> Method:
            return Method(
                way.name,
                lambda goal: combine(self._moments(way, order, goal)),
                lambda goal: way.cost(order - 1, goal.bits),
            )

        return [*super()._from_moments(order, combine), *map(by, self._other_ways)]

    def _moments(self, way: Integrals, order: int, goal: Goal) -> Sequence[Scalar]:
        """Ferreira's (1.5), as E[exp(xB)] = 1 + (x/λ)·(exp(ρ)/(1 − Σ J_k·x^(k+1)) − 1)."""
        size = magnitude(scalar(self.load))
        with working_precision(ctx.prec + abs(size)):
            integrals = way.compute(order - 1, goal.bits + max(-size, 0) + _SPARE_BITS)
            inverse = (1 - Series([0, *integrals], order)).inverse()
            scale = ball(self.load).exp() / ball(self.rate)
            later = [scale * inverse[n] for n in range(1, order)]
            return moments_from_series([fmpq(1), self._mean(), *later], order)

    def lst(self, s: Real) -> Plan:
        if s == 0:
            return degenerate(fmpq(1))

        def takacs(goal: Goal) -> arb:
            lost = max(magnitude(scalar(s / self.rate)), 0)
            with working_precision(ctx.prec + lost):
                bits = goal.bits + lost + _SPARE_BITS
                integral = busy_integrals.damped_integral(self.rate, self.law, s, bits)
                # (1.1) is n/(1 + λn)·(λ + s) with n = ∫ G·p·exp(−st) dt, which a delay only scales.
                total, arrival = ball(self.rate + s), ball(self.rate)
                n = (total * integral - 1) / arrival * (-total * ball(self.law.shortest)).exp()
                return total * n / (1 + arrival * n)

        return [Method("quadrature", takacs, lambda goal: quadrature_cost(self.law, 1, goal.bits))]

    def finite_probability(self) -> Plan:
        return degenerate(fmpq(1))

    def cdf(self, t: Real) -> Plan:
        return self._collocation(t, upper=False)

    def sf(self, t: Real) -> Plan:
        return self._collocation(t, upper=True)

    def pdf(self, t: Real) -> Plan:
        raise self.law.lacks(
            "a fixed time, an exponential form or Ferreira's",
            "the density of the M/G/inf busy period",
        )

    def quantile(self, p: Real) -> Plan:
        if p == 0 or p == 1:
            return degenerate(INFINITE if p == 1 else fmpq(0))

        def run(goal: Goal) -> Value:
            if self.law.tails(fmpq(0))[0] >= scalar(p):
                return fmpq(0)
            # By Markov's inequality the quantile is below E[B]/(1 − p).
            horizon = exact_power_of_two(magnitude(self._mean() / ball(1 - p)) + 1)
            work = goal._replace(shared=SharedWork())

            def root(bits: int) -> arb:
                solution = self._solution(work, horizon, bits)

                def excess(t: arb) -> arb:
                    return ball(1 - p) - solution.sf(min(dyadic(t), horizon))

                return increasing_root(excess, self._mean(), bits)

            bits = goal.bits + 6 - magnitude(scalar(p * (1 - p)))
            return self._within_reach(work, horizon, bits, root)

        return [Method("collocation", run, _collocation_cost)]

    def _collocation(self, t: Real, *, upper: bool) -> Plan:
        def run(goal: Goal) -> Scalar:
            known = self._bracket(t, upper)
            if t == 0 or not isinstance(known, arb) or known.rad() <= goal.tolerance(known) / 2:
                return known
            horizon = exact_power_of_two(magnitude(ball(t)))
            work = goal._replace(shared=SharedWork()) if goal.shared is None else goal

            def value(bits: int) -> arb:
                survival = self._solution(work, horizon, bits).sf(t)
                return _common(survival if upper else 1 - survival, known)

            if self._tail_bound(t) < arb((1, -2 * _ROUGH_BITS - goal.bits)):
                raise OutOfReach("t is too far in the tail", known)
            if (heavy := self._heavy_traffic(work, t, goal.bits + _SPARE_BITS)) is not None:
                return _common(heavy if upper else 1 - heavy, known)
            size = value(_ROUGH_BITS)
            bits = -magnitude(goal.tolerance(size)) + (2 if goal.width is not None else -2)
            return self._within_reach(work, horizon, bits, value)

        return [Method("collocation", run, _collocation_cost)]

    def _heavy_traffic(self, work: Goal, t: Real, bits: int) -> arb | None:
        """The sf to about these absolute bits, if the load is heavy enough and t late enough."""
        with working_precision(bits + GUARD_BITS):
            settled = heavy_traffic.settling_time(self.rate, self.law, bits)
            if settled is None or t < settled:
                return None
            if quadrature_cost(self.law, 1, bits) > collocation.MAX_SECONDS:
                return None
            early = work.reuse(
                ("heavy traffic", self.rate, self.law.key(), bits),
                lambda: heavy_traffic.early_integral(self.rate, self.law, settled, bits),
            )
            return heavy_traffic.survival(self.rate, self.law, t, settled, early)

    def _tail_bound(self, t: Real) -> arb:
        """As sf and p fall, p ∗ sf = (1 − p)/λ gives sf ≤ (1/p − 1)/(λt), which beats Markov's."""
        return (ball(self.rate) * self.law.limited_mean(t)).expm1() / ball(self.rate * t)

    def _bracket(self, t: Real, upper: bool) -> Scalar:
        """G·p ≤ cdf ≤ G, since B ≥ S and an empty system means that B is over."""
        served, waiting = self.law.tails(t)
        if t == 0 or served == 0:
            return waiting if upper else served
        exponent = -ball(self.rate) * self.law.limited_mean(t)
        tail = between(fmpq(0), self._tail_bound(t))
        if upper:
            return _common(between(waiting, waiting - served * exponent.expm1()), tail)
        return _common(between(served * exponent.exp(), served), 1 - tail)

    def _within_reach(
        self, work: Goal, horizon: fmpq, bits: int, value: Callable[[int], arb]
    ) -> arb:
        """The value at these bits, or else the rough one as the best that is known."""
        best = value(_ROUGH_BITS)
        if bits <= _ROUGH_BITS:
            return best
        if (
            self._solution(work, horizon, _ROUGH_BITS).seconds * _growth(bits)
            > collocation.MAX_SECONDS
        ):
            raise OutOfReach(f"for {self.law.name} service it takes too long (try eps=1e-9)", best)
        try:
            return value(bits)
        except (OutOfReach, TimeLimitError) as stop:
            raise OutOfReach(str(stop), best) from None

    def _solution(self, work: Goal, horizon: fmpq, bits: int) -> collocation.Solution:
        key: tuple[Hashable, ...] = ("renewal", self.rate, self.law.key(), horizon, bits)
        return work.reuse(key, lambda: collocation.Solution(self.rate, self.law, horizon, bits))


def _collocation_cost(goal: Goal) -> float:
    """Capped, because the method itself finds out how far it can go."""
    return min(0.2 * _growth(goal.bits), collocation.MAX_SECONDS)


def _growth(bits: int) -> float:
    """About how many times more work these bits take than the rough solution."""
    return float((bits / _ROUGH_BITS) ** 3.5 * max(bits / 64, 1) ** 2)


def _common(first: arb, second: arb) -> arb:
    """The intersection of two enclosures of one value."""
    return first.intersection(second) if first.is_finite() and second.is_finite() else second

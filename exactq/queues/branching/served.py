"""The number served in a busy period of a single server with Poisson arrivals (Haight, 1964)."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence

from flint import acb, arb, ctx, fmpq

from exactq.core.arithmetic import NATS_PER_BIT, Scalar, between, rough, working_precision
from exactq.core.exact import Real, height
from exactq.core.limits import MAX_EXACT_BITS, checkpoint, watched
from exactq.core.method import Goal, Method, Near, Plan, Value, as_ball, degenerate, operations
from exactq.laws.count import CountLaw
from exactq.laws.law import Law
from exactq.numerics.series import Series, exponential, products_cost
from exactq.queues.branching import kendall, saddle_circle
from exactq.queues.branching.offspring import Offspring

_MAX_EXACT_MOMENT_BITS = 3_000_000  # over all the terms of a series
_MAX_PREFERRED_STEPS = 5_000  # a sum this long is still worth its exact result
_TERM_OPERATIONS = 150  # for one probability in closed form
_LATER_TERMS_SECONDS = 0.05  # more than the saddle point usually takes


class MomentByMoment(Law):
    """A law that finds a moment of any order without the lower ones."""

    @abstractmethod
    def _moment(self, order: int) -> Scalar: ...

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        return [fmpq(1), *map(self._moment, range(1, order + 1))]

    def moment(self, order: int) -> Plan:
        if order == 0 or not self.has_moment(order):
            return super().moment(order)
        return [Method("formula", lambda _: self._moment(order), lambda g: moment_cost(order, g))]


class NumberServed(CountLaw):
    """A count whose generating function is T^shift·g(T), with T = z·A(T) for this offspring law."""

    def __init__(self, offspring: Offspring, start: int, shift: int) -> None:
        self.offspring, self.start, self._shift = offspring, start, shift

    @abstractmethod
    def factor(self) -> saddle_circle.Factor:
        """g."""

    @abstractmethod
    def at_root(self, z: Real) -> Value:
        """The generating function."""

    @abstractmethod
    def _pmf(self, n: int) -> Plan:
        """The methods other than the saddle point's, for n ≥ start."""

    @abstractmethod
    def _cdf(self, n: int) -> Plan: ...

    def pmf(self, n: int) -> Plan:
        if n < self.start or self.offspring.mean == 0:
            return degenerate(fmpq(n == self.start))
        return [*self._pmf(n), *self._saddle(n, summed=False)]

    def cdf(self, n: int) -> Plan:
        if n < self.start or self.offspring.mean == 0:
            return degenerate(fmpq(n >= self.start))
        return [*self._cdf(n), *self._saddle(n, summed=True)]

    def pgf(self, z: Real) -> Plan:
        law = self.offspring.law
        return [Method("root", lambda _: self.at_root(z), lambda g: kendall.root_cost(law, g.bits))]

    def short_of_ending(self, deficit: arb) -> Value:
        """A cdf, as the probability of ending plus a `deficit` that is known to be negative."""
        limit = self.at_root(fmpq(1))
        if isinstance(limit, Near):
            return Near(limit.anchor, limit.offset + deficit)
        return Near(limit, deficit, -1) if isinstance(limit, fmpq) else as_ball(limit) + deficit

    def _saddle(self, n: int, *, summed: bool) -> Plan:
        closed = self.offspring.closed
        if closed is None or n == self._shift:
            return []
        coefficient = saddle_circle.Coefficient(
            closed, n, n - self._shift, self.factor(), summed=summed
        )

        def run(goal: Goal) -> Value:
            integral, encloses = coefficient.integral(goal.bits)
            return self.short_of_ending(integral) if encloses else integral

        def cost(goal: Goal) -> float:
            return coefficient.cost(goal.bits)

        return [Method("saddle", run, cost, least_cost=saddle_circle.SETUP_SECONDS)]


class Served(MomentByMoment, NumberServed):
    """Haight's π(n, r), with r = `start`."""

    def __init__(self, offspring: Offspring, start: int) -> None:
        super().__init__(offspring, start, start)

    def factor(self) -> saddle_circle.Factor:
        return saddle_circle.ONE

    def at_root(self, z: Real) -> Value:
        return kendall.from_start(self.offspring.root(z), self.start)

    def term(self, n: int, *, exact: bool) -> Scalar:
        """π(n, r) by the closed forms (4), (6) and (7), where the offspring law has one."""
        return fmpq(self.start, n) * self.offspring.total(n - self.start, n, exact=exact)

    def late_ending(self) -> tuple[arb, arb]:
        """(c, x) such that P(n or more are served, and it ends) ≤ c·xⁿ, for a closed form.

        This is Chernoff's bound at z = w/A(w) ≥ 1, with w the saddle point, where T(z) = w.
        """
        assert self.offspring.closed is not None
        w = self.offspring.closed.saddle(arb(1))
        return w**self.start, self.offspring.closed.with_slope(acb(w))[0].real / w

    def _pmf(self, n: int) -> Plan:
        def coefficient(a: Series) -> Scalar:  # Haight's (9)
            return fmpq(self.start, n) * (a**n)[n - self.start]

        series = by_series(self.offspring, n, n - self.start + 1, coefficient)
        if self.offspring.closed is None:
            return [series]
        steps = self.offspring.total_steps(n - self.start)

        def cost(goal: Goal) -> float:
            return 0.0 if steps <= _MAX_PREFERRED_STEPS else operations(10 * steps, goal.bits)

        return [Method("formula", lambda goal: self.term(n, exact=True), cost), series]

    def _cdf(self, n: int) -> Plan:
        terms = n - self.start + 1
        exact = self.offspring.is_exact(n, terms)

        def coefficient(a: Series) -> Scalar:
            # The sum of (9) up to n is a coefficient of Aⁿ·(A − wA′)/(A − w).
            tangent = Series(((1 - k) * a[k] for k in range(terms)), terms)
            return (a**n * tangent * ladder(a) * Series([1] * terms, terms))[terms - 1]

        def summed(goal: Goal) -> Scalar:
            total: Scalar = fmpq(0)
            for m in range(self.start, n + 1):
                checkpoint()
                total += self.term(m, exact=exact)
            return total

        series = by_series(self.offspring, n, terms, coefficient)
        if self.offspring.closed is None or self.offspring.total_steps(terms):
            return [series]
        return [
            Method(
                "sum",
                summed,
                lambda g: 0 if exact else operations(_TERM_OPERATIONS * terms, g.bits),
            ),
            self._by_later_terms(n),
            series,
        ]

    def _by_later_terms(self, n: int) -> Method:
        """The cdf as its limit less the terms past n, so that a tiny sf does not cancel."""

        def count(bits: int) -> float:
            with working_precision(64 + 2 * n.bit_length()):
                size, ratio = self.late_ending()
                slack = (size * ratio**n / self.term(n + 1, exact=False)).log()
                return (
                    rough((slack + NATS_PER_BIT * bits) / -ratio.log()) + 1
                    if ratio < 1
                    else math.inf
                )

        def run(goal: Goal) -> Value:
            last = n + int(count(goal.bits))
            with working_precision(ctx.prec + 2 * n.bit_length()):
                size, ratio = self.late_ending()
                later = between(fmpq(0), size * ratio ** (last + 1))
                for m in watched(range(n + 1, last + 1)):
                    later += self.term(m, exact=False)
            return self.short_of_ending(-later)

        def cost(goal: Goal) -> float:
            return operations(_TERM_OPERATIONS * count(goal.bits), goal.bits + 2 * n.bit_length())

        return Method("sum", run, cost, least_cost=_LATER_TERMS_SECONDS)

    def has_moment(self, order: int) -> bool:
        mean = self.offspring.mean
        return mean is not None and mean < 1 and self.offspring.has_moment(order)

    def _moment(self, order: int) -> Scalar:
        """By Lagrange's formula, since T = exp(y) and z = exp(x) give x = y − log A(exp(y))."""
        exact = exact_moment(order, self.offspring.inputs())
        with working_precision(ctx.prec + order):
            growth = Series([0, *exponential(fmpq(1), order + 1)[1:]], order + 1)
            excess = Series([0, *self.offspring.binomial_moments(order, exact=exact)], order + 1)
            cumulants = (excess.of(growth) + 1).log()
            slope = Series(exponential(fmpq(self.start), order), order) * self.start
            return lagrange_moment(slope, 1 - cumulants.over_x(), order)


def lagrange_moment(slope: Series, ratio: Series, order: int) -> Scalar:
    """The derivative of this order of f(y(x)) at 0, where f′ = slope and x = y·ratio(y)."""
    return (slope * ratio.inverse() ** order)[order - 1] * math.factorial(order - 1)


def exact_moment(order: int, inputs: Sequence[Real]) -> bool:
    size = order * (sum(map(height, inputs)) + order.bit_length())
    return 4 * size <= MAX_EXACT_BITS and order * size <= _MAX_EXACT_MOMENT_BITS


def moment_cost(order: int, goal: Goal) -> float:
    return products_cost(2 * math.isqrt(order) + 20, order, goal.bits + order)


def ladder(a: Series) -> Series:
    """(1 − w)/(A − w), as 1/(A(0) − Σ P(more than k arrive)·w^k), a series of positive terms."""
    return ((a - Series([0, 1], a.terms)) * Series([1] * a.terms, a.terms)).inverse()


def by_series(
    offspring: Offspring, services: int, terms: int, coefficient: Callable[[Series], Scalar]
) -> Method:
    """The method that reads a coefficient off A's series, raised to about `services`."""
    exact, guard = offspring.is_exact(services, terms), services.bit_length()

    def run(goal: Goal) -> Scalar:
        with working_precision(ctx.prec + guard):
            return coefficient(offspring.probabilities(terms, exact=exact))

    def cost(goal: Goal) -> float:
        if exact:  # worth having, even where a ball would be quicker
            return 1e-4
        weights = offspring.law.weights_cost(terms, goal.bits)
        return weights + products_cost(1.5 * guard + 6, terms, goal.bits + guard)

    return Method("lagrange", run, cost)

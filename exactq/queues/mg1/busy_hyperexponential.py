"""The distribution of the M/G/1 busy period for hyperexponential service."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq

from exactq.core.arithmetic import Scalar, between, magnitude, rough, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Plan,
    Value,
    as_ball,
    complement,
    degenerate,
    operations,
    transformed,
)
from exactq.laws.exponential_mixture import Mixture, contour
from exactq.laws.service.abilities import Service
from exactq.numerics.contour import Transform, pointwise
from exactq.numerics.roots import increasing_root
from exactq.numerics.series import Series, exponential, products_cost
from exactq.numerics.special import gamma_tails
from exactq.queues.mg1.busy import SingleServerBusyPeriod
from exactq.queues.mg1.saddle_line import Line

_SPARE_BITS = 8  # since the number of steps is only an estimate
_LARGE_START = 8  # the contour costs more with each customer, and the saddle point less


class HyperexponentialBusyPeriod(SingleServerBusyPeriod):
    def __init__(self, rate: Real, law: Service, start: int) -> None:
        super().__init__(rate, law, start)
        assert law.gamma_mixture and law.gamma_mixture.shape == 1
        self.form = law.gamma_mixture

    def service_density_at_zero(self) -> Scalar:
        return sum((scalar(share) * scalar(rate) for share, rate in self.form.branches), fmpq(0))

    def cdf(self, t: Real) -> Plan:
        if t == 0:
            return degenerate(fmpq(0))
        return self._methods(t, "cdf")

    def sf(self, t: Real) -> Plan:
        if t == 0:
            return degenerate(fmpq(1))
        return transformed(self._methods(t, "sf"), complement)

    def pdf(self, t: Real) -> Plan:
        if t == 0:
            return degenerate(self.service_density_at_zero if self.start == 1 else fmpq(0))
        return self._methods(t, "pdf")

    def _methods(self, t: Real, wanted: str) -> Plan:
        """The methods of the density, or else of the cdf."""
        density = wanted == "pdf"
        plan = [*self._contour(t, wanted), self._uniformization(t, density=density)]
        if self.rate == 0:
            plan.append(self._partial_fractions(t, density=density))
        if self.start >= _LARGE_START:
            plan += Line(self.rate, self.form, self.start, t, density=density).plan(self.served)
        return plan

    def _partial_fractions(self, t: Real, *, density: bool) -> Method:
        """With no arrivals the transform is h^start, whose residues are read off a series."""
        phases, terms = self.form.branches, self.start

        def residue(pole: Real) -> arb:
            def over(offset: Real) -> Series:  # 1/(offset + x), at s = x − pole
                return Series([ball(offset), 1], terms).inverse()

            x, scaled = Series([0, 1], terms), Series([], terms)  # x·h, which has no pole
            for p, b in phases:
                scaled += (x * over(b - pole) if b != pole else Series([1], terms)) * ball(p * b)
            series = scaled**terms * Series(exponential(ball(t), terms), terms)
            return ball(-pole * t).exp() * (series if density else series * over(-pole))[terms - 1]

        def run(goal: Goal) -> Value:
            total = sum((residue(b) for _, b in phases), arb(0))
            return total if density else Near(fmpq(1), total, -1)

        def cost(goal: Goal) -> float:
            count = len(phases) * (4 * len(phases) + 2 * terms.bit_length())
            return products_cost(count, terms, goal.bits) + operations(200 * count, goal.bits)

        return Method("formula", run, cost)

    def _contour(self, t: Real, wanted: str) -> Plan:
        if self.rate == 0:
            return []

        def describe(goal: Goal, first: arb, span: int) -> Mixture:
            return _Spectrum(self, wanted, goal, first)

        def key() -> Hashable:
            return wanted, self.rate, self.law.key(), self.start

        return [contour(t, self.rate + self.form.fastest, describe, key)]

    def _uniformization(self, t: Real, *, density: bool) -> Method:
        """A service is a geometric number of stages at the fastest rate; walk the stages left."""
        total_rate = self.rate + self.form.fastest

        def steps(bits: int) -> int:
            x = rough(scalar(total_rate * t))
            late = math.sqrt(2 * x * bits) + bits / math.log(2 + 1 / (x + 1e-150))
            return self.start + math.ceil(x + late)

        def run(goal: Goal) -> arb:
            x, count = ball(total_rate * t), steps(goal.bits + _SPARE_BITS)
            weight, ended, total = (-x).exp(), arb(0), arb(0)
            for step, now in enumerate(self._endings(count), 1):
                ended += now
                total += weight * (now if density else ended * x / step)
                weight *= x / step
            # Each later term is at most its Poisson weight.
            total += between(fmpq(0), gamma_tails(fmpq(count), x)[0])
            return total * ball(total_rate) if density else total

        def cost(goal: Goal) -> float:
            count = steps(goal.bits + _SPARE_BITS)
            return products_cost(count + self.start, count, goal.bits)

        return Method("uniformization", run, cost)

    def _endings(self, count: int) -> Iterator[arb]:
        """The probability that the last stage is done at step 1, 2, …, `count`."""
        fastest = self.form.fastest
        down = ball(fastest / (self.rate + fastest))
        service = arb_poly([])
        for share, rate in self.form.branches:
            first, again = ball(share * rate / fastest), ball(1 - rate / fastest)
            service += arb_poly([0, *(first * again**m for m in range(count))])
        left = arb_poly([1])
        for _ in range(self.start):
            checkpoint()
            left = (left * service).truncate(count + 1)
        arrival = service * ball(self.rate / (self.rate + fastest))
        for remaining in range(count, 0, -1):
            checkpoint()
            yield left[1] * down
            # Work that cannot be done in the steps that remain is dropped.
            left = (left * arrival + left.right_shift(2).left_shift(1) * down).truncate(remaining)


class _Spectrum(Mixture):
    """From one customer the density is completely monotone, so the transform B is Stieltjes."""

    def __init__(
        self, period: HyperexponentialBusyPeriod, wanted: str, goal: Goal, time: arb
    ) -> None:
        self._period, self._density = period, wanted == "pdf"
        law, start = period.form, period.start
        fastest, slowest = ball(law.fastest), ball(law.slowest)
        spread = sum(abs(magnitude(x / slowest)) for x in (fastest, ball(period.rate), 1 / time))
        with working_precision(ctx.prec + 2 * spread):
            self._decay = self._decay_bound(spread + 20)
        # Off the cut, |B|² ≤ fastest/λ, and each further customer is one more factor B. The bound
        # is then on the transform alone, whose inverse is at most √(2e/π) < 2 times as large.
        further = (fastest / ball(period.rate)).sqrt().max(arb(1)) ** (start - 1)
        self.variation = (
            2 * further * (period.service_density_at_zero() if self._density else start)
        )
        tail = (-self._decay * time).exp() / (1 + fastest * time) ** 2
        sizes = {"cdf": arb(1), "sf": tail, "pdf": tail * slowest}
        self.tolerance = goal.tolerance(sizes[wanted])
        self.side = 1 if self._density else -1
        self.guard_bits = 2 * spread + start.bit_length() + 16
        self.node_operations = 300.0 * (len(law.branches) + 1) ** 2

    def _decay_bound(self, bits: int) -> arb:
        """−s(θ) at any θ right of the poles is a rate of decay; its greatest value is the best."""
        rate, slowest = self._period.rate, self._period.form.slowest
        phases = [
            (ball(rate * p), ball(b), ball(b - slowest)) for p, b in self._period.form.branches
        ]

        def slope(u: arb) -> arb:
            return -sum((flow * b / (u + gap) ** 2 for flow, b, gap in phases), arb(0)).log()

        u = increasing_root(slope, ball(slowest), bits).mid()
        s = (u - ball(slowest)) * (1 - sum((flow / (u + gap) for flow, _, gap in phases), arb(0)))
        return (-s).lower() if s < 0 else arb(0)

    def decay(self) -> arb:
        return self._decay

    def limit(self) -> Scalar:
        if self._density:
            return fmpq(0)
        ending = self._period.served.at_root(fmpq(1))
        return ending if isinstance(ending, fmpq) else as_ball(ending)

    def transform(self, scale: arb) -> Transform:
        period, limit = self._period, self.limit()
        poles, service = acb_poly([1]), acb_poly([])  # h = service/poles
        for p, b in period.form.branches:
            factor = acb_poly([ball(b), 1])
            poles, service = poles * factor, service * factor + poles * ball(p * b)
        fixed = poles * acb_poly([-ball(period.rate), 1]) + service * ball(period.rate)

        def at(z: acb) -> acb:
            s = z / scale - self._decay
            theta = _upper_root(fixed - poles * s)
            h = sum((ball(p * b) / (theta + ball(b)) for p, b in period.form.branches), acb(0))
            total = h**period.start
            return (total if self._density else (total - limit) / s) / scale

        return pointwise(at)


def _upper_root(polynomial: acb_poly) -> acb:
    """The one root with a positive imaginary part, or NaN if that cannot be shown."""
    exact = acb_poly([c.mid() for c in polynomial.coeffs()])
    try:
        guess = max(exact.roots(maxprec=8 * ctx.prec), key=lambda root: root.imag.mid()).mid()
    except ValueError:
        return acb(arb.nan())
    slope = exact.derivative()
    for _ in range(ctx.prec.bit_length() + 1):
        guess = (guess - exact(guess) / slope(guess)).mid()
    return root_near(polynomial, guess)


def root_near(polynomial: acb_poly, guess: acb) -> acb:
    """A root near the guess, or NaN unless it is certainly in the upper half plane."""
    # A polynomial of degree d has a root within d·|p/p′| of any point.
    radius = polynomial.degree() * abs(polynomial(guess) / polynomial.derivative()(guess))
    error = between(-radius, radius)
    return guess + acb(error, error) if guess.imag > radius else acb(arb.nan())

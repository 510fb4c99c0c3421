"""The integrals behind the busy period of M/G/∞.

With H(t) = E[(S − t)⁺], Ferreira's integrals (1.6) are, after an integration by parts, multiples of
J_k = ∫₀^∞ t^k/k!·(exp(λH(t)) − 1) dt. Each function here returns J_k for k below `count`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import add
from typing import NamedTuple

from flint import arb, arb_series, ctx, fmpq

from exactq.core.arithmetic import between, magnitude, power_of_two, rough, working_precision
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import operations
from exactq.laws.service.abilities import Service
from exactq.laws.service.bounded import Deterministic, Power
from exactq.laws.service.ferreira import Ferreira
from exactq.laws.service.gamma import Gamma
from exactq.laws.service.pareto import Pareto
from exactq.numerics.piecewise_polynomials import Convex, Fit, pieces, power_integrals
from exactq.numerics.series import exponential, products_cost
from exactq.numerics.special import damped_powers, gamma_tails, small_fraction
from exactq.queues.mginf.gamma_near_zero import head_integrals, head_length


class Integrals(NamedTuple):
    """A way to compute the J_k. Both functions take `count` and the bits to aim for."""

    name: str
    compute: Callable[[int, int], list[arb]]
    cost: Callable[[int, int], float]


def ways(rate: Real, law: Service) -> list[Integrals]:
    """Every way that applies to this arrival rate and service law."""

    def expansion(compute: Callable[[int, int], list[arb]], length: Real | int = 0) -> Integrals:
        def cost(count: int, bits: int) -> float:
            return operations((2 * rough(ball(length)) + bits / 3) * (6 * count + 10), bits)

        return Integrals("expansion", compute, cost)

    general = Integrals(
        "quadrature",
        partial(by_quadrature, rate, law),
        partial(quadrature_cost, law, from_zero=not isinstance(law, Gamma)),
    )
    if isinstance(law, Deterministic):
        return [expansion(lambda count, _: _deterministic(rate, law.time, count)), general]
    if isinstance(law, Ferreira):
        return [expansion(lambda count, _: _ferreira(law, count)), general]
    if isinstance(law, Gamma) and law.shape == 1:
        return [expansion(partial(_exponential, rate, law), rate * law.mean), general]
    if isinstance(law, Pareto):
        return [expansion(partial(_pareto, rate, law), rate * law.mean), general]
    if isinstance(law, Power):
        length = rate / (law.c + 1) * (1 if small_fraction(law.c + 1) else 20)
        return [expansion(partial(_power, rate, law), length), general]
    return [general]


def _deterministic(rate: Real, time: Real, count: int) -> list[arb]:
    load = scalar(rate * time)
    growth = arb(load).exp()
    return [
        growth * gamma_tails(fmpq(k + 2), load)[0] / ball(rate) ** (k + 1) for k in range(count)
    ]


def _ferreira(law: Ferreira, count: int) -> list[arb]:
    return [ball(law.rho).expm1() / ball(law.decay) ** (k + 1) for k in range(count)]


def _exponential(rate: Real, law: Gamma, count: int, bits: int) -> list[arb]:
    mean = ball(law.mean)
    return _exponential_sums(
        ball(rate * law.mean), lambda m: [(mean / m) ** (k + 1) for k in range(count)], bits
    )


def _pareto(rate: Real, law: Pareto, count: int, bits: int) -> list[arb]:
    # Kept exact, because a shape just above a moment's order leaves a small gap.
    gaps, step = [ball(law.shape - (k + 2)) for k in range(count)], ball(law.shape - 1)
    after = _exponential_sums(
        ball(rate * law.scale) / step, lambda m: [1 / (gap + (m - 1) * step) for gap in gaps], bits
    )
    before = damped_powers(fmpq(1), scalar(rate * law.scale), count)
    growth, scale = ball(rate * law.mean).exp(), ball(law.scale)
    return [
        scale * factor * (growth * before[k] - fmpq(1, k + 1) + after[k])
        for k, factor in enumerate(exponential(scale, count))
    ]


def _exponential_sums(x: arb, factors: Callable[[int], Sequence[arb]], bits: int) -> list[arb]:
    """Σ x^m/m!·factors(m)[k] over m ≥ 1, for positive factors that decrease with m."""
    weight, m, small = x, 1, power_of_two(-bits)
    sums = terms = [weight * factor for factor in factors(1)]
    while not m + 1 >= 2 * x or any(t.mid() > small * s for t, s in zip(terms, sums, strict=True)):
        checkpoint()
        m += 1
        weight = weight * x / m
        terms = [weight * factor for factor in factors(m)]
        sums = [total + term for total, term in zip(sums, terms, strict=True)]
    # Each later term is at most half the one before, so the rest is at most the last term.
    return [total + between(fmpq(0), term) for total, term in zip(sums, terms, strict=True)]


def _power(rate: Real, law: Power, count: int, bits: int) -> list[arb]:
    """exp(λH) = exp(ρ − λt)·Σ (x·t^(c+1))^m/m! with x = λ/(c + 1), integrated term by term."""
    x, load = ball(rate / (law.c + 1)), ball(rate * law.mean)
    slack = max(rough(load) - count * math.log1p(rough(scalar(rate))), 0)
    last = _poisson_cut(x, slack - 0.7 * bits)
    weights = exponential(x, last + 1)
    p, q = small_fraction(law.c + 1) or (0, last + 1)
    sums, final = [arb(0)] * count, [arb(0)] * count
    for first in range(min(q, last + 1)):
        checkpoint()
        members = range(first, last + 1, q)
        start = scalar(1 + first * (law.c + 1))
        chain = damped_powers(start, scalar(rate), p * (len(members) - 1) + count)
        for index, m in enumerate(members):
            weight = weights[m]
            terms = [weight * integral for integral in chain[p * index : p * index + count]]
            sums = [total + term for total, term in zip(sums, terms, strict=True)]
            final = terms if m == last else final
    # The integrals decrease with m, so later terms shrink by x/(last + 1) < 1 at least.
    rest, growth = between(fmpq(0), x / (last + 1 - x)), load.exp()
    return [
        (growth * (sums[k] + rest * final[k]) - fmpq(1, k + 1)) / arb.fac_ui(k)
        for k in range(count)
    ]


def _poisson_cut(mean: arb, log_size: float) -> int:
    """About the first count, safely above the mean, whose Poisson term is below exp(log_size)."""
    x, log_x = rough(mean), rough(mean.log())
    m = int(x * (1 + 1e-6)) + 2
    while m * log_x - x - math.lgamma(m + 1) > log_size:
        m += 1 + m // 32
    return m


def log_empty_ratio(rate: Real, law: Service, s: Real | int = 0, delay: Real | int = 0) -> Convex:
    """λH(delay + t) − st, for a delay that every service lasts.

    With both 0, its exponential is P(empty at t)/P(empty in the long run).
    """
    arrival, damping = ball(rate), ball(s)
    if not law.excess_near(fmpq(0), 1)[0].overlaps(ball(law.mean)):
        raise InputError(f"the excess of {law.name} at t = 0 must equal its mean")

    def formula(t: arb_series, piece: int) -> arb_series:
        return law.excess(t + ball(delay), piece) * arrival - t * damping

    points = [point - delay for point in law.breakpoints]
    return Convex(ball(rate * (law.mean - delay)), points, formula)


def fit_degree(bits: int) -> int:
    return bits // 3 + 6


def quadrature_cost(law: Service, count: int, bits: int, *, from_zero: bool = True) -> float:
    """The estimated seconds. A law that is singular at 0 needs a piece for every bit or so."""
    singular = from_zero and not law.excess_near(fmpq(0), 4)[3].is_finite()
    length = 30 + count + (bits if singular else 0 if law.end else bits / 30)
    return 0.02 + length * (
        products_cost(1.5, fit_degree(bits), bits) + products_cost(2, count, bits)
    )


def by_quadrature(rate: Real, law: Service, count: int, bits: int) -> list[arb]:
    small = power_of_two(-bits)
    with working_precision(ctx.prec + max(magnitude(scalar(rate * law.mean)), 0)):
        # The part λH of exp(λH) − 1 has the slowest tail, and its integrals are moments.
        moments = law.moments(count + 1)
        linear = [ball(rate) * moments[k + 2] / arb.fac_ui(k + 2) for k in range(count)]
        # H is least for deterministic service, which gives the sizes to aim at.
        least = _deterministic(rate, law.mean, count)
        sizes = {k: linear[k].max(least[k]) * arb.fac_ui(k) for k in (0, count - 1)}

        def tolerance(low: fmpq, high: fmpq, end: arb) -> arb:
            shares = [size / (arb(high - low) * arb(high) ** k) for k, size in sizes.items()]
            return (small * shares[0].min(shares[-1]).max(end.expm1())).mid()

        sums, since = linear, fmpq(0)
        scale = ball(law.mean).min(1 / ball(rate))
        if isinstance(law, Gamma) and law.whole_shape is None:
            since = head_length(rate, law)
            sums = list(map(add, sums, head_integrals(rate, law, since, count, bits)))
        for piece in pieces(log_empty_ratio(rate, law), fit_degree, scale, tolerance, None, since):
            value, exponent = piece.value, piece.exponent
            beyond = Fit(value.polynomial - exponent.polynomial, value.error + exponent.error)
            sums = list(map(add, sums, power_integrals(piece, beyond, count)))
            if not piece.end > small:
                break
        # Further on, 0 ≤ exp(λH) − 1 − λH ≤ λH·(exp(λH at the end) − 1).
        rest = between(fmpq(0), piece.end.expm1())
        return [sums[k] + rest * linear[k] for k in range(count)]


def damped_integral(rate: Real, law: Service, s: Real, bits: int) -> arb:
    """The integral in Takács's (1.1), ∫₀^∞ p(t)·exp(−st) dt, for the law of S − `law.shortest`."""
    small, load = power_of_two(-bits), rate * (law.mean - law.shortest)
    with working_precision(ctx.prec + max(magnitude(scalar(rate * law.mean)), 0)):
        damping = ball(s)
        size = (ball(load).exp() / ball(rate + s)).max(1 / damping)

        def tolerance(low: fmpq, high: fmpq, end: arb) -> arb:
            return (small * (size / arb(high - low)).max(end.exp())).mid()

        total, scale = arb(0), ball(law.mean).min(1 / ball(rate + s))
        for piece in pieces(
            log_empty_ratio(rate, law, s, law.shortest), fit_degree, scale, tolerance
        ):
            total += power_integrals(piece, piece.value, 1)[0] + (piece.high - piece.low)
            # H decreases to 0, so the rest lies between its values for H = 0 and for H fixed.
            least, most = (-damping * piece.high).exp(), piece.end.exp()
            if not most - least > small * size * damping:
                break
        return (total + between(least, most) / damping) / ball(load).exp()

"""The integrals behind the busy period of M/G/∞.

With H(t) = E[(S − t)⁺], Ferreira's integrals (1.6) are, after an integration by parts, multiples of
J_k = ∫₀^∞ t^k/k!·(exp(λH(t)) − 1) dt. Each function here returns J_k for k below `count`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import add
from typing import NamedTuple

from flint import arb, arb_series, ctx, fmpq

from exactq.core.arithmetic import between, magnitude, power_of_two, rough, working_precision
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import operations
from exactq.laws.service.abilities import Service
from exactq.laws.service.deterministic import Deterministic
from exactq.numerics.piecewise_polynomials import Convex, Fit, pieces, power_integrals
from exactq.numerics.series import products_cost
from exactq.queues.mginf.gamma_near_zero import head_integrals, head_length

_USUAL_PIECES, _BITS_PER_TAIL_PIECE, _SETUP_SECONDS = 30, 30, 0.02  # to estimate the cost


class Integrals(NamedTuple):
    """A way to compute the J_k. Both functions take `count` and the bits to aim for."""

    name: str
    compute: Callable[[int, int], list[arb]]
    cost: Callable[[int, int], float]


def ways(rate: Real, law: Service) -> list[Integrals]:
    """Every way that applies to this arrival rate and service law."""
    general = Integrals(
        "quadrature",
        partial(by_quadrature, rate, law),
        partial(quadrature_cost, law, from_zero=law.gamma_form is None),
    )
    expansion = law.expansion(rate)
    if expansion is None:
        return [general]

    def cost(count: int, bits: int) -> float:
        terms = 2 * rough(ball(expansion.length)) + bits / 3
        return operations(terms * (6 * count + 10), bits)

    return [Integrals("expansion", expansion.compute, cost), general]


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
    length: float = _USUAL_PIECES + count
    if singular:
        length += bits
    elif not law.end:
        length += bits / _BITS_PER_TAIL_PIECE
    return _SETUP_SECONDS + length * (
        products_cost(1.5, fit_degree(bits), bits) + products_cost(2, count, bits)
    )


def by_quadrature(rate: Real, law: Service, count: int, bits: int) -> list[arb]:
    small = power_of_two(-bits)
    with working_precision(ctx.prec + max(magnitude(scalar(rate * law.mean)), 0)):
        # The part λH of exp(λH) − 1 has the slowest tail, and its integrals are moments.
        moments = law.moments(count + 1)
        linear = [ball(rate) * moments[k + 2] / arb.fac_ui(k + 2) for k in range(count)]
        # H is least for deterministic service, which gives the sizes to aim at.
        least = Deterministic(law.mean).expansion(rate).compute(count, bits)
        sizes = {k: linear[k].max(least[k]) * arb.fac_ui(k) for k in (0, count - 1)}

        def tolerance(low: fmpq, high: fmpq, end: arb) -> arb:
            shares = [size / (arb(high - low) * arb(high) ** k) for k, size in sizes.items()]
            return (small * shares[0].min(shares[-1]).max(end.expm1())).mid()

        sums, since = linear, fmpq(0)
        scale = ball(law.mean).min(1 / ball(rate))
        if law.gamma_form and law.phase_type() is None:  # its shape is not whole
            since = head_length(rate, law.gamma_form)
            sums = list(map(add, sums, head_integrals(rate, law.gamma_form, since, count, bits)))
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

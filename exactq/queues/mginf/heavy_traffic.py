"""The busy period of M/G/∞ under a heavy load, where it is exponential to many digits.

Long before the busy period ends, p(t) = P(empty at t) has settled at q = exp(−ρ). If p ≤ q′ from a
time L on, and D = ∫₀ᴸ p, then p ∗ sf = (1 − p)/λ holds the integral of sf between two exponentials.
"""

from __future__ import annotations

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import (
    between,
    exact_power_of_two,
    magnitude,
    power_of_two,
    working_precision,
)
from exactq.core.exact import Real, ball
from exactq.laws.service.abilities import Service
from exactq.numerics.piecewise_polynomials import pieces, power_integrals
from exactq.numerics.roots import least_that
from exactq.queues.mginf.busy_integrals import fit_degree, log_empty_ratio


def settling_time(rate: Real, law: Service, bits: int) -> fmpq | None:
    """An L that gives the sf to about these absolute bits, or None if the load is too light."""
    latest = -magnitude(ball(rate) * ball(-law.load(rate)).exp()) - bits
    earliest = magnitude(ball(law.mean))
    if latest < earliest:
        return None
    exponent, small = log_empty_ratio(rate, law), power_of_two(-bits)
    octave = least_that(lambda k: exponent(exact_power_of_two(k)) < small, earliest, latest)
    return None if octave is None else exact_power_of_two(octave)


def early_integral(rate: Real, law: Service, settled: fmpq, bits: int) -> arb:
    """D, the integral of p up to the time `settled`."""
    small, load = power_of_two(-bits), ball(law.load(rate))
    with working_precision(ctx.prec + max(magnitude(load), 0)):
        growth = ball(law.load(rate)).exp()

        def tolerance(low: fmpq, high: fmpq, end: arb) -> arb:
            return (small * (growth / ball(rate * (high - low))).max(end.exp())).mid()

        total, scale = arb(settled), ball(law.mean).min(1 / ball(rate))
        for piece in pieces(log_empty_ratio(rate, law), fit_degree, scale, tolerance, settled):
            total += power_integrals(piece, piece.value, 1)[0]
        return total / growth


def survival(rate: Real, law: Service, t: Real, settled: fmpq, early: arb) -> arb:
    """The sf at t ≥ L = `settled`, with D = `early`."""
    arrival, q = ball(rate), ball(-law.load(rate)).exp()
    q_settled = q * log_empty_ratio(rate, law)(settled).exp()
    # With I = ∫ sf:  D·sf(t) + q·I(t − L) ≤ 1/λ  and  D·sf(t) + q′·I(t) ≥ (1 − q′)/λ.
    risen = -(-q_settled * ball(t - settled) / early).expm1()
    least_integral = (1 - q_settled) / (arrival * q_settled) * risen
    most_integral = settled - (-q * ball(t) / early).expm1() / (arrival * q)
    least = (1 - q_settled) / arrival - q_settled * most_integral
    return between(least, 1 / arrival - q * least_integral) / early

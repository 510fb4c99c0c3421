"""Powers, the Poisson and negative binomial terms, and incomplete gamma functions.

FLINT's incomplete gamma functions lose every digit when both arguments are large and close, so
the choice of algorithm is made here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import acb, arb, ctx, fmpq, fmpz

from exactq.core.arithmetic import (
    NATS_PER_BIT,
    TINY,
    Scalar,
    between,
    magnitude,
    power_of_two,
    rational_root,
    rough,
    working_precision,
)
from exactq.core.exact import Real, scalar
from exactq.core.limits import MAX_EXACT_BITS, checkpoint, watched
from exactq.numerics.discrete import binomial_pmf
from exactq.numerics.geometric_tail import geometric_tail, rest_after
from exactq.numerics.quadrature import meromorphic_integral

_MAX_SERIES_TERMS = 10_000  # past this, quadrature is the faster
_MAX_EXACT_ROOT = 64
_SMALL_SHAPE = 20
_LARGE_BITS = 24
_LOG_GUARD_BITS = 8  # for the rounding of a sum of logarithms, beyond what it cancels
_MAX_RECURRENCE_STEPS = 100  # a longer walk costs more than a fresh start


def power(base: Scalar, exponent: Scalar | int) -> Scalar:
    """base^exponent for a base ≥ 0, exact where it is rational and of a practical size."""
    exponent = fmpq(exponent) if isinstance(exponent, int) else exponent
    if exponent == 0 or base == 1:
        return fmpq(1)
    if base == 0:
        return fmpq(0)
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q <= _MAX_EXACT_ROOT:
        root = rational_root(base, int(exponent.q))
        if root is not None and root.height_bits() * abs(exponent.p) <= MAX_EXACT_BITS:
            return root ** int(exponent.p)
    with working_precision(ctx.prec + max(magnitude(exponent), 0)):
        return arb(base) ** arb(exponent)


def poisson_term(count: Scalar | int, mean: Scalar) -> Scalar:
    """exp(−mean)·mean^count/count!, for a real count ≥ 0."""
    if mean == 0:
        return fmpq(count == 0)
    if not arb(count + mean).is_finite():
        return arb.nan()
    size = max(magnitude(arb(count)), magnitude(mean), 0)
    with working_precision(ctx.prec + size + _LOG_GUARD_BITS):
        return (count * arb(mean).log() - mean - arb(count + 1).lgamma()).exp()


def binomial_term(trials: int, p: Scalar, q: Scalar, successes: int) -> Scalar:
    """The binomial probability, with q = 1 − p."""
    if isinstance(p, fmpq) and isinstance(q, fmpq) and trials * p.height_bits() <= MAX_EXACT_BITS:
        return fmpz.bin_uiui(trials, successes) * p**successes * q ** (trials - successes)
    return binomial_pmf(trials, arb(p), arb(q), successes)


def negative_binomial_term(count: int, shape: Scalar, odds: Scalar) -> Scalar:
    """P(`count` Poisson events in a gamma time), `odds` being the ratio of their rates."""
    if odds == 0:
        return fmpq(count == 0)
    if isinstance(shape, fmpq) and isinstance(odds, fmpq):
        size = (count + shape) * (1 + odds).height_bits() + count * (shape.q.bit_length() - 1)
        if size <= MAX_EXACT_BITS:
            ways = _rising_ratio(shape, count)
            return ways * power(odds / (1 + odds), count) * power(1 / (1 + odds), shape)
    with working_precision(ctx.prec + max(magnitude(shape + count), 0) + _LOG_GUARD_BITS):
        x, a = arb(odds), arb(shape)
        if isinstance(shape, fmpq) and shape.q == 1 and shape + count < 10 * ctx.prec:
            return _rising_ratio(shape, count) * (x / (1 + x)) ** count / (1 + x) ** a
        log_ways = (a + count).lgamma() - a.lgamma() - arb(count + 1).lgamma()
        return (log_ways - count * (1 / x).log1p() - a * x.log1p()).exp()


def _rising_ratio(shape: fmpq, count: int) -> fmpq:
    """shape·(shape + 1)···(shape + count − 1)/count!."""
    if shape.q == 1:
        return fmpq(fmpz.bin_uiui(int(shape.p) + count - 1, count))
    factors = [shape.p + j * shape.q for j in range(count)] or [fmpz(1)]
    while len(factors) > 1:
        factors = [math.prod(factors[i : i + 2], start=fmpz(1)) for i in range(0, len(factors), 2)]
    return fmpq(factors[0], shape.q**count * math.factorial(count))


def _chernoff(shape: Scalar, x: Scalar) -> arb:
    """Chernoff's bound on P(shape, x) if x ≤ shape, and on Q(shape, x) if x ≥ shape."""
    return (shape * arb(x / shape).log() + shape - x).exp()


def gamma_tails(shape: Scalar, x: Scalar) -> tuple[arb, arb]:
    """The regularised P(shape, x) and Q(shape, x), each to about the working precision."""
    if x == 0:
        return arb(0), arb(1)
    if not (x > 0 and shape > 0 and arb(x + shape).is_finite()):
        return arb.nan(), arb.nan()
    wanted = ctx.prec
    # Q is about `shape` when that is small, and is then found as 1 − P.
    with working_precision(wanted + abs(magnitude(shape)) + 16):
        a, u = arb(shape), arb(x)
        above = bool(u > a)
        lost = max(-magnitude(_chernoff(a, u)), 0) if above else 0
        if lost > 2 * wanted or (above and a < _SMALL_SHAPE):
            # FLINT is slow on a large x that is not exact. Q falls, so the ends are enough.
            ends = (u.lower(), u.upper()) if magnitude(u) > _LARGE_BITS else (u,)
            values = [end.gamma_upper(a, regularized=1) for end in ends]
            upper = between(values[0], values[-1]) if len(values) > 1 else values[0]
            possible = min(wanted, u.rel_accuracy_bits() - max(magnitude(u), 0))
            if a < 1 or upper.rel_accuracy_bits() >= possible - 32:
                return 1 - upper, upper
        terms = _series_terms(a, u, min(wanted + lost, 3 * wanted) + 16)
        if lost <= 2 * wanted and terms <= _MAX_SERIES_TERMS + 8 * wanted:
            with working_precision(ctx.prec + lost):
                lower = _kummer(arb(shape), arb(x), terms) * poisson_term(shape, x)
                return lower, 1 - lower
        small = _tail_by_quadrature(a, u, 1 if above else -1, ctx.prec)
        return (1 - small, small) if above else (small, 1 - small)


def poisson_tails(mean: Scalar, n: int) -> tuple[Scalar, Scalar]:
    """P(X ≤ n) and P(X > n), for a Poisson X."""
    if n < 0 or mean == 0:
        return fmpq(n >= 0), fmpq(n < 0)
    above, at_most = gamma_tails(fmpq(n + 1), mean)
    return at_most, above


def _kummer(a: arb, x: arb, terms: int) -> arb:
    """Σ x^n/((a + 1)···(a + n)), from its first `terms` terms."""
    total, term = arb(0), arb(1)
    for n in range(1, terms + 1):
        total += term
        term *= x / (a + n)
        if not n % 256:
            checkpoint()
    ratio = x / (a + terms + 1)  # no later ratio is larger
    return total + between(term, geometric_tail(term, ratio))


def _series_terms(a: arb, x: arb, bits: int) -> int:
    """About how many terms of `_kummer` matter."""
    excess, size = rough(x - a), rough(x)
    terms = max(excess, 0) + math.sqrt(1.5 * bits * size) + bits / math.log(2 + bits / (size + 1))
    if excess < 0:
        terms = min(terms, NATS_PER_BIT * bits / max(rough((a / x).log()), TINY) + 8)
    return int(terms)


def _tail_by_quadrature(a: arb, x: arb, side: int, bits: int) -> arb:
    """The mass of the gamma law above x (side 1) or below it (side −1), with u = x·exp(±v)."""
    drift = a - x

    def exponent(v: acb) -> acb:
        # exp(v) − 1 − v, in a form that stays narrow on a wide ball.
        return drift * v - x * v * v / 2 * v.hypgeom_1f1(1, 3)

    end = (1 / (abs(drift) + x.sqrt())).mid()
    if not end > 0:
        return arb.nan()
    tolerance = end * power_of_two(-ctx.prec)
    while exponent(acb(side * end)).real.mid() > -NATS_PER_BIT * bits:
        end *= 2
    # The exponent is concave, so past the end it is below its tangent.
    slope = side * (x * (side * end).expm1() - drift)
    rest = exponent(acb(side * end)).real.exp() / slope if slope > 0 else arb.nan()
    integral = meromorphic_integral(lambda v: exponent(side * v).exp(), end, tolerance)
    return a * poisson_term(a, x) * (integral + between(fmpq(0), rest))


def small_fraction(step: Real) -> tuple[int, int] | None:
    """A step as p/q in small terms: q steps are then p unit steps, which a recurrence can take."""
    if isinstance(step, fmpq) and step.p <= _MAX_RECURRENCE_STEPS:
        return int(step.p), int(step.q)
    return None


def gamma_tail_progression(
    first: Real, step: Real, count: int, x: Scalar, *, upper: bool
) -> list[arb]:
    """P(a, x), or Q(a, x), for `count` shapes a = first, first + step, …, with x above 0."""
    p, q = small_fraction(step) or (0, count)
    values, mean = [arb(0)] * count, arb(x)
    for residue in range(min(q, count)):
        # P(a, x) − P(a + 1, x) is a Poisson term, so each tail is walked in the way that it grows.
        members = range(residue, count, q) if upper else range(residue, count, q)[::-1]
        start = scalar(first + members[0] * step)
        below, above = gamma_tails(start, x)
        shape, tail, term = arb(start), above if upper else below, poisson_term(start, x)
        values[members[0]] = tail
        for member in watched(members[1:], 8):
            for _ in range(p):
                if upper:
                    tail, term, shape = tail + term, term * mean / (shape + 1), shape + 1
                else:
                    term, shape = term * shape / mean, shape - 1
                    tail += term
            values[member] = tail
        checkpoint()
    return values


def damped_powers(first: Scalar, rate: Scalar, count: int) -> list[arb]:
    """∫₀¹ t^(a−1)·exp(−rate·t) dt for a = first, first + 1, …, with a rate above 0."""
    last = first + (count - 1)
    with working_precision(ctx.prec + max(magnitude(last), 0) + _LOG_GUARD_BITS):
        whole = (arb(last).lgamma() - last * arb(rate).log()).exp()
        values = [gamma_tails(last, rate)[0] * whole]
    # Integration by parts, in the direction in which every term is positive.
    x, start, end = arb(rate), arb(first), (-arb(rate)).exp()
    for k in reversed(range(count - 1)):
        values.append((x * values[-1] + end) / (start + k))
    return values[::-1]


def exponential_sums(x: arb, factors: Callable[[int], Sequence[arb]], bits: int) -> list[arb]:
    """Σ x^m/m!·factors(m)[k] over m ≥ 1, for positive factors that decrease with m."""
    weight, m, small = x, 1, power_of_two(-bits)
    sums = terms = [weight * factor for factor in factors(1)]
    while not m + 1 >= 2 * x or any(t.mid() > small * s for t, s in zip(terms, sums, strict=True)):
        checkpoint()
        m += 1
        weight = weight * x / m
        terms = [weight * factor for factor in factors(m)]
        sums = [total + term for total, term in zip(sums, terms, strict=True)]
    # Each later term is at most half the one before.
    return [total + rest_after(term, fmpq(1, 2)) for total, term in zip(sums, terms, strict=True)]

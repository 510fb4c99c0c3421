"""The least root of Kendall's equation, T = z·h(s + λ − λT), h being the service's transform."""

from __future__ import annotations

from fractions import Fraction

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import Scalar, between, dyadic, magnitude, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import Near, OutOfReach, Value
from exactq.laws.service.abilities import Service
from exactq.numerics.roots import increasing_root
from exactq.numerics.special import power

_EVALUATIONS = 40  # about how many the search needs
_GUARD_BITS = 20  # so that the excess shows its sign beside the root
_MAX_GUESSED_BITS = 2000


def load_of(rate: Real, law: Service) -> Real | None:
    """λ·E[S], or None if that is infinite."""
    if rate == 0:
        return fmpq(0)
    return law.load(rate) if law.has_moment(1) else None


def root_cost(law: Service, bits: int) -> float:
    return _EVALUATIONS * law.weights_cost(1, bits)


def least_root(rate: Real, law: Service, s: Real, z: Real) -> Scalar:
    """The root in [−1, 1] that is nearest to 0, for s ≥ 0 and |z| ≤ 1; exact if it is rational."""
    load, push = load_of(rate, law), s + rate * (1 - z)
    if z == 0 or (push == 0 and load is not None and load <= 1):
        return scalar(z)
    if rate == 0:
        return scalar(z) * law.weights(scalar(s), 1)[0]

    # With θ = s + λ − λT, the excess is below 0 at θ = 0 (or just after it). It is convex for
    # z > 0 and increasing for z < 0, so it changes sign once.
    def excess(theta: arb) -> arb:
        return theta - ball(s) - ball(rate) * (1 - ball(z) * law.weights(theta, 1)[0])

    bits, highest = ctx.prec, ball(s + rate * (1 + abs(z)))
    # Near θ = 0 the excess cancels.
    distance = fmpq(1) if load is None else load - 1
    small = push / rate if push > 0 else distance * distance
    with working_precision(bits + max(-magnitude(scalar(small)), 0) + _GUARD_BITS):
        try:
            theta = increasing_root(excess, highest, bits)
        except OutOfReach:  # no sign shows at this precision
            return between(fmpq(-1), fmpq(1))
        # The first form is the narrower near 0, and the second near 1.
        forms = ball(z) * law.weights(theta, 1)[0], 1 - (theta - ball(s)) / ball(rate)
        root = min(forms, key=lambda form: magnitude(form.rad() if form.is_finite() else form))
    return _rational_root(root, rate, law, s, z) or root


def _rational_root(root: arb, rate: Real, law: Service, s: Real, z: Real) -> fmpq | None:
    """The simplest fraction near the ball, if it solves the equation exactly with θ > 0."""
    bits = min(ctx.prec // 2, _MAX_GUESSED_BITS)
    if law.gamma_mixture is None or not -bits < magnitude(root) < 2:
        return None
    middle = dyadic(root)
    near = Fraction(int(middle.p), int(middle.q)).limit_denominator(1 << (bits - 8))
    guess = fmpq(near.numerator, near.denominator)
    theta = s + rate * (1 - guess)
    if not isinstance(theta, fmpq) or not isinstance(z, fmpq) or theta <= 0:
        return None
    transform = law.weights(theta, 1)[0]
    return guess if isinstance(transform, fmpq) and z * transform == guess else None


def from_start(root: Scalar, start: int) -> Value:
    """root^start: each of the first customers begins a busy period of its own."""
    if isinstance(root, arb) and root > fmpq(1, 2):
        exponent = start * (root - 1).log1p()
        return Near(fmpq(1), exponent.expm1()) if exponent > -1 else exponent.exp()
    if root > 0 or root == 0:
        return power(root, start)
    return power(-root, start) * (-1) ** (start % 2) if root < 0 else arb(root) ** start

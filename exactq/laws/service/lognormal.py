"""The lognormal law: log S is normal, with the mean m and the standard deviation s."""

from __future__ import annotations

import math

from flint import arb, arb_series, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import (
    Scalar,
    magnitude,
    plus_or_minus,
    power_of_two,
    rough,
    working_precision,
)
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import Plan, degenerate, operations
from exactq.laws.service.abilities import Service
from exactq.laws.service.family import (
    POSITIVE,
    UNCHECKED,
    Algebra,
    Expression,
    Family,
    Formulas,
    Function,
    Piece,
)
from exactq.numerics.geometric_tail import aliasing_error, rest_after

_EXACT_ORDERS = 20  # up to here, a moment that happens to be rational is found to be so
_EXACT_EXPONENT = 10_000
_SUM_BITS = 16  # for the rounding errors of many nodes
_OPERATIONS_PER_NODE = 25


class Lognormal(Service):
    name = "lognormal"

    def __init__(self, m: Real, s: Real) -> None:
        self.m, self.s = self.arguments = (m, s)
        self._mean = exact.within_limits(exact.exp(m + s * s / 2))

    @property
    def mean(self) -> Real:
        return self._mean

    def moments(self, order: int) -> list[Scalar]:
        return [self._moment(n) for n in range(order + 1)]

    def _moment(self, n: int) -> Scalar:
        exponent = n * self.m + n * n * self.s * self.s / 2
        if n <= _EXACT_ORDERS and abs(ball(exponent)) < _EXACT_EXPONENT:
            return scalar(exact.exp(exponent))
        return ball(exponent).exp()

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        return [self._weight(k, arb(s)) for k in range(terms)]

    def weights_cost(self, terms: int, bits: int) -> float:
        nodes = bits * (1 + rough(ball(self.s)) * math.sqrt(bits) / 4)
        return operations(terms * nodes * _OPERATIONS_PER_NODE, bits)

    def _weight(self, k: int, x: arb) -> arb:
        """Centred at the integrand's peak, as in Asmussen, Jensen and Rojas-Nandayapa (2016)."""

        def peak() -> tuple[arb, arb]:
            """The a of `trapezoid_rule`, and the logarithm of the peak's height."""
            m, variance = ball(self.m), ball(self.s * self.s)
            w = (x * variance * (m + k * variance).exp()).lambertw()
            return w / variance, k * m + k * k * variance / 2 - w * (w + 2) / (2 * variance)

        bits, (a, exponent) = ctx.prec, peak()
        if not exponent.is_finite():
            return arb.nan()
        with working_precision(bits + _SUM_BITS + magnitude(1 + abs(a) + abs(exponent))):
            a, exponent = peak()
            integral = _skewed_gaussian_integral(a, ball(self.s), bits)
            return exponent.exp() * integral / arb.fac_ui(k)

    def _score(self, t: arb) -> arb:
        return (t.log() - ball(self.m)) / ball(self.s)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        if t[0].is_zero():  # the formula is singular there, so only two terms are known
            known = ball(self.mean) - t
            return arb_series([known[0], known[1], *[arb.nan()] * t.prec], prec=t.prec)
        if not t[0] > 0:
            return arb_series([arb.nan()] * t.prec, prec=t.prec)
        score = self._score(t[0])
        survival = _normal_cdf(-score)
        excess = ball(self.mean) * _normal_cdf(ball(self.s) - score) - t[0] * survival
        if t.prec == 1:
            return arb_series([excess], prec=1)
        # The excess's derivative is −(1 − G), and G′(t)·t′ is the normal density times score′.
        scores = (t.log() - ball(self.m)) / ball(self.s)
        rise = (-scores * scores / 2).exp() * scores.derivative() / (2 * arb.pi()).sqrt()
        return ((rise.integral() - survival) * t.derivative()).integral() + excess

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        if t == 0:
            return fmpq(0), fmpq(1)
        score = self._score(ball(t))
        return _normal_cdf(score), _normal_cdf(-score)

    def limited_mean(self, t: Real) -> Scalar:
        if t == 0:
            return fmpq(0)
        score = self._score(ball(t))
        return ball(self.mean) * _normal_cdf(score - ball(self.s)) + ball(t) * _normal_cdf(-score)

    def density(self, t: Real) -> arb:
        return arb(0) if t == 0 else super().density(t)

    def quantile(self, p: Real) -> Plan:
        def closed_form() -> arb:
            # The smaller tail keeps its relative accuracy.
            score = arb(2).sqrt() * ball(2 * min(p, 1 - p)).erfcinv()
            return (ball(self.m) + ball(self.s) * (score if 2 * p > 1 else -score)).exp()

        return degenerate(exact.exp(self.m) if 2 * p == 1 else closed_form)


def _normal_cdf(score: arb) -> arb:
    return (-score / arb(2).sqrt()).erfc() / 2


def _skewed_gaussian_integral(a: arb, s: arb, bits: int) -> arb:
    """The width and the step that make the rule's error about 2^−bits of the integral."""
    curvature = 1 + a * s * s
    nats = bits * arb.const_log2() + curvature.log()
    width = (2 * nats / curvature).sqrt().min(1 / s).mid()
    step = (2 * arb.pi() * width / (abs(_log_norm(a, s, width)) + nats)).mid()
    return trapezoid_rule(a, s, width, step, power_of_two(-bits) * step)


def _log_norm(a: arb, s: arb, width: arb) -> arb:
    """On |Im u| ≤ width < π/(2s), ∫|g| du/√(2π) ≤ exp(width²/2)/cos(s·width)^a."""
    return width * width / 2 - a * (s * width).cos().log()


def trapezoid_rule(a: arb, s: arb, width: arb, step: arb, small: arb) -> arb:
    """∫ g(u) du/√(2π) with g(u) = exp(−u²/2 − a·(exp(su) − 1 − su)), for a ≥ 0 and s > 0.

    The nodes are `step` apart, and end on each side once g is `small`.
    """
    if not s * width < arb.pi() / 2:  # `_log_norm` holds on no wider strip
        return arb.nan()
    # The whole rule errs by at most twice the norm over exp(2π·width/step) − 1.
    error = 2 * aliasing_error(_log_norm(a, s, width).exp(), 2 * arb.pi() * width / step)
    if not error.is_finite():
        return arb.nan()

    total = arb(1)
    for direction in (-step, step):
        count, term, before = 0, arb(1), arb(1)
        while term > small or count == 0:
            checkpoint()
            count += 1
            u = count * direction
            before, term = term, (-u * u / 2 - a * ((s * u).expm1() - s * u)).exp()
            total += term
        # g is log-concave, so no later ratio of terms is above the last one.
        total += rest_after(term, term / before)
    return total * step / (2 * arb.pi()).sqrt() + plus_or_minus(error)


def _formulas(algebra: Algebra, m: Expression, s: Expression) -> Formulas:
    def expectation(function: Function, since: Expression) -> Expression:
        def integrand(v: Expression) -> Expression:
            bell = algebra.exp(-((algebra.log(v) - m) ** 2) / (2 * s**2))
            return function(v) * bell / (v * s * algebra.power(2 * algebra.pi, algebra.one / 2))

        return algebra.integral(integrand, since, algebra.infinity)

    return Formulas(
        lambda n: algebra.exp(n * m + n**2 * s**2 / 2),
        lambda x: expectation(lambda v: algebra.exp(-x * v), 0),
        [Piece(0, algebra.infinity, lambda t: expectation(lambda v: v - t, t))],
    )


FAMILIES = [Family("lognormal", {"m": UNCHECKED, "s": POSITIVE}, Lognormal, _formulas)]

"""The customers who join during one service: the offspring of a branching process."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, fmpq

from exactq.core.arithmetic import Scalar, square_root
from exactq.core.exact import Real, ball, height, scalar
from exactq.core.limits import MAX_EXACT_BITS, watched
from exactq.laws.service.abilities import Service
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.gamma import Gamma, exponential_law
from exactq.numerics.series import Series, exponential
from exactq.numerics.special import binomial_term, negative_binomial_term, poisson_term, power
from exactq.queues.branching import kendall

_MAX_EXACT_SERIES_BITS = 10_000_000  # over all the terms of a series


class ClosedForm(NamedTuple):
    """A(w) = (1 − P + Pw)·(1 + load·(1 − w)/shape)^−shape, and its limit for a shape of None."""

    load: Real
    shape: Real | None
    feedback: Real = fmpq(0)

    def odds(self) -> arb:
        return arb(0) if self.shape is None else ball(self.load / self.shape)

    def with_slope(self, w: acb) -> tuple[acb, acb]:
        """A(w) and w·A′(w), for |w| below 1 + 1/odds."""
        load, feedback, base = ball(self.load), ball(self.feedback), 1 + self.odds() * (1 - w)
        arrivals = (load * (w - 1)).exp() if self.shape is None else base ** -ball(self.shape)
        value = (1 + feedback * (w - 1)) * arrivals
        return value, w * (feedback * arrivals + value * load / base)

    def saddle(self, mean: arb) -> arb:
        """The w > 0 at which w·A′(w)/A(w) is `mean`: the root of a·w² + b·w = c."""
        load, odds = ball(self.load), self.odds()
        p, q = ball(self.feedback), ball(1 - self.feedback)
        a = p * (load + (mean - 1) * odds)
        b = p * (1 + odds) * (1 - mean) + q * (load + mean * odds)
        c = mean * q * (1 + odds)
        return 2 * c / (b + (b * b + 4 * a * c).sqrt())


class Offspring:
    """Poisson arrivals during a service. Their generating function is A(w) = h(λ − λw)."""

    def __init__(self, rate: Real, law: Service) -> None:
        self.mean = kendall.load_of(rate, law)
        self.closed: ClosedForm | None = None
        # Only the load matters, and it may be rational where the two rates are not.
        if self.mean is not None and (rate == 0 or law.fixed_time is not None):
            rate, law = self.mean, Deterministic(fmpq(1))
            self.closed = ClosedForm(rate, None)
        elif form := law.gamma_form:
            rate, law = rate / form.rate, Gamma(form.shape, fmpq(1))
            self.closed = ClosedForm(rate * form.shape, form.shape)
        self.rate, self.law = rate, law

    def is_exact(self, services: int, terms: int) -> bool:
        """Whether `terms` coefficients of A^services are rationals of a practical size."""
        mixture = self.law.gamma_mixture
        if mixture is None or (phases := mixture.whole_shape) is None:
            return False
        size = (services * phases + terms) * sum(map(height, self.inputs()))
        return size <= MAX_EXACT_BITS and size * terms <= _MAX_EXACT_SERIES_BITS

    def inputs(self) -> tuple[Real, ...]:
        return self.rate, *self.law.arguments

    def probabilities(self, terms: int, *, exact: bool) -> Series:
        if self.rate == 0:
            return Series([fmpq(1) if exact else arb(1)], terms)
        rate = scalar(self.rate) if exact else ball(self.rate)
        return scaled_series(self.law.weights(rate, terms), rate)

    def total(self, count: int, services: int, *, exact: bool = True) -> Scalar:
        """P(`count` arrive during `services` services), for a law with a closed form."""
        assert self.closed is not None
        if self.closed.shape is None:
            return poisson_term(count, scalar(self.rate * services))
        odds = scalar(self.rate) if exact else ball(self.rate)
        return negative_binomial_term(count, scalar(self.closed.shape * services), odds)

    def total_steps(self, count: int) -> int:
        """The length of the sum in `total`."""
        return 0

    def has_moment(self, order: int) -> bool:
        return self.law.has_moment(order)

    def binomial_moments(self, order: int, *, exact: bool) -> list[Scalar]:
        """The coefficients of x to x^order in A(1 + x)."""
        factors = exponential(scalar(self.rate) if exact else ball(self.rate), order + 1)
        return [m * factor for m, factor in zip(self.law.moments(order), factors, strict=True)][1:]

    def root(self, z: Real) -> Scalar:
        """The root of T = z·A(T) that is nearest to 0."""
        return kendall.least_root(self.rate, self.law, fmpq(0), z)


class FeedbackOffspring(Offspring):
    """With exponential service, and the customer served as one more with probability P > 0."""

    def __init__(self, load: Real, feedback: Real) -> None:
        super().__init__(load, exponential_law(fmpq(1)))
        self.law = exponential_law(fmpq(1))
        self.feedback, self.mean = feedback, load + feedback
        self.closed = ClosedForm(load, fmpq(1), feedback)

    def inputs(self) -> tuple[Real, ...]:
        return self.rate, self.feedback

    def probabilities(self, terms: int, *, exact: bool) -> Series:
        own = Series([scalar(1 - self.feedback), scalar(self.feedback)], terms)
        return super().probabilities(terms, exact=exact) * own

    def total(self, count: int, services: int, *, exact: bool = True) -> Scalar:
        """A sum over the number j of returns, from j = count < services downwards."""
        size = (count + services) * sum(map(height, self.inputs()))
        view = scalar if exact and size <= MAX_EXACT_BITS // 4 else ball
        p, q, odds = view(self.feedback), view(1 - self.feedback), view(self.rate)
        step = q / p * odds / (1 + odds)
        nested: Scalar = fmpq(1)
        for j in watched(range(1, count + 1)):
            ways = fmpq(j * (services + count - j), (services - j + 1) * (count - j + 1))
            nested = 1 + ways * step * nested
        return nested * binomial_term(services, p, q, count) * power(1 / (1 + odds), services)

    def total_steps(self, count: int) -> int:
        return count

    def binomial_moments(self, order: int, *, exact: bool) -> list[Scalar]:
        arrivals = [fmpq(1), *super().binomial_moments(order, exact=exact)]
        return [this + scalar(self.feedback) * last for last, this in pairwise(arrivals)]

    def root(self, z: Real) -> Scalar:
        middle, last = 1 + self.rate - z * self.feedback, z * (1 - self.feedback)
        if z == 1:
            return scalar(last / max(last, self.rate))
        discriminant = middle * middle - 4 * self.rate * last
        return 2 * scalar(last) / (scalar(middle) + square_root(scalar(discriminant)))


def scaled_series(coefficients: list[Scalar], factor: Scalar) -> Series:
    """The series with these coefficients, at factor·x."""
    scaled, scale = [], factor * 0 + 1
    for coefficient in coefficients:
        scaled.append(coefficient * scale)
        scale *= factor
    return Series(scaled, len(scaled))

"""A service law of the user's own."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Protocol, runtime_checkable

from flint import arb, arb_poly, arb_series, ctx, fmpq

from exactq.core.arithmetic import Scalar, between, exact_power_of_two, magnitude, series_terms
from exactq.core.errors import InputError, PrecisionError, UndefinedError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import may_be_long
from exactq.core.parameters import in_range, shown
from exactq.core.reading import is_infinity, read_number
from exactq.laws.service.abilities import Service, tails_of

_DIVISION_WORDS = ("denominator", "division", "quotient")  # in what FLINT says of a zero divisor


@runtime_checkable
class ServiceLaw(Protocol):
    """The law of a service time S, as exactq needs it. Its results are as true as these are.

    The two formulas get a FLINT power series, and must use only its arithmetic and methods. That
    lets exactq differentiate them, and bound them over an interval.
    """

    @property
    def breakpoints(self) -> Sequence[object]:
        """The times, in increasing order, at which the formula of `excess` changes."""

    def moment(self, n: int, /) -> object:
        """E[Sⁿ], for n ≥ 1: a number, a formula or `math.inf`; from n = 2 on, also an `arb`."""

    def excess(self, t: arb_series, piece: int, /) -> arb_series:
        """E[max(S − t, 0)], for a t that is past exactly `piece` breakpoints."""

    def transform(self, s: arb_series, /) -> arb_series:
        """E[exp(−sS)], for s > 0."""


class Custom(Service):
    """A `ServiceLaw`, with what it returns checked."""

    arguments = ()

    def __init__(self, law: ServiceLaw) -> None:
        may_be_long()  # the user's code has no checkpoints
        self.law, self.name = law, type(law).__name__
        self.breakpoints = tuple(
            in_range("a breakpoint", read_number(point, "a breakpoint"), above=0)
            for point in law.breakpoints
        )
        if any(later <= earlier for earlier, later in pairwise(self.breakpoints)):
            raise InputError(f"the breakpoints of {self.name} must increase")

    def key(self) -> Hashable:
        return id(self.law)

    def has_moment(self, order: int) -> bool:
        return not is_infinity(self.law.moment(order))

    @cached_property
    def mean(self) -> Real:
        name, given = f"the mean of {self.name}", self.law.moment(1)
        if isinstance(given, arb):
            raise InputError(f"{name} must be exact: a number or a formula, not a ball")
        return in_range(name, read_number(given, name), above=0)

    def moments(self, order: int) -> list[Scalar]:
        given = [1, *map(self.law.moment, range(1, order + 1))]
        name = f"a moment of {self.name}"
        return [m if isinstance(m, arb) else scalar(read_number(m, name)) for m in given]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        return transform_weights(self.law.transform, s, terms)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        return _checked(lambda x: self.law.excess(x, piece), t)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        served, waiting = super().tails(t)
        if arb(served).is_finite():
            return served, waiting
        # The formula is singular at t, as t^(3/2) is at 0, so G is taken on each side of it.
        step = exact_power_of_two(magnitude(ball(t or self.mean)) - ctx.prec // 2)
        before = super().tails(t - step)[0] if t > 0 else fmpq(0)
        return tails_of(between(before, super().tails(t + step)[0]))

    def density(self, t: Real) -> arb:
        survival: Scalar = fmpq(1)  # just before t
        if t in self.breakpoints:
            with series_terms(2):
                near = arb_series([ball(t), 1], prec=2)
                survival = -self.excess(near, self.breakpoints.index(t))[1]
        if (t == 0 or t in self.breakpoints) and self.tails(t)[1] < survival:
            raise UndefinedError(f"there is no density at {shown(t)}, which is an atom")
        return super().density(t)

    def longest(self) -> Real | None:
        """The first breakpoint at which the excess is 0. No formula vanishes on part of a piece."""
        for point in self.breakpoints:
            excess = self.excess_near(point, 1)[0]
            if excess.is_zero():
                return point
            if not excess > 0:
                raise PrecisionError(f"cannot decide whether {self.name} ends at {shown(point)}")
        return None


def transform_weights(
    transform: Callable[[arb_series], object], s: Scalar, terms: int
) -> list[Scalar]:
    """The Taylor coefficients of x ↦ transform(s − x)."""
    series = _checked(transform, arb_series([arb(s), -1], prec=terms))
    weights: list[Scalar] = [series[k] for k in range(terms)]
    # With Poisson arrivals at the rate s, s^k times the k-th is the probability that k arrive.
    if any(weight < 0 for weight in weights) or arb_poly(weights)(arb(s)) > 1:
        raise InputError("transform is not that of a law: it gives a probability outside [0, 1]")
    return weights


def _checked(formula: Callable[[arb_series], object], argument: arb_series) -> arb_series:
    """A user's formula, with as many terms as its argument. A lost term would read as zero."""
    terms = argument.prec
    with series_terms(terms):
        try:
            result = formula(argument)
        except (ValueError, ZeroDivisionError) as error:
            if not any(word in str(error) for word in _DIVISION_WORDS):
                raise
            return arb_series([arb.nan()] * terms, prec=terms)  # a pole may be in the ball
    if isinstance(result, int):
        return arb_series([result], prec=terms)
    if not isinstance(result, arb_series):
        raise InputError(f"a formula must return an arb_series, not {type(result).__name__}")
    known = [result[k] if k < result.prec else arb.nan() for k in range(terms)]
    return arb_series(known, prec=terms)

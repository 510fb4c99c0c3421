"""mpmath's interval arithmetic, in a private context.

Only + − × ÷ and integer powers are used: mpmath 1.3's `exp`, `log` and real powers on intervals
can miss the true value. Intervals are compared only with intervals, since a comparison with a
plain number swallows Ctrl-C.
"""

from __future__ import annotations

import math
from functools import cache
from itertools import count
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq

from exactq.core.arithmetic import between, mpf_point
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint
from exactq.numerics.geometric_tail import geometric_tail

Interval: TypeAlias = Any  # mpmath has no type annotations


@cache
def _context() -> Any:
    from mpmath.ctx_iv import MPIntervalContext

    return MPIntervalContext()


def interval(value: Real | arb | int) -> Interval:
    """An interval around the value. Arithmetic on it follows Arb's precision as of this call."""
    from mpmath.libmp import from_man_exp

    context = _context()  # methods run under Arb's lock, which guards this context too
    context.prec = ctx.prec
    if isinstance(value, int):
        return context.mpf(value)
    if isinstance(value, fmpq):
        return context.mpf(int(value.p)) / context.mpf(int(value.q))
    ends = ball(value).lower(), ball(value).upper()
    return context.make_mpf(tuple(from_man_exp(*map(int, end.man_exp())) for end in ends))


def as_arb(value: Interval) -> arb:
    low, high = map(mpf_point, value._mpi_)
    return between(low, high) if low.is_finite() and high.is_finite() else arb.nan()


def up_to(bound: Interval) -> Interval:
    """The interval from 0 to the bound."""
    return _context().mpf([0, bound.b]) if bound.b > interval(0) else 0 * bound


def exp_minus(x: Interval, bits: int | None = None) -> Interval:
    """exp(−x) for x ≥ 0, as a power of a Taylor sum. It loses about log2(x) + √bits bits."""
    bits = bits or ctx.prec
    halvings = int(x.b).bit_length() + math.isqrt(bits)
    small, term, total = x / 2**halvings, interval(1), interval(0)
    negligible = interval(2) ** -bits
    for n in count(1):
        checkpoint()
        total += term
        term = term * small / n
        if term < negligible:
            break
    # small ≤ 1/2, so each later term is at most half of the one before.
    total += up_to(geometric_tail(term, interval(fmpq(1, 2))))
    for _ in range(halvings):
        total *= total
    return 1 / total


class PoissonWeights:
    """The Poisson probabilities of 0, 1, 2, …, with their running sum and a bound on the rest."""

    def __init__(self, mean: Interval) -> None:
        self.mean, self.n, self._median = mean, 0, int(mean.a)
        self._quarter = interval(fmpq(1, 4))  # the rest is larger before the median
        self.weight, self.before = exp_minus(mean), interval(0)  # P(= n) and P(< n)

    def advance(self) -> None:
        checkpoint()
        self.n += 1
        self.before += self.weight
        self.weight = self.weight * self.mean / self.n

    def may_stop(self, tolerance: Interval) -> bool:
        """False where a cheap look shows that `rest` is above the tolerance."""
        if self.n + 1 < self._median:
            return bool(tolerance.b > self._quarter)
        return bool((self.weight * self.mean).a <= (tolerance * (self.n + 1)).b)

    def rest(self) -> Interval:
        """A bound on P(> n): past the mean, the weights fall by mean/(n + 1) at least."""
        ratio = self.mean / (self.n + 1)
        plain = (1 - self.before - self.weight).b
        return min(plain, geometric_tail(self.weight * ratio, ratio).b)


def is_checked(n: int) -> bool:
    """Whether to look at the rest after term n: always at first, and then less and less often."""
    return n % (1 << (n >> 11).bit_length()) == 0

"""Hlynka and Yan's (2014) recursion for passage transforms, on any kind of number.

One step down from state k has the transform L(k) = μ / (λ + μ + s − λ·L(k + 1)). Writing
1 − L as a fraction N/D turns that into N' = s·D + λ·N and D' = μ·D + N', which neither divides
nor subtracts. It runs on rationals, real and complex balls, and power series.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from flint import acb, arb_series, ctx, fmpq, fmpq_series

from exactq.core.arithmetic import Scalar, square_root, working_precision
from exactq.core.exact import Real, ball
from exactq.core.limits import watched
from exactq.core.method import scalars
from exactq.numerics.contour import shifted_root
from exactq.queues.birth_death.chains import Segment

Number: TypeAlias = Any  # anything with the operations of a field
Steps: TypeAlias = Sequence[tuple[Number, Number]]  # birth and death rates, the far end first

LEAP_STEPS = 32  # about what one `leap` costs


def steps_of(segment: Segment, size: float, *others: Any) -> tuple[Steps, list[Scalar]]:
    """The segment's rates and some other inputs, all exact if a result `size` times longer is."""
    count = len(segment.births)
    numbers = scalars([*segment.births, *segment.deaths, *others], size * count)
    steps = list(zip(numbers[:count], numbers[count : 2 * count], strict=True))
    return steps[::-1], numbers[2 * count :]


def variable(like: Scalar) -> fmpq_series | arb_series:
    """The power series x, exact if `like` is."""
    return fmpq_series([0, 1]) if isinstance(like, fmpq) else arb_series([0, 1])


def telling_apart(birth: Real, death: Real) -> working_precision:
    """More precision, by what μ − λ loses. FLINT refuses to divide a series by a ball around 0."""
    extra = 0
    while birth < death:
        with working_precision(extra + 16):
            if ball(birth) < ball(death):
                break
        extra = 2 * extra + 32
    return working_precision(ctx.prec + extra)


def descend(steps: Steps, s: Number, d: Number, n: Number) -> tuple[Number, Number]:
    """The pair (D, N) below the steps, from the pair above them."""
    for birth, death in watched(steps):
        n = s * d + birth * n
        d = death * d + n
    return d, n


def leap(steps: Steps, s: Number, d: Number, n: Number) -> tuple[Number, Number]:
    """`descend` through equal steps, by squaring the matrix [[a, b], [c, e]] of one."""
    (birth, death), count = steps[0], len(steps)
    a, b, c, e = death + s, birth, s, birth
    while True:
        if count % 2:
            d, n = a * d + b * n, c * d + e * n
        count //= 2
        if not count:
            return d, n
        cross, trace = b * c, a + e
        a, b, c, e = a * a + cross, b * trace, c * trace, e * e + cross


def stretches(keys: Iterable[object]) -> list[tuple[slice, bool]]:
    """Each long run of equal keys, marked True, and the parts between them."""
    found: list[tuple[slice, bool]] = []
    end = 0
    for _, run in groupby(keys):
        begin, end = end, end + len(list(run))
        is_long = end - begin >= LEAP_STEPS
        if found and not (is_long or found[-1][1]):
            begin = found.pop()[0].start
        found.append((slice(begin, end), is_long))
    return found


def descent(steps: Steps) -> Callable[[Number, Number, Number], tuple[Number, Number]]:
    """`descend`, with a leap wherever many steps are one and the same object."""
    parts = [
        (leap if is_long else descend, steps[part]) for part, is_long in stretches(map(id, steps))
    ]

    def through(s: Number, d: Number, n: Number) -> tuple[Number, Number]:
        for cross, part in parts:
            d, n = cross(part, s, d, n)
        return d, n

    return through


def constant_tail(birth: Number, death: Number, stable: bool) -> Callable[[Number], Any]:
    """s ↦ (D, N) at the foot of an M/M/1 queue: the probabilistic root of its fixed point."""
    root = _discriminant_root(birth, death)
    excess, total = death - birth, death + birth

    def pair(s: Number) -> tuple[Number, Number]:
        rooted = s + root(s)
        # Two forms of the same fraction. Each is free of cancellation on its side of ρ = 1.
        return (rooted + excess, s + s) if stable else (rooted + total, rooted - excess)

    return pair


def _discriminant_root(birth: Number, death: Number) -> Callable[[Number], Number]:
    """s ↦ √((s + λ + μ)² − 4λμ), with its cut on the spectrum and nowhere else."""
    excess = death - birth
    if isinstance(birth, acb):
        width = 4 * (birth * death).sqrt()
        bottom = excess * excess / (birth + death + width / 2)
        return lambda s: shifted_root(s + bottom, width)

    def root(s: Number) -> Number:
        square = (s + 2 * (birth + death)) * s + excess * excess
        if isinstance(s, fmpq_series | arb_series):  # for moments, so under a stable load
            return (square / (excess * excess)).sqrt() * excess
        return square_root(square)

    return root


def top_pair(segment: Segment, steps: Steps) -> Callable[[Number], tuple[Number, Number]]:
    """s ↦ (D, N) above a closed segment."""
    if segment.endless:
        return constant_tail(*steps[0], stable=segment.births[-1] < segment.deaths[-1])
    return no_return


def no_return(s: Number) -> tuple[Number, Number]:
    """(D, N) above a state from which no birth comes back: (1, 1), in the same kind of number."""
    one = 1 + 0 * s
    return one, one


def passage_transform(segment: Segment, steps: Steps, start: int) -> Callable[[Number], Number]:
    """s ↦ E exp(−sT), where T is the time from `start` to the state below a closed segment."""
    above, below = steps[: segment.last - start], steps[segment.last - start :]
    deaths = math.prod(death for _, death in watched(below))
    top, to_start, to_end = top_pair(segment, steps), descent(above), descent(below)

    def transform(s: Number) -> Number:
        at_start, n = to_start(s, *top(s))
        # Each L(k) is μ(k)·D(k + 1)/D(k), so their product telescopes.
        at_end, _ = to_end(s, at_start, n)
        return deaths * at_start / at_end

    return transform

"""Hlynka and Yan's (2014) recursion for passage transforms, on any kind of number.

One step down from state k has the transform L(k) = μ / (λ + μ + s − λ·L(k + 1)). Writing
1 − L as a fraction N/D turns that into N' = s·D + λ·N and D' = μ·D + N', which neither divides
nor subtracts. It runs on rationals, real and complex balls, and power series.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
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
    return lambda s: (1 + 0 * s,) * 2


def passage_transform(segment: Segment, steps: Steps, start: int) -> Callable[[Number], Number]:
    """s ↦ E exp(−sT), where T is the time from `start` to the state below a closed segment."""
    above, below = steps[: segment.last - start], steps[segment.last - start :]
    deaths = math.prod(death for _, death in watched(below))
    top = top_pair(segment, steps)

    def transform(s: Number) -> Number:
        at_start, n = descend(above, s, *top(s))
        # Each L(k) is μ(k)·D(k + 1)/D(k), so their product telescopes.
        return deaths * at_start / descend(below, s, at_start, n)[0]

    return transform

"""The transform in time of E f(X(t)), by Hlynka and Yan's recursion from both ends of a segment.

It is the solution u of (s − Q)u = f. On either side of the start, u(k) is tied to its neighbour
nearer the start by D·u(k) = (D − N)·u(nearer) + gain.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

from flint import acb, arb

from exactq.core.exact import Real, ball, key_of
from exactq.core.limits import watched
from exactq.queues.birth_death.chains import Segment
from exactq.queues.birth_death.recursion import Steps, descent, leap, stretches, top_pair
from exactq.queues.birth_death.spectrum import complex_steps

_Part: TypeAlias = Callable[[acb, acb, acb, acb], tuple[acb, acb, acb]]
"""From s, and (D, N, gain) before some states, to (D, N, gain) after them."""


def resolvent(
    segment: Segment, start: int, weights: Sequence[Real], scale: arb
) -> Callable[[acb], acb]:
    """s ↦ ((s − scale·Q)⁻¹ f)(start), for a weight f that is 0 above the segment."""
    steps, here, sizes = complex_steps(segment, scale), segment.last - start, weights[::-1]
    (birth, death), own = steps[here], acb(ball(sizes[here]))
    top = top_pair(segment, steps)
    mirrored = {id(step): step[::-1] for step in steps}
    from_above = _arm(steps[:here], sizes[:here])
    from_below = _arm([mirrored[id(step)] for step in steps[:here:-1]], sizes[:here:-1])

    def at_start(s: acb) -> acb:
        escape_up, gain_up = from_above(s, *top(s))
        escape_down, gain_down = from_below(s, acb(1), acb(1))
        gain = own + birth * gain_up + death * gain_down
        value: acb = gain / (s + birth * escape_up + death * escape_down)
        return value

    return at_start


def _arm(steps: Steps, sizes: Sequence[Real]) -> Callable[[acb, acb, acb], tuple[acb, acb]]:
    """For an excursion to one side: 1 − its transform, and the weight that it gathers."""
    far = next((index for index, size in enumerate(sizes) if size), len(sizes))
    unweighted, steps, sizes = descent(steps[:far]), steps[far:], sizes[far:]
    rises = [after - before for before, after in pairwise(sizes)]
    bends = [None, *(key_of(after - before) for before, after in pairwise(rises)), None]
    parts = [
        _by_leap(steps[part], sizes[part.start - 1 : part.stop + 1])
        if is_long
        else _by_steps(steps[part], sizes[part])
        for part, is_long in stretches(zip(map(id, steps), bends, strict=False))
    ]

    def excursion(s: acb, d: acb, n: acb) -> tuple[acb, acb]:
        (d, n), gain = unweighted(s, d, n), acb(0)
        for part in parts:
            d, n, gain = part(s, d, n, gain)
        return n / d, gain / d

    return excursion


def _by_steps(steps: Steps, sizes: Sequence[Real]) -> _Part:
    weighted = [(*step, acb(ball(size))) for step, size in zip(steps, sizes, strict=True)]

    def through(s: acb, d: acb, n: acb, gain: acb) -> tuple[acb, acb, acb]:
        for away, toward, size in watched(weighted):
            gain = size * d + away * gain
            n = s * d + away * n
            d = toward * d + n
        return d, n, gain

    return through


def _by_leap(steps: Steps, sizes: Sequence[Real]) -> _Part:
    """Equal steps under a quadratic weight, whose `sizes` include one neighbour on each side.

    There p = f/s + Qf/s² + Q²f/s³ solves the equation, so u − p gathers no weight on the way.
    """
    away, toward = steps[0]
    drift, kept = toward - away, away ** len(steps)
    bend = acb(ball(sizes[0] - 2 * sizes[1] + sizes[2]))
    entering, leaving = (
        (acb(ball(size)), acb(ball(size - before))) for before, size in (sizes[:2], sizes[-2:])
    )

    def change(s: acb, d: acb, n: acb, size: acb, rise: acb) -> acb:
        """The gain of u − p less that of u: D·(p − the previous p) − N·p."""
        rise += drift * bend / s
        value: acb = (d * rise - n * (size + (drift * rise + toward * bend) / s)) / s
        return value

    def through(s: acb, d: acb, n: acb, gain: acb) -> tuple[acb, acb, acb]:
        gain = kept * (gain + change(s, d, n, *entering))
        d, n = leap(steps, s, d, n)
        return d, n, gain - change(s, d, n, *leaving)

    return through

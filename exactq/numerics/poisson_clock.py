"""The cdf of a time that lasts for E events of a Poisson process, from the transform E[z^E].

It is Σ P(E ≤ n)·Poisson(n; mean), the mean of E[z^E]/(1 − z)·exp(mean·(1/z − 1)) round a circle
|z| = r < 1. The trapezoid rule takes that mean, and only the nodes near z = r matter.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import acb, arb, ctx, fmpq

from exactq.core.arithmetic import TINY, between, plus_or_minus, power_of_two, working_precision
from exactq.core.limits import checkpoint
from exactq.numerics.geometric_tail import geometric_tail


def circle_size(mean: float, bits: int) -> int:
    """The nodes that bring the aliasing to 2^−bits: a power of 2, which near times share."""
    count, mean = 8, max(mean, TINY)
    while count < 2 * mean or count * (math.log(count / mean) - 1) + mean < 2 * bits * math.log(2):
        count *= 2
    return count


def nodes_that_matter(mean: float, bits: int) -> float:
    """About how many nodes are evaluated, for estimates."""
    count = circle_size(mean, bits)
    return count * min(0.5, math.sqrt(bits / max(mean, TINY)) / 4)


class Circle:
    """The rule on `count` nodes, with r^count = 2^−bits. It keeps the transform's values.

    `transform(z, tolerance)` encloses E[z^E] for |z| < 1, and aims at that absolute error.
    """

    def __init__(self, transform: Callable[[acb, arb], acb], count: int, bits: int) -> None:
        self._transform, self._count, self._bits = transform, count, bits
        self._nodes: list[tuple[acb, acb]] = []  # 1/z, and E[z^E]/(1 − z)

    def cdf(self, mean: Callable[[], arb]) -> arb:
        """The cdf at the time in which `mean()` events are expected."""
        count, bits = self._count, self._bits
        # The kernel rises to about 2^bits at most, and 1/(1 − z) to about `count`.
        with working_precision(ctx.prec + bits + 2 * count.bit_length()):
            events, r = mean(), arb(2) ** fmpq(-bits, count)
            total, small = arb(0), power_of_two(-bits)
            for k in range(count // 2 + 1):
                inverse, value = self._node(k, r)
                kernel = (events * (inverse - 1)).exp()
                # |kernel| falls with k, and no value is above 1/(1 − r).
                dropped = abs(kernel) / (1 - r)
                if dropped < small:
                    return total / count + plus_or_minus(dropped) + self._aliasing(events, r)
                total += (value * kernel).real * (2 if 0 < 2 * k < count else 1)
            return total / count + self._aliasing(events, r)

    def _node(self, k: int, r: arb) -> tuple[acb, acb]:
        if k == len(self._nodes):
            checkpoint()
            z = r * acb(fmpq(2 * k, self._count)).exp_pi_i()
            tolerance = power_of_two(-2 * self._bits) * (1 - r)
            self._nodes.append((1 / z, self._transform(z, tolerance) / (1 - z)))
        return self._nodes[k]

    def _aliasing(self, events: arb, r: arb) -> arb:
        """The rule adds P(E ≤ n + l·count)·Poisson(n)·r^(l·count) for each n, and each l but 0."""
        count = self._count
        later = geometric_tail(r**count, r**count)
        # For l < 0, n is at least −l·count. Chernoff's bound at count/events sums geometrically.
        fall = (events / (r * count)) ** count
        earlier = geometric_tail((count - events).exp() * fall, fall)
        return -between(fmpq(0), later + earlier)

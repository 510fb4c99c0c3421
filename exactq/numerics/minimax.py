"""Laplace inversion by the best rational approximation to exp(−x) on [0, ∞).

If |exp(−x) − Re Σ weight/(node + x)| ≤ ε for every x ≥ 0, and F(z) = ∫ dν(x)/(z + x), then

    |∫ exp(−x) dν(x) − Re Σ weight·F(node)| ≤ ε · variation.

That takes half the nodes of the parabola in `contour.py`. They cost seconds to find, so
`minimax.txt` keeps them, and `tests/numerics/test_minimax.py` proves the ε of each line.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from importlib import resources

from flint import acb, arb

from exactq.core.arithmetic import power_of_two, working_precision
from exactq.numerics.contour import Nodes, Transform

COUNTS = range(4, 33, 2)
_BITS_PER_NODE = 6.43  # each degree gains a factor of 9.289, and a node is two
_GUARD_BITS = 8


def minimax_count(bits: int) -> int | None:
    """The nodes that bring ε to about 2^(3 − bits), or None past the last rule."""
    if bits > _BITS_PER_NODE * 2 * COUNTS[-1]:  # which may be too large for a double
        return None
    count = max(2 * int((max(bits, 0) - 3) / (2 * _BITS_PER_NODE) + 1), COUNTS[0])
    return count if count in COUNTS else None


@cache
def minimax_rule(count: int) -> MinimaxRule:
    text = resources.files(__package__).joinpath("minimax.txt").read_text("ascii")
    return MinimaxRule(text.splitlines()[COUNTS.index(count)])


class MinimaxRule:
    """From a line: −log2 ε, a scale, and each node and weight in hexadecimal, times 2^scale."""

    def __init__(self, line: str) -> None:
        bits, scale, *words = line.split()
        self._error = power_of_two(-int(bits))
        self.precision = int(scale) + _GUARD_BITS
        parts = [arb((int(word, 16), -int(scale))) for word in words]
        numbers = list(map(acb, parts[::2], parts[1::2]))
        with working_precision(self.precision + 64):
            self.nodes = Nodes(numbers[::2], [z.sqrt() for z in numbers[::2]], numbers[1::2], 0)

    def error(self, poles: int = 0) -> arb:
        """ε. The rule does not serve a transform with poles at 0."""
        assert not poles
        return self._error

    def terms(self, transform: Transform) -> Iterator[list[acb]]:
        """weight · F(node), in one batch. The real part of their sum is the value at time 1."""
        yield transform(self.nodes)

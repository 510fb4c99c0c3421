"""Certified Laplace inversion: the trapezoid rule on the parabola z = m(1 + iu)².

It applies to a transform F that is real on the positive axis, and analytic off (−∞, 0] with

    |F(z)| ≤ variation · max(1, |z|^−poles) / dist(z, (−∞, 0]).

`docs/methods.md` derives the bounds. Time is scaled so that it runs from 1 to `span`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

from flint import acb, arb, ctx

from exactq.core.arithmetic import working_precision
from exactq.core.limits import checkpoint
from exactq.numerics.geometric_tail import aliasing_error, geometric_tail

T = TypeVar("T")
Transform: TypeAlias = Callable[["Nodes"], list[acb]]
"""weight · F(node) at each of some nodes. `pointwise` makes one from F."""

_MAX_KEPT_NODES = 1500  # more would fill the memory, so they are generated as needed
_TAPER_BITS = 400  # below this, a lower precision at the outer nodes saves no time
_RULE_GUARD_BITS = 10
_I = acb(0, 1)
_BATCH = 32  # nodes that share a precision


class Nodes(NamedTuple):
    points: list[acb]  # z, in the upper half-plane
    roots: list[acb]  # √z
    weights: list[acb]  # on the parabola, (2mh/π)·w·exp(z)
    negligible_bits: int  # how far these weights are below the first of all


def pointwise(function: Callable[[acb], acb]) -> Transform:
    return lambda nodes: list(map(operator.mul, nodes.weights, map(function, nodes.points)))


def shifted_root(z: acb, width: acb) -> acb:
    """√z·√(z + width) for z in the upper half-plane, where its argument is between 0 and π."""
    return (z * (-width - z)).sqrt() * _I


def node_count(bits: int, span: int = 1, poles: int = 0) -> int:
    """The nodes that bring the error to about variation · 2^(3 − bits)."""
    nats = (bits - 4 + 2 * poles * bits.bit_length()) * math.log(2)
    return max(4, math.ceil(nats * math.sqrt(8 * span + 1) / (2 * math.pi)))


@lru_cache(maxsize=64)
def rule(count: int, span: int = 1) -> Rule:
    """The rule with Weideman and Trefethen's (2007) m and h, which balance its three errors."""
    reach = math.sqrt(8 * span + 1)
    # The additions to the count balance the errors' constant factors too, which saves two nodes.
    return Rule(count, span, math.pi * (count + 4) / (4 * span * reach), reach / (count + 2.5))


class Rule:
    """Nodes u = (k + 1/2)h for k below `count`; those with u < 0 follow by symmetry."""

    def __init__(self, count: int, span: int, m: float, h: float) -> None:
        self.count, self.span = count, span
        # Short binary numbers make the nodes and their roots exact.
        self._root_of_m, self.h = _short(math.sqrt(m)), _short(h)
        self.m = arb(float(self._root_of_m) ** 2)
        # The sum cancels from weights of size exp(m·span) down to an error of exp(−2π/h).
        # Horner's rule in `at_time` widens complex balls by up to exp(m·(span − 1)) more.
        nats = 2 * math.pi / h + m * (2 * span - 1)
        self.precision = math.ceil(nats / math.log(2)) + _RULE_GUARD_BITS
        self._errors: dict[int, arb] = {}
        self._kept = list(self._generate()) if count <= _MAX_KEPT_NODES else None

    def error(self, poles: int = 0) -> arb:
        """A bound on the rule's error for a variation of 1, at every time from 1 to `span`."""
        if poles not in self._errors:
            with working_precision(53):
                inner = min(float(self.h) * (1 + 2 * poles) / (2 * math.pi), 0.5)
                outer = max(math.pi / float(self.span * self.m * self.h), 1.5)
                sides = self._aliasing(arb(inner), poles) + self._aliasing(arb(outer), poles)
                self._errors[poles] = (sides + self._dropped_nodes(poles)).upper()
        return self._errors[poles]

    def _aliasing(self, b: arb, poles: int) -> arb:
        # On the line w = b + iu the integrand's L¹ norm is at most
        # M = exp(span·m·b²) / (b√(πm)) · max(1, (m·b²)^−poles),
        # and that side of the strip adds at most M / (exp(2π|b − 1|/h) − 1).
        nearest = self.m * b * b
        norm = (self.span * nearest).exp() / (b * (arb.pi() * self.m).sqrt())
        norm *= (nearest**-poles).max(arb(1))
        return aliasing_error(norm, 2 * arb.pi() * abs(b - 1) / self.h)

    def _dropped_nodes(self, poles: int) -> arb:
        # Past the first dropped u > 1, the terms exp(m(1 − u²)) fall by exp(−2m·u·h) at least.
        u = (self.count + 0.5) * self.h
        gaussian = geometric_tail((self.m * (1 - u * u)).exp(), (-2 * self.m * u * self.h).exp())
        return 2 * self.h / arb.pi() * gaussian * (self.m**-poles).max(arb(1))

    def terms(self, transform: Callable[[Nodes], T]) -> Iterator[T]:
        """weight · F(node), in batches. The real part of their sum is the value at time 1."""
        full = ctx.prec
        for nodes in self._kept or self._generate():
            checkpoint()
            if full < _TAPER_BITS:
                yield transform(nodes)
            else:
                with working_precision(max(full - nodes.negligible_bits, 64)):
                    batch = transform(nodes)
                yield batch

    def at_time(self, terms: Sequence[acb], time: arb) -> arb:
        """The rule's value at a time from 1 to `span`, from its terms at time 1."""
        # Later times drop more nodes: `_dropped_nodes` holds from time·(u² − 1) ≥ last² − 1 on.
        h, earliest = float(self.h), max(1.0, float(time.lower()))
        u = math.sqrt(1 + (((self.count + 0.5) * h) ** 2 - 1) / earliest)
        terms = terms[: math.ceil(u / h)]  # half a step to spare, for the doubles' rounding
        # Term k gains exp((time − 1)·z_k). Horner's rule takes the ratios of these, from the last.
        rate = (time - 1) * self.m
        size, step, phase = self._progression(rate)
        ratio, back = phase * phase * step ** len(terms), acb(1 / step)
        total = acb(0)
        for term in reversed(terms):
            total = total * ratio + term
            ratio *= back
        return (total * phase).real * size

    def _progression(self, rate: arb) -> tuple[arb, arb, acb]:
        """exp(rate·w²) is size·phase at the first node, and gains step^k·phase² at the k-th."""
        curve = rate * self.h * self.h
        return (rate - curve / 4).exp(), (-2 * curve).exp(), acb(0, rate * self.h).exp()

    def _generate(self) -> Iterator[Nodes]:
        precision = max(self.precision + self.count // 32, 128)
        with working_precision(precision):
            size, step, phase = self._progression(self.m)
            size *= 2 * self.m * self.h / arb.pi()
            ratio, turn = step, phase * phase
        for first in range(0, self.count, _BATCH):
            u = first * float(self.h)
            batch = Nodes([], [], [], int(float(self.m) * u * u / math.log(2)))
            with working_precision(precision):
                for k in range(first, min(first + _BATCH, self.count)):
                    w = acb(1, (k + 0.5) * self.h)
                    batch.points.append(self.m * w * w)
                    batch.roots.append(self._root_of_m * w)
                    batch.weights.append(size * phase * w)
                    size, ratio, phase = size * ratio, ratio * step, phase * turn
            yield batch


def _short(value: float) -> arb:
    mantissa, exponent = math.frexp(value)
    return arb((round(mantissa * 2**20), exponent - 20))

"""Certified Laplace inversion: the trapezoid rule on the parabola z = m(1 + iu)².

It applies to a transform F that is real on the positive axis, and analytic off (−∞, 0] with

    |F(z)| ≤ variation · max(1, |z|^−poles) / dist(z, (−∞, 0]).

`docs/methods.md` derives the bounds. Time is scaled so that it runs from 1 to `span`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from flint import acb, acb_poly, arb, ctx

from exactq.core.arithmetic import working_precision
from exactq.core.limits import checkpoint

Transform: TypeAlias = Callable[[acb], acb]

_MAX_KEPT_NODES = 1500  # more would fill the memory, so they are generated as needed
_TAPER_BITS = 400  # below this, a lower precision at the outer nodes saves no time
_RULE_GUARD_BITS = 24


def node_count(bits: int, span: int = 1, poles: int = 0) -> int:
    """The nodes that bring the error to about variation · 2^−bits."""
    nats = (bits + 4 + 2 * poles * bits.bit_length()) * math.log(2)
    return max(4, math.ceil(nats * math.sqrt(8 * span + 1) / (2 * math.pi)))


@lru_cache(maxsize=64)
def rule(count: int, span: int = 1) -> Rule:
    return Rule(count, span)


class Rule:
    """Nodes u = (k + 1/2)h for k below `count`; those with u < 0 follow by symmetry."""

    def __init__(self, count: int, span: int) -> None:
        # Weideman and Trefethen's (2007) m and h, made short and binary so that nodes are exact.
        reach = math.sqrt(8 * span + 1)
        self.count, self.span = count, span
        self.h = _short(reach / count)
        self.m = _short(math.pi * count / (4 * span * reach))
        # The sum cancels from weights of size exp(m·span) down to an error of exp(−2π/h).
        nats = 2 * math.pi * count / reach + float(self.m) * span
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
        return norm * (nearest**-poles).max(arb(1)) / (2 * arb.pi() * abs(b - 1) / self.h).expm1()

    def _dropped_nodes(self, poles: int) -> arb:
        # Past the first dropped u > 1, Σ exp(m(1 − u²)) ≤ exp(m(1 − u²)) / (1 − exp(−2m·u·h)).
        u = (self.count + 0.5) * self.h
        gaussian = (self.m * (1 - u * u)).exp() / -(-2 * self.m * u * self.h).expm1()
        return 2 * self.h / arb.pi() * gaussian * (self.m**-poles).max(arb(1))

    def terms(self, transform: Transform) -> Iterator[acb]:
        """weight · F(node) for each node. The real part of their sum is the value at time 1."""
        full = ctx.prec
        for node, weight, negligible_bits in self._kept or self._generate():
            checkpoint()
            if full < _TAPER_BITS:
                yield weight * transform(node)
            else:
                with working_precision(max(full - negligible_bits, 64)):
                    term = weight * transform(node)
                yield term

    def at_time(self, terms: Sequence[acb], time: arb) -> arb:
        """The rule's value at a time from 1 to `span`, from its terms at time 1."""
        # Each term gains exp(δ·m(1 − u²)) · exp(2iδ·m·u), with δ = time − 1.
        rate = (time - 1) * self.m
        factor, ratio, step, phase = self._progression(rate)
        scaled = []
        for term in terms:
            scaled.append(term * factor)
            factor *= ratio
            ratio *= step
        return (acb_poly(scaled)(phase * phase) * phase).real

    def _progression(self, rate: arb) -> tuple[arb, arb, arb, acb]:
        """exp(rate(1 − u²)) at the first node, its first two ratios, and exp(i·rate·h)."""
        curve = rate * self.h * self.h
        step = (-2 * curve).exp()
        return (rate - curve / 4).exp(), step, step, acb(0, rate * self.h).exp()

    def _generate(self) -> Iterator[tuple[acb, acb, int]]:
        """Each node, its weight (2mh/π)·w·exp(z), and how many bits below the first that is."""
        precision = max(self.precision + self.count // 32, 128)
        with working_precision(precision):
            size, ratio, step, phase = self._progression(self.m)
            size *= 2 * self.m * self.h / arb.pi()
            turn = phase * phase
        for k in range(self.count):
            with working_precision(precision):
                w = acb(1, (k + 0.5) * self.h)
                node, weight = self.m * w * w, size * phase * w
                size, ratio, phase = size * ratio, ratio * step, phase * turn
            # At the last time the weights fall faster, but from higher: time 1 is the safe case.
            yield node, weight, int(float(self.m) * float(w.imag) ** 2 / math.log(2))


def _short(value: float) -> arb:
    mantissa, exponent = math.frexp(value)
    return arb((round(mantissa * 2**20), exponent - 20))

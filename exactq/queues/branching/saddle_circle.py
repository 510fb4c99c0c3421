"""Far coefficients of a function of T(z), where T = z·A(T), by the trapezoid rule on a circle.

With z = w/A(w), Cauchy's formula for the coefficient of zⁿ in T^r·g(T) is the coefficient of
w^(n−r) in g·(A − wA′)·A^(n−1). The sum of the coefficients up to zⁿ has A/(A − w) as a further
factor. Near the saddle point only a few nodes matter, however large n is.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from exactq.core.arithmetic import (
    NATS_PER_BIT,
    ROUGH_BITS,
    dyadic,
    magnitude,
    plus_or_minus,
    rough,
    working_precision,
)
from exactq.core.exact import ball
from exactq.core.limits import checkpoint
from exactq.core.method import OutOfReach, operations
from exactq.numerics.geometric_tail import aliasing_error
from exactq.queues.branching.offspring import ClosedForm

SETUP_SECONDS = 2e-3
_MAX_NODES = 400_000
_MAX_SHIFTS = 64
_SPARE_BITS = 16  # for the coefficient being smaller than the integrand's peak
_OPERATIONS_PER_BIT = 600  # of a usual integral, without g
_OPERATIONS_PER_NODE = 150


class Factor(NamedTuple):
    """g, which is analytic wherever A is, and a bound on |g| over the circle of a given radius."""

    value: Callable[[acb], acb]
    bound: Callable[[arb], arb]
    operations: int = 0  # what one value costs
    lost_bits: int = 0  # how far the bound may be above the values


ONE = Factor(lambda w: acb(1), lambda radius: arb(1))


def cost(n: int, bits: int, factor: Factor) -> float:
    bits += 2 * n.bit_length() + factor.lost_bits
    per_bit = _OPERATIONS_PER_BIT + 6 * factor.operations
    return SETUP_SECONDS + operations(bits * per_bit, 2 * bits)


class Coefficient:
    """The coefficient of w^degree, with degree ≥ 1, in the integrand for this n."""

    def __init__(self, law: ClosedForm, n: int, degree: int, g: Factor, *, summed: bool) -> None:
        self.law, self.n, self.degree, self.g, self.summed = law, n, degree, g, summed

    def cost(self, bits: int) -> float:
        """More than `cost` where |A| falls slowly round the circle, as for a small shape."""
        usual, nats = cost(self.n, bits, self.g), self._nats(bits)
        if self.law.shape is None or rough(ball(self.law.shape)) * self.n > nats:
            return usual
        with working_precision(ROUGH_BITS + self._size_bits()):
            _, step = self._geometry(nats)
            # |A|^n is about (angle/step)^−(n·shape), and the nodes are step/nats apart.
            angle = step * (nats / (ball(self.law.shape) * self.n)).exp()
            nodes = rough(nats * angle.min(arb.pi()) / (2 * arb.pi() * step))
        if not nodes < _MAX_NODES:
            return math.inf
        per_node = _OPERATIONS_PER_NODE + 6 * self.g.operations
        return max(usual, operations(nodes * per_node, 2 * bits))

    def _nats(self, bits: int) -> float:
        return NATS_PER_BIT * (bits + _SPARE_BITS + 2 * self.n.bit_length())

    def _size_bits(self) -> int:
        sizes = [self.law.load, self.law.shape or fmpq(1), 1 - self.law.feedback]
        return sum(abs(magnitude(ball(size))) for size in sizes if size) + 4 * self.n.bit_length()

    def integral(self, bits: int) -> tuple[arb, bool]:
        """The integral, and whether its circle encloses the pole at the least root of A = w."""
        nats = self._nats(bits)
        with working_precision(2 * ctx.prec + self._size_bits()):
            saddle, step = self._geometry(nats)
            radii = [(saddle * (k * step).exp()).mid() for k in (-1, 0, 1)]
            for _ in range(_MAX_SHIFTS):
                inner, middle, outer = radii
                encloses = self._side(inner, outer)
                if encloses is not None:
                    tolerance = self._size(saddle) * self.g.bound(saddle) * arb(-nats).exp()
                    if encloses:
                        tolerance *= self._value(saddle)[0] / saddle
                    nodes = self._nodes(radii, tolerance)
                    return self.rule(radii, nodes, tolerance.mid()), encloses
                radii = [(inner * (-step).exp()).mid(), inner, middle]
        raise OutOfReach("no circle clear of the poles was found")

    def _geometry(self, nats: float) -> tuple[arb, arb]:
        """The saddle point, and the logarithmic half width of an annulus. Both are heuristic."""
        mean = arb(fmpq(self.degree, self.n))
        saddle = self.law.saddle(mean)
        nudge = mean * (1 - mean + fmpq(1, self.n)) / 64
        variance = self.n * nudge / (saddle / self.law.saddle(mean - nudge)).log()
        step = (nats / 8 / variance).sqrt().min(arb(0.25))
        if self.law.odds() > 0:
            step = step.min(((1 + 1 / self.law.odds()) / saddle).log() / 4)
        return saddle.mid(), step.mid()

    def _value(self, radius: arb) -> tuple[arb, arb]:
        """A(w) and w·A′(w) at w = radius, or NaN past the singularity of A."""
        if not 1 + self.law.odds() * (1 - radius) > 0:
            return arb.nan(), arb.nan()
        value, slope = self.law.with_slope(acb(radius))
        return value.real, slope.real

    def _side(self, inner: arb, outer: arb) -> bool | None:
        """Whether the annulus is between the real roots of A = w, or below both; A is convex."""
        value, slope = self._value(outer)
        if not self.summed or (value > outer and slope < outer):
            return False
        return True if value < outer and self._value(inner)[0] < inner else None

    def _size(self, radius: arb) -> arb:
        return self._value(radius)[0] ** self.n / radius**self.degree

    def _bound(self, radius: arb) -> arb:
        """On this circle, the integrand is at most this times |A(w)|^(n−1)."""
        value, slope = self._value(radius)
        bound = self.g.bound(radius) * (value + slope) / radius**self.degree
        # (A − w)/(root − w) is 1 minus a positive series, so |A − w| is least at w = radius.
        return bound * value / abs(value - radius) if self.summed else bound

    def _edges(self, radii: list[arb]) -> list[tuple[arb, arb]]:
        """For each edge of the annulus, a bound on the integrand and the logarithmic distance."""
        inner, radius, outer = radii
        return [
            (self._bound(edge) * self._value(edge)[0] ** (self.n - 1), abs((edge / radius).log()))
            for edge in (inner, outer)
        ]

    def _nodes(self, radii: list[arb], tolerance: arb) -> int:
        wanted = arb.max(*((size / tolerance + 2).log() / gap for size, gap in self._edges(radii)))
        if not wanted.is_finite():
            raise OutOfReach("the saddle point is too close to a singularity")
        return 2 * int((dyadic(wanted) / 2).ceil()) + 1

    def rule(self, radii: list[arb], nodes: int, tolerance: arb) -> arb:
        """The integral on the middle circle, by an odd number of nodes, less the negligible."""
        # The rule adds the coefficients `nodes` apart, which Cauchy's estimate bounds on each edge.
        edges = self._edges(radii)
        error = sum((aliasing_error(size, nodes * gap) for size, gap in edges), arb(0))
        radius = radii[1]
        total, bound = arb(0), self._bound(radius)
        for j in range((nodes + 1) // 2):
            checkpoint()
            w = radius * acb(fmpq(2 * j, nodes)).exp_pi_i()
            value, slope = self.law.with_slope(w)
            power = value ** (self.n - 1)
            # |A| falls as w turns away from the positive axis, so this bounds every later node.
            if (rest := bound * abs(power)) < tolerance:
                error += rest
                break
            if j > _MAX_NODES:
                raise OutOfReach("the circle needs too many nodes")
            term = self.g.value(w) * (value - slope) * power / w**self.degree
            total += (term * value / (value - w) if self.summed else term).real * (2 if j else 1)
        return total / nodes + plus_or_minus(error)

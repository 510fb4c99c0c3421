"""The M/G/1 busy period at a large time or start: Bromwich's integral, by a saddle point.

Kendall's equation is solved by s = θ − λ + λ·h(θ), at which the transform is h(θ)^r. On a vertical
line in θ nothing is left to solve, and the trapezoid rule needs few nodes however large t is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import acb, arb

from exactq.core.arithmetic import NATS_PER_BIT, magnitude, plus_or_minus, working_precision
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint
from exactq.core.method import Goal, Method, OutOfReach, Plan, Value, operations
from exactq.laws.service.abilities import GammaMixture
from exactq.numerics.geometric_tail import aliasing_error
from exactq.numerics.roots import increasing_root
from exactq.queues.branching.served import Served

_MAX_SHIFTS = 64
_MAX_NODES = 1 << 19
_ORDINARY_BITS = 64  # of the first attempt at 15 digits
_SETUP_SECONDS = 3e-3
_GUARD_BITS = 96  # for the rounding errors of many nodes, and for choosing the strip
_BITS_PER_SIZE_BIT = 3  # t·s cancels at the saddle point, and more so for extreme inputs
_SPARE_BITS = 16  # the result's size, and the saddle point, are only estimates
_EVENTS_PER_CUSTOMER = 8  # what each first customer counts for, in deciding whether t is large
_NODE_OPERATIONS, _PHASE_OPERATIONS = 60, 40


class _Strip(NamedTuple):
    """The arguments of `Line.rule`, and what its choice has shown."""

    centre: arb
    gap: arb
    step: arb
    tolerance: arb
    passed: bool  # whether it is left of the pole at the largest root of s = 0
    nodes: int  # at most twice as many as the rule will take


class Line:
    """Time is scaled to make the slowest rate 1, and u = 1 + θ, so h = Σ p·(b/(u − 1 + b))^a."""

    def __init__(
        self, rate: Real, law: GammaMixture, start: int, t: Real, *, density: bool
    ) -> None:
        self._shape, self._unit = law.shape, law.slowest
        self._phases = [(p, b / self._unit, b / self._unit - 1) for p, b in law.branches]
        self._fastest = max(b for _, b, _ in self._phases)
        self._rate, self._time = rate / self._unit, t * self._unit
        self._start, self._density = start, density
        sizes = [size for size in (self._rate, self._shape, self._time, self._fastest) if size]
        self._size_bits = sum(abs(magnitude(ball(size))) for size in sizes) + start.bit_length()
        self._strips: dict[int, _Strip | None] = {}

    def plan(self, served: Served) -> Plan:
        """The method, where it reaches ordinary accuracy."""

        def run(goal: Goal) -> Value:
            strip = self._strip(goal.bits)
            if strip is None:
                raise OutOfReach("the line needs too many nodes")
            with working_precision(self._precision(goal.bits)):
                integral = self.rule(strip.centre, strip.gap, strip.step, strip.tolerance)
            return served.short_of_ending(integral) if strip.passed else integral

        def cost(goal: Goal) -> float:
            strip = self._strip(goal.bits)
            if strip is None:
                return math.inf
            work = strip.nodes * (_NODE_OPERATIONS + _PHASE_OPERATIONS * len(self._phases))
            return _SETUP_SECONDS + operations(work, self._precision(goal.bits))

        events = ball(self._time * (1 + self._rate)) + _EVENTS_PER_CUSTOMER * self._start
        offered = events > _ORDINARY_BITS and self._strip(_ORDINARY_BITS) is not None
        return [Method("saddle", run, cost, least_cost=_SETUP_SECONDS)] if offered else []

    def _precision(self, bits: int) -> int:
        return bits + _GUARD_BITS + _BITS_PER_SIZE_BIT * self._size_bits

    def _strip(self, bits: int) -> _Strip | None:
        if bits not in self._strips:
            with working_precision(self._precision(0)):
                self._strips[bits] = self._chosen_strip(bits)
        return self._strips[bits]

    def _chosen_strip(self, bits: int) -> _Strip | None:
        """Only its side of the pole is proved; any other choice is sound."""
        nats = NATS_PER_BIT * (bits + 2 * max(magnitude(ball(self._time)), 0) + _SPARE_BITS)
        a, saddle = ball(self._shape), self._saddle()
        h, fall, bend = self._derivatives(saddle)
        curvature = ball(self._rate * self._time) * bend
        curvature += self._start * (bend / h - fall * fall / (h * h))
        gap = (nats / 8 / curvature).sqrt().min(saddle / (4 + 4 * a)).mid()
        tolerance = (self._peak(saddle) * self._scale(saddle) * arb(-nats).exp()).mid()
        for shift in range(_MAX_SHIFTS):
            centre = (saddle + shift * gap).mid()
            if (passed := self._side(centre - gap, centre + gap)) is None:
                continue
            step = (2 * arb.pi() * gap / (self._edges(centre, gap) / tolerance + 2).log()).mid()
            bound, top = self._peak(centre) * self._norm(centre), self._at(acb(centre))[0].real
            for nodes in (1 << k for k in range(5, _MAX_NODES.bit_length())):
                if bound * self._fall(self._at(acb(centre, nodes * step))[0], top) < tolerance:
                    return _Strip(centre, gap, step, tolerance, passed, nodes)
            break
        return None

    def _saddle(self) -> arb:
        def slope(u: arb) -> arb:
            h, fall, _ = self._derivatives(u)
            return -(fall * (ball(self._rate) + self._start / (ball(self._time) * h))).log()

        return increasing_root(slope, arb(1), self._size_bits + _SPARE_BITS).mid()

    def _derivatives(self, u: arb) -> tuple[arb, arb, arb]:
        """h, −h′ and h″."""
        a, h, fall, bend = ball(self._shape), arb(0), arb(0), arb(0)
        for p, b, offset in self._phases:
            x = u + ball(offset)
            term = ball(p) * (ball(b) / x) ** a
            h, fall, bend = h + term, fall + term * a / x, bend + term * a * (a + 1) / (x * x)
        return h, fall, bend

    def _at(self, u: acb) -> tuple[acb, acb, acb]:
        """h, −h′ and s."""
        a, h, fall = ball(self._shape), acb(0), acb(0)
        for p, b, offset in self._phases:
            x = u + ball(offset)
            term = ball(p) * (x / ball(b)) ** -a
            h, fall = h + term, fall + term / x
        return h, a * fall, u - 1 + ball(self._rate) * (h - 1)

    def _side(self, left: arb, right: arb) -> bool | None:
        """Whether the strip is between the real roots of s, or right of both; s is convex."""
        if not left > 0:
            return None
        _, fall, s = self._at(acb(left))
        if self._density or (s.real > 0 and ball(self._rate) * fall.real < 1):
            return False
        return True if s.real < 0 and self._at(acb(right))[2].real < 0 else None

    def _peak(self, u: arb) -> arb:
        h, _, s = self._at(acb(u))
        return (ball(self._time) * s.real).exp() * h.real**self._start

    def _scale(self, u: arb) -> arb:
        """About the size of the result, as a multiple of the peak, but for powers of t."""
        return ball(self._unit) if self._density else u.min(arb(1))

    def _norm(self, u: arb) -> arb:
        """A bound on 1/2π times the integrand's L¹ norm on this line, as a multiple of its peak."""
        h, fall, s = (value.real for value in self._at(acb(u)))
        if self._density:
            size = self._start * ball(self._unit / self._time) * fall / h
        else:
            size = (1 + ball(self._rate) * fall) / abs(s)
        # From `reach` on, the factors that `_fall` leaves out fall like (reach/y)^(1 + a).
        reach = u + ball(self._fastest + self._rate)
        return size * reach * (1 + 1 / ball(self._shape)) / arb.pi()

    def _fall(self, h: acb, top: arb) -> arb:
        """A bound on |exp(ts)·h^(r−1)| from this point up, as a multiple of its real value."""
        size, arrivals = abs(h), ball(self._time) * ball(self._rate)  # |h| falls along the line
        return (arrivals * (size - top)).exp() * (size / top) ** (self._start - 1)

    def _edges(self, centre: arb, gap: arb) -> arb:
        return sum((self._peak(u) * self._norm(u) for u in (centre - gap, centre + gap)), arb(0))

    def rule(self, centre: arb, gap: arb, step: arb, tolerance: arb) -> arb:
        """The integral on the line Re u = centre, in a strip `gap` wide on each side."""
        rate, time = ball(self._rate), ball(self._time)
        scale = self._start * ball(self._unit / self._time)
        # Each edge of the strip adds at most its L¹ norm over exp(2π·gap/step) − 1.
        error = aliasing_error(self._edges(centre, gap), 2 * arb.pi() * gap / step)
        bound, top = self._peak(centre) * self._norm(centre), self._at(acb(centre))[0].real
        total = arb(0)
        for j in range(_MAX_NODES + 1):
            checkpoint()
            h, fall, s = self._at(acb(centre, j * step))
            # The density's integrand is the cdf's times s, integrated by parts.
            factor = scale * fall / h if self._density else (1 - rate * fall) / s
            total += ((time * s).exp() * h**self._start * factor).real * (2 if j else 1)
            # This bounds the sum over every later node.
            if j % 4 == 0 and not (rest := bound * self._fall(h, top)) > tolerance:
                return total * step / (2 * arb.pi()) + plus_or_minus(error + rest)
        raise OutOfReach("the line needs too many nodes")

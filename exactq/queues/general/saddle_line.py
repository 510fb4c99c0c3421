"""The M/G/1 busy period at large times, for gamma service: Bromwich's integral, by a saddle point.

Kendall's equation is solved by s = θ − λ + λ·h(θ), at which the transform is h(θ)^r. On a vertical
line in θ nothing is left to solve, and the trapezoid rule needs few nodes however large t is.
"""

from __future__ import annotations

import math

from flint import acb, arb, ctx

from exactq.core.arithmetic import magnitude, plus_or_minus, working_precision
from exactq.core.exact import Real, ball
from exactq.core.limits import checkpoint
from exactq.core.method import OutOfReach, operations
from exactq.numerics.roots import increasing_root
from exactq.queues.service.gamma import Gamma

_MAX_SHIFTS = 64
_MAX_NODES = 400_000


class Line:
    """Time is scaled to make the service's rate 1, and u = 1 + θ, so that h = u^−a."""

    def __init__(self, rate: Real, law: Gamma, start: int, t: Real, *, density: bool) -> None:
        self._rate, self._shape, self._time = rate / law.rate, law.shape, t * law.rate
        self._start, self._unit, self._density = start, law.rate, density
        sizes = self._rate, self._shape, self._time
        self._size_bits = sum(abs(magnitude(ball(size))) for size in sizes) + start.bit_length()

    def _nats(self, bits: int) -> float:
        return 0.7 * (bits + 2 * max(magnitude(ball(self._time)), 0) + 16)

    def decays(self, bits: int) -> bool:
        """Whether the integrand's floor, exp(−λt·h) of its peak, is low enough for these bits."""
        if not ball(self._time * (1 + self._rate)) > bits:
            return False
        arrivals = ball(self._rate * self._time) * self._saddle(16) ** -ball(self._shape)
        return bool(arrivals > 4 * self._nats(bits))

    def cost(self, bits: int) -> float:
        seconds = 3e-3 + operations(1500 * self._nats(bits), 2 * bits + 3 * self._size_bits)
        return seconds if self.decays(bits) else math.inf

    def _saddle(self, bits: int) -> arb:
        rate, a, time = ball(self._rate), ball(self._shape), ball(self._time)

        def slope(u: arb) -> arb:
            return (u / a).log() - (rate * u**-a + self._start / time).log()

        return increasing_root(slope, arb(1), bits + max(magnitude(a), 0)).mid()

    def integral(self, bits: int) -> tuple[arb, bool]:
        """The integral, and whether its line has passed the pole at the largest root of s = 0."""
        nats = self._nats(bits)
        with working_precision(2 * ctx.prec + 3 * self._size_bits):
            a, saddle = ball(self._shape), self._saddle(self._size_bits + 16)
            curvature = a * (ball(self._rate * self._time) * saddle**-a * (a + 1) + self._start)
            gap = (saddle * (nats / 8 / curvature).sqrt().min(1 / (4 + 4 * a))).mid()
            tolerance = (self._peak(saddle) * self._scale(saddle) * arb(-nats).exp()).mid()
            for shift in range(_MAX_SHIFTS):
                centre = (saddle + shift * gap).mid()
                if (passed := self._side(centre - gap, centre + gap)) is not None:
                    step = 2 * arb.pi() * gap / (self._edges(centre, gap) / tolerance + 2).log()
                    return self.rule(centre, gap, step.mid(), tolerance), passed
        raise OutOfReach("no line clear of the poles was found")

    def _at(self, u: acb) -> tuple[acb, acb, acb]:
        """h, s and ds/dθ."""
        rate, a = ball(self._rate), ball(self._shape)
        h = u**-a
        return h, u - 1 + rate * (h - 1), 1 - rate * a * h / u

    def _side(self, left: arb, right: arb) -> bool | None:
        """Whether the strip is between the real roots of s, or right of both; s is convex."""
        _, s, slope = self._at(acb(left))
        if self._density or (s.real > 0 and slope.real > 0):
            return False
        return True if s.real < 0 and self._at(acb(right))[1].real < 0 else None

    def _peak(self, u: arb) -> arb:
        h, s, _ = self._at(acb(u))
        return (ball(self._time) * s.real).exp() * h.real**self._start

    def _scale(self, u: arb) -> arb:
        """About the size of the result, as a multiple of the peak, but for powers of t."""
        return ball(self._unit) if self._density else u.min(arb(1))

    def _norm(self, u: arb) -> arb:
        """A bound on 1/2π times the integrand's L¹ norm on this line, as a multiple of its peak."""
        _, s, slope = self._at(acb(u))
        power = ball(self._shape) * self._start
        if self._density:
            size = power * ball(self._unit / self._time) / u
        else:
            size = (2 - slope.real) / abs(s.real)
        # From `reach` on, the factors other than the exponential fall like (reach/y)^(1 + power).
        reach = u + 1 + ball(self._rate)
        return size * reach * (1 + 1 / power) / arb.pi()

    def _edges(self, centre: arb, gap: arb) -> arb:
        return sum((self._peak(u) * self._norm(u) for u in (centre - gap, centre + gap)), arb(0))

    def rule(self, centre: arb, gap: arb, step: arb, tolerance: arb) -> arb:
        """The integral on the line Re u = centre, in a strip `gap` wide on each side."""
        time, power = ball(self._time), ball(self._shape) * self._start
        # Each edge of the strip adds at most its L¹ norm over exp(2π·gap/step) − 1.
        error = self._edges(centre, gap) / (2 * arb.pi() * gap / step).expm1()
        bound, top = self._peak(centre) * self._norm(centre), self._at(acb(centre))[0].real
        total = arb(0)
        for j in range(_MAX_NODES):
            checkpoint()
            u = acb(centre, j * step)
            h, s, slope = self._at(u)
            # The density's integrand is the cdf's times s, integrated by parts.
            factor = power * ball(self._unit) / (time * u) if self._density else slope / s
            total += ((time * s).exp() * h**self._start * factor).real * (2 if j else 1)
            # |h| falls along the line, so this bounds the sum over every later node.
            rest = bound * (time * ball(self._rate) * (abs(h) - top)).exp()
            if not rest > tolerance:
                return total * step / (2 * arb.pi()) + plus_or_minus(error + rest)
        raise OutOfReach("the line needs too many nodes")

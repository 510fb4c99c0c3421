"""The method "contour", for any quantity that is a mixture of decaying exponentials in time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable

from flint import acb, arb, fmpq

from exactq.core.arithmetic import Scalar, magnitude, plus_or_minus, working_precision
from exactq.core.exact import Real, ball
from exactq.core.limits import MAX_WORKING_BITS
from exactq.core.method import Goal, Method, Near, OutOfReach, once_per_goal, operations
from exactq.numerics.contour import Transform, node_count, rule

_CURVE_SPAN = 2  # on a curve, one contour serves the times from 2^k to 2^(k+1)
_CURVE_SHARE = 8  # about how many points share it
_SETUP_SECONDS = 20e-6


class Mixture(ABC):
    """value(t) = limit ± slack + exp(−decay·t) ∫ exp(−xt) dν(x), for a signed ν on [0, ∞)."""

    variation: arb  # at least the total variation of ν
    tolerance: arb  # the absolute error to aim for
    slack = arb(0)  # a bound on what a cut of the state space changes
    fading_slack = arb(0)  # a further such bound, which is multiplied by exp(−decay·t)
    poles = 0  # how many times the mixture is integrated in time, which needs a decay of 0
    side = 0  # the sign of value − limit, where a theorem gives it
    node_operations = 25.0  # what one value of the transform costs
    guard_bits = 0  # what its rounding errors cost

    def is_cut(self) -> bool:
        return not (self.slack.is_zero() and self.fading_slack.is_zero())

    @abstractmethod
    def limit(self) -> Scalar: ...

    @abstractmethod
    def decay(self) -> arb: ...

    @abstractmethod
    def transform(self, scale: arb) -> Transform:
        """z ↦ ∫ dν(x) / (z + scale·x)."""


Describe = Callable[[Goal, arb, int], Mixture]
"""The mixture that is good for the goal, from a first time to a multiple of it."""


def contour(t: Real, pace: Real, describe: Describe, key: Callable[[], Hashable]) -> Method:
    """The method, for a process whose events come at about the rate `pace`.

    `key()` identifies `describe` among the work that the points of a curve share.
    """

    @once_per_goal
    def inversion(goal: Goal) -> _Inversion:
        if goal.shared is None:
            return _Inversion(describe, goal, pace, t, 1)
        octave = _octave(t)
        return goal.reuse(
            (key(), octave, goal.bits, goal.retry, goal.width),
            lambda: _Inversion(describe, goal, pace, fmpq(2) ** octave, _CURVE_SPAN),
        )

    return Method("contour", lambda goal: inversion(goal).at(t), lambda g: inversion(g).seconds)


def _octave(t: Real) -> int:
    """The k with 2^k ≤ t < 2^(k+1)."""
    octave = magnitude(ball(t))
    while t < fmpq(2) ** octave:
        octave -= 1
    return octave


class _Inversion:
    """One contour, for the times from `first` to `span` · `first`. It is sampled when needed."""

    def __init__(self, describe: Describe, goal: Goal, pace: Real, first: Real, span: int) -> None:
        self.first, self.span = first, span
        self.terms: list[acb] | None = None
        self.seconds = math.inf
        time_bits = max(magnitude(ball(pace) * ball(first)), 0)  # what exp(−decay·t) loses
        with working_precision(64 + time_bits):
            time = ball(first)
            try:
                self.mixture = mixture = describe(goal, time, span)
            except OutOfReach:
                return
            size = mixture.variation * (-mixture.decay() * time).exp()
            bits = magnitude(size / mixture.tolerance)
        if goal.retry:  # the value may be beside a tie, where the sign of a tiny offset decides
            bits = max(bits, 64 + 2 * time_bits)
        if bits > MAX_WORKING_BITS:
            return
        self.count = node_count(bits, span, mixture.poles) if bits > 0 else 0
        self.outer_bits = goal.bits + time_bits + 30
        self.guard_bits = mixture.guard_bits + time_bits
        work = operations(self.count * mixture.node_operations, bits + self.guard_bits)
        self.seconds = _SETUP_SECONDS + (work if span == 1 else work / _CURVE_SHARE)

    def at(self, t: Real) -> Near:
        mixture = self.mixture
        if not self.count:
            # Nothing to invert: |∫ exp(−xt) dν(x)| ≤ variation is small enough.
            rest, precision = plus_or_minus(mixture.variation * self.span**mixture.poles), 0
        else:
            rest, precision = self._inverse(t)
        with working_precision(max(self.outer_bits, precision)):
            fading = (-mixture.decay() * ball(t)).exp()
            offset = rest * fading
            if mixture.is_cut():
                offset += plus_or_minus(mixture.slack + mixture.fading_slack * fading)
            return Near(mixture.limit(), offset, mixture.side)

    def _inverse(self, t: Real) -> tuple[arb, int]:
        nodes, mixture = rule(self.count, self.span), self.mixture
        precision = nodes.precision + self.guard_bits
        with working_precision(precision):
            if self.span == 1:
                total = sum(nodes.terms(mixture.transform(ball(t))), acb(0)).real
            else:
                if self.terms is None:
                    self.terms = list(nodes.terms(mixture.transform(ball(self.first))))
                total = nodes.at_time(self.terms, ball(t) / ball(self.first))
            return total + plus_or_minus(mixture.variation * nodes.error(mixture.poles)), precision

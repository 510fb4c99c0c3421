"""The method "contour", for any quantity that is a mixture of decaying exponentials in time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from itertools import chain

from flint import acb, arb, ctx, fmpq

from exactq.core.arithmetic import Scalar, magnitude, plus_or_minus, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import MAX_WORKING_BITS
from exactq.core.method import Attempt, Goal, Method, Near, OutOfReach, operations, prepared
from exactq.numerics.contour import Rule, Transform, node_count, rule
from exactq.numerics.minimax import MinimaxRule, minimax_count, minimax_rule

CURVE_SPAN = 2  # on a curve, one contour serves the times from 2^k to 2^(k+1)
_ZERO, _TWO = acb(0), fmpq(2)
_STATES = {"i", "j", "start"}  # a curve along these alone has only one time
_CURVE_SHARE = 8  # about how many points share it
_SETUP_SECONDS = 20e-6
_SUM_GUARD_BITS = 10  # for the rounding of limit + offset
_SETUP_BITS = 100  # enough that, at 15 digits, exp(−decay·t) is computed only once


class Mixture(ABC):
    """value(t) = limit ± slack + exp(−decay·t) ∫ exp(−xt) dν(x), for a signed ν on [0, ∞)."""

    variation: arb  # at least the total variation of ν
    tolerance: arb  # the absolute error to aim for
    # The parabola needs only the bound that this puts on the transform; `minimax` needs ν itself.
    is_spectral = False  # whether ν is proved to exist, with no poles
    slack = arb(0)  # a bound on what a cut of the state space changes
    fading_slack = arb(0)  # a further such bound, which is multiplied by exp(−decay·t)
    poles = 0  # how many times the mixture is integrated in time, which needs a decay of 0
    side = 0  # the sign of value − limit, where a theorem gives it
    node_operations = 25.0  # what one value of the transform costs
    guard_bits = 0  # what its rounding errors cost
    subtracts_rates = True  # whether they also grow with the time, as under a shift

    def is_cut(self) -> bool:
        return not (self.slack.is_zero() and self.fading_slack.is_zero())

    @abstractmethod
    def limit(self) -> Scalar: ...

    @abstractmethod
    def decay(self) -> arb: ...

    @abstractmethod
    def transform(self, scale: arb) -> Transform:
        """z ↦ ∫ dν(x) / (z + scale·x), divided by `factor`."""

    def factor(self) -> Scalar | int:
        return 1


Describe = Callable[[Goal, arb, int], Mixture]
"""The mixture that is good for the goal, from a first time to a multiple of it."""


def contour(t: Real, pace: Real, describe: Describe, key: Callable[[], Hashable]) -> Method:
    """The method, for a process whose events come at about the rate `pace`.

    `key()` identifies `describe` among the work that the points of a curve share.
    """

    def prepare(goal: Goal) -> Attempt:
        if goal.shared is None or goal.shared.varying <= _STATES:
            inversion = _Inversion(describe, goal, pace, t, 1)
        else:
            octave = octave_of(t)
            inversion = goal.reuse(
                (key(), octave, goal.bits, goal.retry, goal.width),
                lambda: _Inversion(describe, goal, pace, _TWO**octave, CURVE_SPAN),
            )
        return Attempt(inversion.seconds, lambda: inversion.at(t))

    return prepared("contour", prepare)


def octave_of(t: Real) -> int:
    """The k with 2^k ≤ t < 2^(k+1)."""
    octave = magnitude(scalar(t))
    while t < _TWO**octave:
        octave -= 1
    return octave


class _Inversion:
    """One contour, for the times from `first` to `span` · `first`. It is sampled when needed."""

    terms: list[acb] | None = None
    limit: Scalar | None = None
    seconds = math.inf

    def __init__(self, describe: Describe, goal: Goal, pace: Real, first: Real, span: int) -> None:
        self.first, self.span = first, span
        time_bits = max(magnitude(scalar(pace * first)), 0)  # what exp(−decay·t) loses
        self.precision = _SETUP_BITS + time_bits
        with working_precision(self.precision):
            time = ball(first)
            try:
                self.mixture = mixture = describe(goal, time, span)
            except OutOfReach:
                return
            self.fading = (-mixture.decay() * time).exp()
            bits = magnitude(mixture.variation * self.fading / mixture.tolerance)
        if goal.width is not None:  # a width is twice a radius, and has no spare bits
            bits += 5
        if goal.retry:  # the value may be beside a tie, where the sign of a tiny offset decides
            bits = max(bits, 64 + 2 * time_bits)
        if bits > MAX_WORKING_BITS:
            return
        fewest = minimax_count(bits) if span == 1 and mixture.is_spectral else None
        self.is_minimax = fewest is not None
        self.count = (fewest or node_count(bits, span, mixture.poles)) if bits > 0 else 0
        self.least_precision = goal.bits + _SUM_GUARD_BITS
        self.guard_bits = mixture.guard_bits + (time_bits if mixture.subtracts_rates else 0)
        work = operations(self.count * mixture.node_operations, bits + self.guard_bits)
        self.seconds = _SETUP_SECONDS + (work if span == 1 else work / _CURVE_SHARE)

    def at(self, t: Real) -> Near:
        mixture = self.mixture
        nodes = self._rule() if self.count else None
        precision = nodes.precision + self.guard_bits if nodes else 0
        with working_precision(max(precision, self.least_precision + self.guard_bits)):
            time = ball(t)
            if self.limit is None:
                self._find_constants(nodes)
                self.limit = mixture.limit()
            offset = self.error
            if nodes is not None:
                offset = self._inverse(nodes, time, precision) * self.factor + offset
            fading = self.fading if self.decay is None else (-self.decay * time).exp()
            offset *= fading
            if mixture.is_cut():
                offset += plus_or_minus(mixture.slack + mixture.fading_slack * fading)
            return Near(self.limit, offset, mixture.side)

    def _find_constants(self, nodes: Rule | MinimaxRule | None) -> None:
        """What all the times share. The decay is None where exp(−decay·t) is already known."""
        mixture = self.mixture
        self.decay = None if self.span == 1 and ctx.prec <= self.precision else mixture.decay()
        if nodes is None:
            # Nothing to invert: |∫ exp(−xt) dν(x)| ≤ variation is small enough.
            self.error = plus_or_minus(mixture.variation * self.span**mixture.poles)
        else:
            self.error = plus_or_minus(mixture.variation * nodes.error(mixture.poles))
            self.factor = mixture.factor()

    def _rule(self) -> Rule | MinimaxRule:
        return minimax_rule(self.count) if self.is_minimax else rule(self.count, self.span)

    def _inverse(self, nodes: Rule | MinimaxRule, time: arb, precision: int) -> arb:
        if precision < ctx.prec - 64:  # a small offset needs fewer bits than its limit
            with working_precision(precision):
                return self._inverse(nodes, time, precision)
        if self.span == 1 or isinstance(nodes, MinimaxRule):
            batches = nodes.terms(self.mixture.transform(time))
            return sum(chain.from_iterable(batches), _ZERO).real
        first = ball(self.first)
        if self.terms is None:
            self.terms = list(chain.from_iterable(nodes.terms(self.mixture.transform(first))))
        return nodes.at_time(self.terms, time / first)

"""The time that a chain takes from one state down to another: a busy period, or a first passage."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property, partial

from flint import acb, arb, fmpq

from exactq.core.arithmetic import (
    Scalar,
    dyadic,
    magnitude,
    power_of_two,
    series_terms,
    working_precision,
)
from exactq.core.exact import Real, ball
from exactq.core.limits import MAX_NUMBER_BITS
from exactq.core.method import INFINITE, Goal, Method, OutOfReach, Plan, degenerate, operations
from exactq.core.precision import approximate
from exactq.laws.law import Law, moments_from_series
from exactq.laws.quantile import continuous_quantile
from exactq.laws.time import TimeLaw
from exactq.numerics.contour import Transform, pointwise
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Segment
from exactq.queues.birth_death.cutting import Course, Window, rarity
from exactq.queues.birth_death.forward_methods import Observable
from exactq.queues.birth_death.open_chains import (
    Drift,
    Fate,
    fate,
    likelier_to_return,
    slower,
    squeeze,
)
from exactq.queues.birth_death.recursion import (
    Number,
    passage_transform,
    steps_of,
    telling_apart,
    variable,
)
from exactq.queues.birth_death.spectrum import (
    complex_steps,
    effort,
    gap,
    passage_variations,
    shift_guard,
    steps_as,
    time_bits,
)
from exactq.queues.birth_death.windowed_contour import Windowed, chain_methods

_FAR_EXPONENT = 200  # past exp(−this), a tail is cut by its decay and not by the time
_WIDENINGS = 6
_SPARE_BITS = 20  # for the part of the slowest mode that the decay does not explain


class Curve(Enum):
    CDF = "cdf"
    SF = "sf"
    PDF = "pdf"


class WayDown(Law):
    """What a chain gathers from `start` down to `target`, which it can reach: a time or a count."""

    def __init__(self, chain: Chain, start: int, target: int = 0) -> None:
        self.chain, self.start, self.target = chain, start, target

    @abstractmethod
    def _moment_series(self, segment: Segment, size: float) -> Number:
        """The series of E exp(x·what is gathered), on a closed segment."""

    @cached_property
    def _fate(self) -> Fate:
        found = fate(self.chain, self.target + 1, self.start)
        kept = found.segment.below_traps(self.start)
        return found if kept is found.segment else Fate(kept, Drift.UP)

    def has_moment(self, order: int) -> bool:
        return self._fate.drift is Drift.DOWN

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        def of(segment: Segment, size: float = math.inf) -> list[Scalar]:
            with series_terms(order + 1), telling_apart(segment.births[-1], segment.deaths[-1]):
                return moments_from_series(self._moment_series(segment, size).coeffs(), order)

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            return of(cut.reflected()), of(slower(self.chain, cut))

        known = self._fate.segment
        return squeeze(self._up_to, known.last, bracket, goal) if known.is_cut else of(known, order)

    def _up_to(self, last: int | None) -> Segment:
        """The states up to `last`, or else up to the chain's natural end."""
        return self.chain.segment(self.target + 1, self.start, last)


class Passage(WayDown, TimeLaw):
    def _moment_series(self, segment: Segment, size: float) -> Number:
        steps, _ = steps_of(segment, size)
        return passage_transform(segment, steps, self.start)(-variable(steps[0][0]))

    def moments_cost(self, order: int, goal: Goal) -> float:
        return operations(5 * (order + 10) * len(self._fate.segment.births), goal.bits)

    def finite_probability(self) -> Plan:
        return self.lst(ZERO)

    def lst(self, s: Real) -> Plan:
        chain, start = self.chain, self.start
        if not s and self._fate.drift is not Drift.UP:
            return degenerate(ONE)

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            upper = cut.reflected() if s else likelier_to_return(chain, cut)
            low, high = (transform_at(each, start, s, math.inf) for each in (cut.leaking(), upper))
            return [low], [high]

        def run(goal: Goal) -> Scalar:
            if s and chain.natural_end(start) is None:
                return squeeze(self._up_to, start, bracket, goal)[0]
            known = self._up_to(None) if s else self._fate.segment
            if known.is_cut:
                return squeeze(self._up_to, known.last, bracket, goal)[0]
            return transform_at(known, start, s)

        return [Method("formula", run)]

    def cdf(self, t: Real) -> Plan:
        return self.curve(Curve.CDF, t) if t else degenerate(ZERO)

    def sf(self, t: Real) -> Plan:
        return self.curve(Curve.SF, t) if t else degenerate(ONE)

    def pdf(self, t: Real) -> Plan:
        if t:
            return self.curve(Curve.PDF, t)
        return degenerate(self.chain.death(self.start) if self.start == self.target + 1 else ZERO)

    def curve(self, curve: Curve, t: Real) -> Plan:
        """The methods for a time above 0."""
        course = Course(self.chain, self.start, self.target, sink=True)
        observable = self._observable(curve)
        describe = partial(_PassageMixture, curve, course, observable)
        return chain_methods(course, observable, t, describe, curve)

    def _observable(self, curve: Curve) -> Observable:
        chain, start, target = self.chain, self.start, self.target
        if curve is Curve.SF:
            return Observable(lambda n: fmpq(n > target), lambda time: arb(1), ONE)
        rate = chain.death(target + 1)

        def size(time: arb) -> arb:
            events = ball(rate) * time
            last_step = (events if curve is Curve.CDF else ball(rate)) / (1 + events)
            return rarity(chain, start, target + 1, time) * last_step

        if curve is Curve.CDF:
            return Observable(lambda n: fmpq(n == target), size, ONE)
        return Observable(lambda n: rate if n == target + 1 else ZERO, size, rate)

    def quantile(self, p: Real) -> Plan:
        if not p:
            return degenerate(ZERO)
        if p == 1 or not self.ends_likelier_than(p):
            return degenerate(INFINITE)
        guess = (self.start - self.target) / self.chain.death(self.start)
        if self.has_moment(1):
            with suppress(OutOfReach):
                mean = approximate(self.mean(), 16)
                guess = dyadic(mean) if magnitude(mean) < MAX_NUMBER_BITS else guess
        return continuous_quantile(self, p, guess)


def transform_at(segment: Segment, start: int, s: Real, size: float = 1) -> Scalar:
    """The transform of the passage out of a closed segment, exact where it can be."""
    steps, (point,) = steps_of(segment, size, s)
    value: Scalar = passage_transform(segment, steps, start)(point)
    return value


class _PassageMixture(Windowed):
    """The density, or P(t < T < ∞), which is what the cdf lacks and the sf has to spare."""

    def __init__(
        self, curve: Curve, course: Course, observable: Observable, goal: Goal, time: arb, span: int
    ) -> None:
        self.curve = curve
        super().__init__(course, observable, goal, time, span)
        if not self.is_cut():
            self.side = -1 if curve is Curve.CDF else 1

    def variation_of_modes(self) -> arb:
        of_density, of_tail = passage_variations(self.segment, self.course.start)
        return of_density if self.curve is Curve.PDF else of_tail

    def vanishes(self) -> bool:
        return self.curve is Curve.PDF or (self.curve is Curve.SF and not self._overloaded())

    def _overloaded(self) -> bool:
        return self.segment.endless and self.segment.births[-1] > self.segment.deaths[-1]

    def _chance(self) -> Scalar:
        return transform_at(self.segment, self.course.start, ZERO) if self._overloaded() else ONE

    def limit(self) -> Scalar:
        if self.curve is Curve.PDF:
            return ZERO
        return self._chance() if self.curve is Curve.CDF else 1 - self._chance()

    def factor(self) -> int:
        return -1 if self.curve is Curve.CDF else 1

    def transform(self, scale: arb) -> Transform:
        lst = passage_transform(self.segment, complex_steps(self.segment, scale), self.course.start)
        shift = acb(self.decay() * scale)
        if self.curve is Curve.PDF:
            return pointwise(lambda z: lst(z - shift) / scale)
        chance = acb(self._chance())

        def tail(z: acb) -> acb:
            s = z - shift
            value: acb = (chance - lst(s)) / s
            return value

        return pointwise(tail)

    def widen(self, latest: arb, tolerance: arb) -> None:
        """Far in the tail of a long chain, bound the cut by the decay, whatever the time."""
        chain, start, first = self.course.chain, self.course.start, self.segment.first
        end, last = chain.natural_end(start), self.segment.last
        is_long = end is None or end > (last + 8) << _WIDENINGS
        if is_long and self.decay() * latest > _FAR_EXPONENT:
            level = tolerance / self._fading(latest)
            for _ in range(_WIDENINGS):
                last += last - first + 8
                if self._fits_by_decay(chain.segment(first, start, last), latest, level):
                    return
        super().widen(latest, tolerance)

    def _fits_by_decay(self, cut: Segment, latest: arb, level: arb) -> bool:
        chain = self.course.chain
        if not chain.beyond(cut.last + 1).drifts_down() or not cut.is_irreducible():
            return False
        longer = slower(chain, cut)
        rate = gap(longer, latest, None)
        lost = 2 * time_bits(longer, latest) + 2 * effort(cut) + shift_guard(cut, rate)
        with working_precision(lost + max(-2 * magnitude(level), 0) + 64):
            # P(T > t, and the cut is passed) ≤ exp(−γt)·E[exp(γT); it is passed], for the true
            # chain and the reflected one alike, and that mean is largest on the slower chain.
            whole, unpassed = (
                passage_transform(each, steps_as(each, ball), self.course.start)(-rate)
                for each in (longer, cut.leaking())
            )
            excess = (whole - unpassed).abs_upper()
        slack = excess * ball(self.observable.scale)
        if not (rate > 0 and slack < level * power_of_two(-_SPARE_BITS)):
            return False
        try:
            self._fit(Window(cut.reflected(), arb(0)))
        except OutOfReach:
            return False
        self._decay = min(self._decay, rate)
        self.fading_slack = slack
        return True

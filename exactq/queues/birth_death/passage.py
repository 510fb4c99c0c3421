"""The time that a chain takes from one state down to another: a busy period, or a first passage."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property

from flint import acb, arb, fmpq

from exactq.core.arithmetic import (
    Scalar,
    dyadic,
    magnitude,
    power_of_two,
    series_terms,
    working_precision,
)
from exactq.core.errors import PrecisionError
from exactq.core.exact import Real, ball
from exactq.core.limits import MAX_NUMBER_BITS
from exactq.core.method import (
    INFINITE,
    Goal,
    Method,
    Noted,
    OutOfReach,
    Plan,
    as_ball,
    degenerate,
    operations,
)
from exactq.core.precision import GUARD_BITS, approximate
from exactq.laws.exponential_mixture import contour
from exactq.laws.law import moments_from_series
from exactq.laws.quantile import continuous_quantile
from exactq.laws.time import TimeLaw
from exactq.numerics.contour import Transform, pointwise
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Segment
from exactq.queues.birth_death.cutting import Course, Window, rarity
from exactq.queues.birth_death.forward_methods import Observable, direct_methods
from exactq.queues.birth_death.open_chains import (
    Drift,
    Fate,
    likelier_to_return,
    returning_fate,
    slower,
    squeeze,
)
from exactq.queues.birth_death.recursion import passage_transform, steps_of, telling_apart, variable
from exactq.queues.birth_death.spectrum import (
    complex_steps,
    effort,
    gap,
    passage_variations,
    real_steps,
    shift_guard,
    time_bits,
)
from exactq.queues.birth_death.windowed_contour import Windowed

_FAR_EXPONENT = 200  # past exp(−this), a tail is cut by its decay and not by the time
_WIDENINGS = 6
_SPARE_BITS = 20  # for the part of the slowest mode that the decay does not explain


class Curve(Enum):
    CDF = "cdf"
    SF = "sf"
    PDF = "pdf"


class Passage(TimeLaw):
    """From `start` down to `target`, which it can reach."""

    def __init__(self, chain: Chain, start: int, target: int) -> None:
        self.chain, self.start, self.target = chain, start, target

    @cached_property
    def _fate(self) -> Fate:
        return returning_fate(self.chain, self.target + 1, self.start)

    def is_certain(self) -> bool:
        return self._fate.drift is not Drift.UP

    def has_moment(self, order: int) -> bool:
        return self._fate.drift is Drift.DOWN

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        segment, _, bound = self._fate
        if bound is None:
            return self._moments_of(segment, order)

        def bracket(cut: Segment) -> tuple[Sequence[Scalar], Sequence[Scalar]]:
            longer = slower(cut, self.chain.beyond(cut.last + 1))
            low, high = (self._moments_of(s, order, exact=False) for s in (cut.reflected(), longer))
            return low, high

        return squeeze(self._up_to, segment.last, bracket, goal)

    def moments_cost(self, order: int, goal: Goal) -> float:
        return operations(5 * (order + 10) * len(self._fate.segment.births), goal.bits)

    def _moments_of(self, segment: Segment, order: int, *, exact: bool = True) -> list[Scalar]:
        with series_terms(order + 1), telling_apart(segment.births[-1], segment.deaths[-1]):
            steps, _ = steps_of(segment, order if exact else math.inf)
            series = passage_transform(segment, steps, self.start)(-variable(steps[0][0]))
            return moments_from_series(series.coeffs(), order)

    def lst(self, s: Real) -> Plan:
        if not s:
            return self.finite_probability()

        def run(goal: Goal) -> Scalar:
            if self.chain.natural_end(self.start) is not None:
                return transform_at(self.chain.segment(self.target + 1, self.start), self.start, s)
            return self._squeezed(s, self.start, Segment.reflected, goal)

        return [Method("formula", run)]

    def finite_probability(self) -> Plan:
        if self.is_certain():
            return degenerate(ONE)
        segment, _, bound = self._fate

        def upper(cut: Segment) -> Segment:
            return likelier_to_return(cut, self.chain.beyond(cut.last + 1))

        def run(goal: Goal) -> Scalar:
            if bound is None:
                return transform_at(segment, self.start, ZERO)
            return self._squeezed(ZERO, segment.last, upper, goal)

        return [Method("formula", run)]

    def _squeezed(
        self, s: Real, last: int, upper: Callable[[Segment], Segment], goal: Goal
    ) -> Scalar:
        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            closings = cut.leaking(), upper(cut)
            low, high = (transform_at(each, self.start, s, math.inf) for each in closings)
            return [low], [high]

        return squeeze(self._up_to, last, bracket, goal)[0]

    def _up_to(self, last: int) -> Segment:
        return self.chain.segment(self.target + 1, self.start, last)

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
        by_contour = contour(
            t,
            self.chain.pace(self.start),
            lambda goal, time, span: _PassageMixture(curve, course, observable, goal, time, span),
            lambda: (self.chain.key(), self.start, self.target, curve),
        )
        return [by_contour, *direct_methods(course, observable, t)]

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
        if p == 1 or not self._ends_likelier_than(p):
            return degenerate(INFINITE)
        guess = (self.start - self.target) / self.chain.death(self.start)
        if self.has_moment(1):
            with suppress(OutOfReach):
                mean = approximate(self.mean(), 16)
                guess = dyadic(mean) if magnitude(mean) < MAX_NUMBER_BITS else guess
        return continuous_quantile(self, p, guess)

    def _ends_likelier_than(self, p: Real) -> bool:
        plan = self.finite_probability()
        for bits in (64, 1024, 16384):
            with working_precision(bits + GUARD_BITS), suppress(OutOfReach):
                chance = plan[0].run(Goal(bits))
                assert not isinstance(chance, Noted)
                if isinstance(chance, fmpq):
                    return chance > p
                margin = as_ball(chance) - ball(p)
                if margin > 0 or margin < 0:
                    return margin > 0
        raise PrecisionError("cannot decide whether p is below the probability of ending at all")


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
        bound = self.course.chain.beyond(cut.last + 1)
        if not bound.drifts_down() or not cut.is_irreducible():
            return False
        longer = slower(cut, bound)
        rate = gap(longer, latest, None)
        lost = 2 * time_bits(longer, latest) + 2 * effort(cut) + shift_guard(cut, rate)
        with working_precision(lost + max(-2 * magnitude(level), 0) + 64):
            # P(T > t, and the cut is passed) ≤ exp(−γt)·E[exp(γT); it is passed], for the true
            # chain and the reflected one alike, and that mean is largest on the slower chain.
            whole, unpassed = (
                passage_transform(each, real_steps(each), self.course.start)(-rate)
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

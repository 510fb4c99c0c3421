"""The number present at a time, from any state."""

from __future__ import annotations

from enum import Enum
from functools import partial

from flint import acb, arb, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import Goal, Method, OutOfReach, Plan, as_ball, bare, degenerate
from exactq.laws.exponential_mixture import Mixture
from exactq.laws.transient import TransientLaw
from exactq.numerics.contour import Transform, pointwise
from exactq.queues.birth_death.balance import balance_sums, every_state
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Segment
from exactq.queues.birth_death.cutting import Course, rarity, window
from exactq.queues.birth_death.forward_methods import Observable, with_whole_laws
from exactq.queues.birth_death.resolvent import resolvent
from exactq.queues.birth_death.spectrum import effort, has_equilibrium, rounding_guard, variation
from exactq.queues.birth_death.transition_row import with_rows
from exactq.queues.birth_death.windowed_contour import Windowed, chain_methods


class Event(Enum):
    """Where the number present is, beside a state j."""

    AT = "pmf"
    UP_TO = "cdf"
    ABOVE = "sf"

    def holds(self, n: int, j: int) -> bool:
        if self is Event.AT:
            return n == j
        return n <= j if self is Event.UP_TO else n > j


class Transient(TransientLaw):
    """The law of X(t), given X(0) = `start`."""

    def __init__(self, chain: Chain, t: Real, start: int) -> None:
        self.chain, self.t, self.start = chain, t, start

    def _is_still(self) -> bool:
        return not self.t or not self.chain.pace(self.start)

    def pmf(self, j: int) -> Plan:
        return self.chance(Event.AT, j)

    def cdf(self, j: int) -> Plan:
        return self.chance(Event.UP_TO, j)

    def sf(self, j: int) -> Plan:
        return self.chance(Event.ABOVE, j)

    def chance(self, event: Event, j: int) -> Plan:
        chain, start, t = self.chain, self.start, self.t
        at_first = event.holds(start, j)
        focus = j + 1 if start <= j and event is not Event.AT else j
        if self._is_still() or not chain.reaches(start, focus):
            return degenerate(fmpq(at_first))
        course, nearest = Course(chain, start, focus), start if at_first else focus
        observable = Observable(
            lambda n: fmpq(event.holds(n, j)), partial(rarity, chain, start, nearest), ONE
        )
        describe = partial(_WeightMixture, course, observable)
        by_contour, by_steps, by_matrix = chain_methods(course, observable, t, describe, event)
        if event is Event.AT:
            by_contour = with_rows(by_contour, chain, start, j, t)
            by_steps = with_whole_laws(by_steps, chain, start, j, t)
        return [by_contour, by_steps, by_matrix]

    def mean(self) -> Plan:
        return degenerate(fmpq(self.start)) if self._is_still() else self._moment(1)

    def variance(self) -> Plan:
        if self._is_still():
            return degenerate(ZERO)

        def by(first: Method, second: Method) -> Method:
            def run(goal: Goal) -> arb:
                mean, square = (as_ball(bare(each.run(goal))) for each in (first, second))
                return square - mean * mean

            return second._replace(run=run, cost=lambda goal: first.cost(goal) + second.cost(goal))

        return [by(*pair) for pair in zip(self._moment(1), self._moment(2), strict=True)]

    def _moment(self, power: int) -> Plan:
        chain, start = self.chain, self.start
        course = Course(
            chain, start, start, from_the_floor=True, growth=partial(_growth, chain, power)
        )

        def size(time: arb) -> arb:
            return arb(1) if start else rarity(chain, 0, 1, time)

        observable = Observable(lambda n: fmpq(n**power), size, ONE)

        def describe(goal: Goal, time: arb, span: int) -> Mixture:
            if chain.constant_from is not None:
                tolerance = observable.tolerance(goal, time)
                segment = window(course, time * span, tolerance, finite=False).segment
                if segment.endless:
                    return _DriftMixture(segment, start, power, tolerance, goal, time)
            mixture = _WeightMixture(course, observable, goal, time, span)
            if mixture.segment.endless:
                raise OutOfReach("the weight is not constant in the tail")
            return mixture

        return chain_methods(course, observable, self.t, describe, power)


def _growth(chain: Chain, power: int, cut: int, time: arb) -> arb:
    """A bound on E X^power up to the time, from any state up to cut + 1. `power` is 1 or 2."""
    if chain.capacity is not None:
        return arb(chain.capacity) ** power
    bound = chain.beyond(cut + 1)
    if bound.birth_high is not None:
        base, factor = ball(bound.birth_high), arb(1)
    elif bound.birth_slope is None:
        return arb.pos_inf()
    elif bound.ratio_high is not None and bound.ratio_high <= 1:
        # With y = max(n − cut − 1, 0), Q·y ≤ slope·(cut + 1) and Q·y² ≤ 2·slope·n.
        events = ball(bound.birth_slope) * time
        mean = (cut + 1) * (1 + events)
        return mean if power == 1 else (cut + 1 + (2 * events * mean).sqrt()) ** 2
    else:
        base, factor = ball(bound.birth_slope) * (cut + 1), (ball(bound.birth_slope) * time).exp()
    # New records come no faster than in a pure birth process with the rates base + slope·y,
    # whose mean is at most m = base·t·exp(slope·t) and whose variance is at most m·exp(slope·t).
    mean = base * time * factor
    return cut + 1 + mean if power == 1 else (cut + 1 + mean) ** 2 + mean * factor


class _WeightMixture(Windowed):
    """E f(X(t)) on a finite window, or under a constant tail where f is constant."""

    def _far_weight(self) -> Real:
        """The weight outside the segment: in the tail above it, or in a sink below it."""
        if self.segment.deaths[0]:
            return self.observable.weight(self.segment.first - 1)
        return self.observable.weight(self.segment.last + 1) if self.segment.endless else ZERO

    def _weights(self) -> list[Real]:
        far = self._far_weight()
        return [self.observable.weight(n) - far for n in self.segment.states]

    def variation_of_modes(self) -> arb:
        return variation(self.segment, self.course.start, self._weights())

    def vanishes(self) -> bool:
        return not has_equilibrium(self.segment) and not self._far_weight()

    def limit(self) -> Scalar:
        # Unshifted, the equilibrium is a mode like any other.
        if self.decay().is_zero() or not has_equilibrium(self.segment):
            return scalar(self._far_weight())
        weight = self.observable.weight
        total, mass = balance_sums(self.segment, lambda n, _: scalar(weight(n)), every_state)
        return total / mass

    def transform(self, scale: arb) -> Transform:
        of_weight = resolvent(self.segment, self.course.start, self._weights(), scale)
        if self.decay().is_zero():
            return pointwise(of_weight)
        shift, settled = acb(self.decay() * scale), acb(self.limit() - scalar(self._far_weight()))
        return pointwise(lambda z: of_weight(z - shift) - settled / (z - shift))


class _DriftMixture(Mixture):
    """E X(t) or E X(t)² under a constant tail, as the integral of the drift (Dynkin's formula).

    With the tail's rates λ and μ, Q·n = λ − μ + g(n) and Q·n² = 2(λ − μ)n + λ + μ + h(n),
    where g and h are 0 in the tail.
    """

    def __init__(
        self, segment: Segment, start: int, power: int, tolerance: arb, goal: Goal, time: arb
    ) -> None:
        if not segment.is_irreducible():
            raise OutOfReach("a zero rate leaves the chain without a symmetric form")
        self.segment, self.start, self.poles, self.tolerance = segment, start, power, tolerance
        self.drift = segment.births[-1] - segment.deaths[-1]
        self.pace = segment.births[-1] + segment.deaths[-1]
        rows = list(zip(segment.states, segment.births, segment.deaths, strict=True))
        self.g = [birth - death - self.drift for _, birth, death in rows]
        self.h = [
            2 * n * g + birth + death - self.pace
            for (n, birth, death), g in zip(rows, self.g, strict=True)
        ]
        drift = abs(ball(self.drift))
        self.variation = start + time * (drift + variation(segment, start, self.g))
        if power == 2:
            forcing = ball(self.pace) + variation(segment, start, self.h)
            self.variation = start**2 + time * (2 * drift * self.variation + forcing)
        self.node_operations = power * (50.0 + 10 * effort(segment))
        self.guard_bits = rounding_guard(segment, time, goal.bits, goal.retry)

    def limit(self) -> Scalar:
        return ZERO

    def decay(self) -> arb:
        return arb(0)

    def transform(self, scale: arb) -> Transform:
        start, drift, pace = self.start, ball(self.drift) * scale, ball(self.pace) * scale
        of_g, of_h = (resolvent(self.segment, start, f, scale) for f in (self.g, self.h))

        def mean(z: acb) -> acb:
            return (start + drift / z + scale * of_g(z)) / z

        def square(z: acb) -> acb:
            return (start**2 + 2 * drift * mean(z) + pace / z + scale * of_h(z)) / z

        return pointwise(mean if self.poles == 1 else square)

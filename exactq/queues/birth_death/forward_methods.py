"""The methods "uniformization" and "matrix", which run a finite window of a chain forward."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from flint import arb, fmpq

from exactq.core.arithmetic import magnitude, plus_or_minus, rough, working_precision
from exactq.core.exact import Real, ball, key_of
from exactq.core.limits import MAX_ATTEMPT_SECONDS, MAX_STATES, seconds_left
from exactq.core.method import Attempt, Goal, Method, OutOfReach, Plan, operations, prepared
from exactq.core.precision import GUARD_BITS
from exactq.numerics.uniformization import (
    matrix_mean,
    uniformized_law,
    uniformized_mean,
    uniformized_steps,
)
from exactq.queues.birth_death.chains import ONE, Chain
from exactq.queues.birth_death.cutting import Course, rarity, window
from exactq.queues.birth_death.transition_row import MAX_ROW_STATES, ROW_SHARE, row_top

_MAX_MATRIX_STATES = 400  # Arb cannot be interrupted inside one exponential
_MATRIX_SECONDS = 0.05  # added to its cost, so that it is not even sized up for easy requests
_MATRIX_GUARD_BITS = 40  # for the rounding in its products
_OPERATIONS_PER_STATE = 5
_WHOLE_LAW_COST = 1.4  # as a multiple of one state's
_TOLERANCE_MARGIN = 64


class Observable(NamedTuple):
    """A weight on the states, whose mean at a time is wanted."""

    weight: Callable[[int], Real]
    size: Callable[[arb], arb]  # a guess at that mean, from the time
    scale: Real  # the weight lies between 0 and this, unless the course gives its growth

    def tolerance(self, goal: Goal, time: arb) -> arb:
        """What each error term may be. It is well below the goal, as the size is only a guess."""
        return (goal.tolerance(self.size(time)) / _TOLERANCE_MARGIN).lower()


class _Setup:
    """The window that a goal needs, of at most `limit` states."""

    def __init__(
        self, course: Course, observable: Observable, t: Real, goal: Goal, limit: float
    ) -> None:
        self.start, self.weight, self.t, self.goal = course.start, observable.weight, t, goal
        time, scale = ball(t), ball(observable.scale)
        self.tolerance = observable.tolerance(goal, time)
        segment, slack = window(course, time, self.tolerance / scale, finite=True, limit=int(limit))
        self.segment, self.slack = segment.over_a_sink() if course.sink else segment, slack * scale
        fastest = max((ball(birth) + ball(death)).mid() for birth, death, _ in self.segment.runs)
        self.events = rough(fastest * time)

    def rates(self) -> tuple[list[arb], list[arb]]:
        """The births and the deaths, with t as the unit of time."""
        time, segment = ball(self.t), self.segment
        return [ball(x) * time for x in segment.births], [ball(x) * time for x in segment.deaths]

    def solve(self, bits: int, mean: Callable[..., arb], *more: arb) -> arb:
        with working_precision(bits):
            weights = [ball(self.weight(n)) for n in self.segment.states]
            value = mean(*self.rates(), weights, self.start - self.segment.first, *more)
            return value + plus_or_minus(self.slack)

    def steps_bits(self) -> int:
        return self.goal.bits + GUARD_BITS + int(self.events + 1).bit_length()

    def steps_cost(self) -> float:
        steps = uniformized_steps(self.events, -magnitude(self.tolerance))
        return steps * (len(self.segment.births) + 2) * _step_seconds(self.goal)


def direct_methods(course: Course, observable: Observable, t: Real) -> Plan:
    least_events = rough(ball(course.chain.pace(course.start) * t))

    def by_steps(goal: Goal) -> Attempt:
        affordable = max(MAX_ATTEMPT_SECONDS, seconds_left() or 0) / _step_seconds(goal)
        # A window takes about as many steps as it has states, or more.
        limit = min(affordable / (1 + least_events), 2 * affordable**0.5, MAX_STATES)
        setup = _Setup(course, observable, t, goal, limit)
        bits = setup.steps_bits()
        return Attempt(
            setup.steps_cost(), lambda: setup.solve(bits, uniformized_mean, setup.tolerance)
        )

    def by_matrix(goal: Goal) -> Attempt:
        setup = _Setup(course, observable, t, goal, _MAX_MATRIX_STATES)
        events = max(magnitude(setup.segment.fastest() * ball(t)), 0)
        bits = max(goal.bits, -magnitude(setup.tolerance)) + 2 * events + _MATRIX_GUARD_BITS
        products = (bits - goal.bits) / 2 + 2 * math.sqrt(bits)
        seconds = operations(products * len(setup.segment.births) ** 3, 4 * bits) / 16
        return Attempt(_MATRIX_SECONDS + seconds, lambda: setup.solve(bits, matrix_mean))

    least = least_events * 3 * operations(_OPERATIONS_PER_STATE, 64)
    return [
        prepared("uniformization", by_steps, min(least, 1e300)),
        prepared("matrix", by_matrix, _MATRIX_SECONDS),
    ]


def with_whole_laws(alone: Method, chain: Chain, start: int, j: int, t: Real) -> Method:
    """Uniformization for one state, which on a curve of states reads it from the whole law."""

    def prepare(goal: Goal) -> Attempt:
        if goal.shared is not None and "j" in goal.shared.varying:
            top = min(row_top(start, j), chain.capacity or MAX_STATES)
            bits = 1 << goal.bits.bit_length()  # coarse, so that the retries share a law too
            coarse = Goal(bits, None if goal.width is None else fmpq(2) ** -bits)
            key = "law", chain.key(), start, top, key_of(t), bits, goal.width is None
            law = goal.reuse(key, lambda: _Law(chain, start, top, t, coarse))
            if law.seconds < MAX_ATTEMPT_SECONDS:
                return Attempt(law.seconds / ROW_SHARE, lambda: law.pmf[j])
        return Attempt.by(alone, goal)

    return prepared(alone.name, prepare, alone.least_cost)


class _Law:
    """P(X(t) = j) for every j up to `top`, with an error that suits the rarest."""

    seconds = math.inf

    def __init__(self, chain: Chain, start: int, top: int, t: Real, goal: Goal) -> None:
        def rarest(time: arb) -> arb:
            return rarity(chain, start, top, time).min(rarity(chain, start, 0, time))

        if top <= MAX_ROW_STATES and chain.reaches(start, top) and chain.reaches(start, 0):
            course = Course(chain, start, top, from_the_floor=True)
            with suppress(OutOfReach):
                self._setup = _Setup(course, Observable(fmpq, rarest, ONE), t, goal, MAX_ROW_STATES)
                self.seconds = _WHOLE_LAW_COST * self._setup.steps_cost()

    @cached_property
    def pmf(self) -> list[arb]:
        whole = self._setup
        with working_precision(whole.steps_bits()):
            law = uniformized_law(*whole.rates(), whole.start, whole.tolerance)
            return [probability + plus_or_minus(whole.slack) for probability in law]


def _step_seconds(goal: Goal) -> float:
    return operations(_OPERATIONS_PER_STATE, goal.bits)

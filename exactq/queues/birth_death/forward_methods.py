"""The methods "uniformization" and "matrix", which run a finite window of a chain forward."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

from flint import arb, fmpq

from exactq.core.arithmetic import magnitude, plus_or_minus, rough, working_precision
from exactq.core.exact import Real, ball, key_of
from exactq.core.limits import MAX_ATTEMPT_SECONDS, MAX_STATES, seconds_left
from exactq.core.method import Goal, Method, OutOfReach, Plan, once_per_goal, operations
from exactq.core.precision import GUARD_BITS
from exactq.numerics.uniformization import (
    matrix_mean,
    uniformized_law,
    uniformized_mean,
    uniformized_steps,
)
from exactq.queues.birth_death.chains import ONE, Chain, Segment
from exactq.queues.birth_death.cutting import Course, rarity, window
from exactq.queues.birth_death.transition_row import (
    MAX_ROW_STATES,
    read_from_row,
    row_top,
)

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


class _Setup(NamedTuple):
    segment: Segment
    slack: arb
    tolerance: arb
    events: float  # the fastest total rate, times the time

    def rates(self, t: Real) -> tuple[list[arb], list[arb]]:
        """The births and the deaths, with t as the unit of time."""
        time, segment = ball(t), self.segment
        return [ball(x) * time for x in segment.births], [ball(x) * time for x in segment.deaths]

    def steps_precision(self, goal: Goal) -> working_precision:
        return working_precision(goal.bits + GUARD_BITS + int(self.events + 1).bit_length())

    def steps_cost(self, goal: Goal) -> float:
        steps = uniformized_steps(self.events, -magnitude(self.tolerance))
        return steps * (len(self.segment.births) + 2) * _step_seconds(goal)


def _set_up(
    course: Course, observable: Observable, t: Real, goal: Goal, limit: float
) -> _Setup | None:
    time, scale = ball(t), ball(observable.scale)
    tolerance = observable.tolerance(goal, time)
    try:
        segment, slack = window(course, time, tolerance / scale, finite=True, limit=int(limit))
    except OutOfReach:
        return None
    segment = segment.over_a_sink() if course.sink else segment
    fastest = max((ball(birth) + ball(death)).mid() for birth, death, _ in segment.runs)
    return _Setup(segment, slack * scale, tolerance, rough(fastest * time))


def direct_methods(course: Course, observable: Observable, t: Real) -> Plan:
    chain, start = course.chain, course.start
    least_events = rough(ball(chain.pace(start) * t))
    setup = partial(_set_up, course, observable, t)

    def solve(found: _Setup, mean: Callable[..., arb], *more: arb) -> arb:
        weights = [ball(observable.weight(n)) for n in found.segment.states]
        value = mean(*found.rates(t), weights, start - found.segment.first, *more)
        return value + plus_or_minus(found.slack)

    @once_per_goal
    def for_steps(goal: Goal) -> _Setup | None:
        affordable = max(MAX_ATTEMPT_SECONDS, seconds_left() or 0) / _step_seconds(goal)
        # A window takes about as many steps as it has states, or more.
        return setup(goal, min(affordable / (1 + least_events), 2 * affordable**0.5, MAX_STATES))

    def by_steps(goal: Goal) -> arb:
        found = for_steps(goal)
        assert found is not None
        with found.steps_precision(goal):
            return solve(found, uniformized_mean, found.tolerance)

    def cost_of_steps(goal: Goal) -> float:
        found = for_steps(goal)
        return math.inf if found is None else found.steps_cost(goal)

    for_matrix = once_per_goal(lambda goal: setup(goal, _MAX_MATRIX_STATES))

    def matrix_bits(found: _Setup, goal: Goal) -> int:
        events = max(magnitude(found.segment.fastest() * ball(t)), 0)
        return max(goal.bits, -magnitude(found.tolerance)) + 2 * events + _MATRIX_GUARD_BITS

    def by_matrix(goal: Goal) -> arb:
        found = for_matrix(goal)
        assert found is not None
        with working_precision(matrix_bits(found, goal)):
            return solve(found, matrix_mean)

    def cost_of_matrix(goal: Goal) -> float:
        if (found := for_matrix(goal)) is None:
            return math.inf
        bits = matrix_bits(found, goal)
        products = (bits - goal.bits) / 2 + 2 * math.sqrt(bits)
        return (
            _MATRIX_SECONDS + operations(products * len(found.segment.births) ** 3, 4 * bits) / 16
        )

    least = least_events * 3 * operations(_OPERATIONS_PER_STATE, 64)
    return [
        Method("uniformization", by_steps, cost_of_steps, least_cost=min(least, 1e300)),
        Method("matrix", by_matrix, cost_of_matrix, least_cost=_MATRIX_SECONDS),
    ]


def with_whole_laws(alone: Method, chain: Chain, start: int, j: int, t: Real) -> Method:
    """Uniformization for one state, which on a curve of states reads it from the whole law."""

    def shared(goal: Goal) -> _Law | None:
        if goal.shared is None or "j" not in goal.shared.varying:
            return None
        top = min(row_top(start, j), chain.capacity or MAX_STATES)
        bits = 1 << goal.bits.bit_length()  # coarse, so that the retries share a law too
        coarse = Goal(bits, None if goal.width is None else fmpq(2) ** -bits)
        key = "law", chain.key(), start, top, key_of(t), bits, goal.width is None
        law = goal.reuse(key, lambda: _Law(chain, start, top, t, coarse))
        return law if law.seconds < MAX_ATTEMPT_SECONDS else None

    return read_from_row(alone, shared, lambda law: law.pmf[j])


class _Law:
    """P(X(t) = j) for every j up to `top`, with an error that suits the rarest."""

    def __init__(self, chain: Chain, start: int, top: int, t: Real, goal: Goal) -> None:
        def rarest(time: arb) -> arb:
            return rarity(chain, start, top, time).min(rarity(chain, start, 0, time))

        self._start, self._t, self._goal, self._setup = start, t, goal, None
        if top <= MAX_ROW_STATES and chain.reaches(start, top) and chain.reaches(start, 0):
            course = Course(chain, start, top, from_the_floor=True)
            self._setup = _set_up(course, Observable(fmpq, rarest, ONE), t, goal, MAX_ROW_STATES)
        self.seconds = _WHOLE_LAW_COST * self._setup.steps_cost(goal) if self._setup else math.inf

    @cached_property
    def pmf(self) -> list[arb]:
        whole = self._setup
        assert whole is not None
        with whole.steps_precision(self._goal):
            law = uniformized_law(*whole.rates(self._t), self._start, whole.tolerance)
            return [probability + plus_or_minus(whole.slack) for probability in law]


def _step_seconds(goal: Goal) -> float:
    return operations(_OPERATIONS_PER_STATE, goal.bits)

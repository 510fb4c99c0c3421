"""The methods "uniformization" and "matrix", which run a finite window of a chain forward."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from exactq.core.arithmetic import magnitude, plus_or_minus, rough, working_precision
from exactq.core.exact import Real, ball
from exactq.core.limits import MAX_ATTEMPT_SECONDS, MAX_STATES, seconds_left
from exactq.core.method import Goal, Method, OutOfReach, Plan, once_per_goal, operations
from exactq.numerics.uniformization import matrix_mean, uniformized_mean, uniformized_steps
from exactq.queues.birth_death.chains import Segment
from exactq.queues.birth_death.cutting import Course, window

_MAX_MATRIX_STATES = 400  # Arb cannot be interrupted inside one exponential
_MATRIX_SECONDS = 0.05  # added to its cost, so that it is not even sized up for easy requests
_OPERATIONS_PER_STATE = 5


class Observable(NamedTuple):
    """A weight on the states, whose mean at a time is wanted."""

    weight: Callable[[int], Real]
    size: Callable[[arb], arb]  # a guess at that mean, from the time
    scale: Real  # the weight lies between 0 and this, unless the course gives its growth


class _Setup(NamedTuple):
    segment: Segment
    slack: arb
    tolerance: arb
    events: float  # the fastest total rate, times the time


def direct_methods(course: Course, observable: Observable, t: Real) -> Plan:
    chain, start = course.chain, course.start
    least_events = rough(ball(chain.pace(start) * t))

    def setup(goal: Goal, limit: float) -> _Setup | None:
        time, scale = ball(t), ball(observable.scale)
        tolerance = (goal.tolerance(observable.size(time)) / 64).lower()
        try:
            segment, slack = window(course, time, tolerance / scale, finite=True, limit=int(limit))
        except OutOfReach:
            return None
        segment = segment.over_a_sink() if course.sink else segment
        rates = zip(segment.births, segment.deaths, strict=True)
        fastest = max((ball(birth) + ball(death)).mid() for birth, death in rates)
        return _Setup(segment, slack * scale, tolerance, rough(fastest * time))

    def solve(found: _Setup | None, mean: Callable[..., arb], *more: arb) -> arb:
        assert found is not None
        segment, time = found.segment, ball(t)
        births = [ball(birth) * time for birth in segment.births]
        deaths = [ball(death) * time for death in segment.deaths]
        weights = [ball(observable.weight(n)) for n in segment.states]
        value = mean(births, deaths, weights, start - segment.first, *more)
        return value + plus_or_minus(found.slack)

    @once_per_goal
    def for_steps(goal: Goal) -> _Setup | None:
        affordable = max(MAX_ATTEMPT_SECONDS, seconds_left() or 0) / _step_seconds(goal)
        # A window takes about as many steps as it has states, or more.
        return setup(goal, min(affordable / (1 + least_events), 2 * affordable**0.5, MAX_STATES))

    def by_steps(goal: Goal) -> arb:
        found = for_steps(goal)
        assert found is not None
        with working_precision(goal.bits + 30 + int(found.events + 1).bit_length()):
            return solve(found, uniformized_mean, found.tolerance)

    def cost_of_steps(goal: Goal) -> float:
        if (found := for_steps(goal)) is None:
            return math.inf
        steps = uniformized_steps(found.events, -magnitude(found.tolerance))
        return steps * (len(found.segment.births) + 2) * _step_seconds(goal)

    for_matrix = once_per_goal(lambda goal: setup(goal, _MAX_MATRIX_STATES))

    def matrix_bits(found: _Setup, goal: Goal) -> int:
        events = max(magnitude(found.segment.fastest() * ball(t)), 0)
        return max(goal.bits, -magnitude(found.tolerance)) + 2 * events + 40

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


def _step_seconds(goal: Goal) -> float:
    return operations(_OPERATIONS_PER_STATE, goal.bits)

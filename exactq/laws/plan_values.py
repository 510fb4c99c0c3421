"""The value of one plan, for use inside the method of another."""

from __future__ import annotations

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar, working_precision
from exactq.core.exact import Irrational, Real, scalar, sign
from exactq.core.method import Goal, Infinity, Method, Near, Noted, OutOfReach, Plan, Value, as_ball
from exactq.core.precision import GUARD_BITS

_COMPARISON_BITS = (64, 256, 1024, 4096, 16384)


def value_at(plan: Plan, goal: Goal) -> Value:
    """One attempt, by the cheapest method."""
    method = plan[0] if len(plan) == 1 else min(plan, key=lambda each: each.cost(goal))
    outcome = method.run(goal)
    return outcome.value if isinstance(outcome, Noted) else outcome


def scalar_at(plan: Plan, goal: Goal) -> Scalar:
    """One attempt at a finite value."""
    value = value_at(plan, goal)
    return value if isinstance(value, fmpq) else as_ball(value)


def times(value: Value, factor: Scalar) -> Value:
    """value·factor, for a factor above 0."""
    if isinstance(value, Infinity):
        return value
    if isinstance(value, Near):
        return Near(value.anchor * factor, value.offset * factor, value.side)
    return factor * (scalar(value) if isinstance(value, Irrational) else value)


def product(plan: Plan, factor: Plan) -> Plan:
    """The methods of a plan, each multiplied by a value above 0."""

    def multiplied(method: Method) -> Method:
        return method._replace(
            run=lambda goal: times(value_at([method], goal), scalar_at(factor, goal))
        )

    return [multiplied(method) for method in plan]


def compare(plan: Plan, level: Real) -> int:
    """The sign of the plan's value less the level, by proof. Only an exact value can tie."""
    for bits in _COMPARISON_BITS:
        with working_precision(bits + GUARD_BITS):
            side = _side(value_at(plan, Goal(bits)), level)
        if side is not None:
            return side
    raise OutOfReach("a value is too close to the level given to show which is the larger")


def _side(value: Value, level: Real) -> int | None:
    if isinstance(value, Infinity):
        return 1
    if isinstance(value, int | fmpq | Irrational):
        return sign(value - level)
    if isinstance(value, Near):
        gap = arb(value.anchor - scalar(level)) + value.offset
    else:
        gap = value - scalar(level)
    if gap.is_zero():
        return 0
    return 1 if gap > 0 else -1 if gap < 0 else None

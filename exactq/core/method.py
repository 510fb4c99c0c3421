"""A method: a function from a goal to a value. The precision loop runs it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple, TypeAlias, TypeVar

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar, magnitude, power_of_two
from exactq.core.exact import Irrational, Real, ball, height, scalar
from exactq.core.limits import MAX_EXACT_BITS

T = TypeVar("T")

_MAX_SHARED = 256  # pieces of work kept for one curve
_CALL_SECONDS = 0.25e-6  # of one call from Python into Arb
_KILOBIT_SECONDS = 0.35e-6  # of the arithmetic in that call, at 1,024 bits
_PRODUCT_EXPONENT = 1.45  # a product takes a time of about bits^this


class Infinity(Enum):
    POSITIVE = "inf"
    NEGATIVE = "-inf"  # no quantity has this value, but a formula in quantities may


INFINITE = Infinity.POSITIVE


class Near(NamedTuple):
    """anchor + offset, for a value such as 0.25 − 10⁻⁴⁰⁰⁰.

    That lies almost on a rounding boundary, and an interval cannot show on which side. The
    offset's sign can, however small the offset is.
    """

    anchor: Scalar
    offset: arb
    side: int = 0  # the offset's sign, where a theorem gives it; 0 leaves it to the ball


Value: TypeAlias = int | fmpq | Irrational | arb | Near | Infinity
"""An `int` is a count, printed in full. A ball that is NaN says nothing, and is tried again."""


class Noted(NamedTuple):
    """A value with what its method reports of the run."""

    value: Value
    details: Mapping[str, int | str]


class SharedWork:
    """What the points of one curve keep for each other. No result depends on what is kept."""

    def __init__(self, varying: Collection[str] = ()) -> None:
        self.varying = frozenset(varying)  # the names that change from point to point
        self._kept: dict[Hashable, Any] = {}

    def reuse(self, key: Hashable, compute: Callable[[], T]) -> T:
        result: T | None = self._kept.pop(key, None)
        if result is None:
            result = compute()
            if len(self._kept) >= _MAX_SHARED:
                del self._kept[next(iter(self._kept))]  # the one unused for longest
        self._kept[key] = result
        return result


class Goal(NamedTuple):
    """How accurate one attempt should be. Missing it costs a retry, never a wrong digit.

    The method runs at a working precision a little above `bits`.
    """

    bits: int
    width: fmpq | None = None  # the absolute width allowed; None asks for `bits` relative bits
    retry: bool = False  # this method has already fallen short once
    shared: SharedWork | None = None

    def tolerance(self, size: Scalar) -> arb:
        """The truncation error to aim for in a value of about this size."""
        if self.width is not None:
            return arb(self.width).lower()
        return arb(size).abs_upper() * power_of_two(-self.bits)

    def missing_bits(self, value: arb) -> int | None:
        """How many bits the ball falls short by, or None if it does not even show its size."""
        if not value.is_finite():
            return None
        if self.width is not None:
            return magnitude(value.rad()) + 2 - magnitude(self.width)
        known = value.rel_accuracy_bits()
        return self.bits - known if known > 0 else None

    def reuse(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, done once for all the points of a curve. The key must determine it."""
        return compute() if self.shared is None else self.shared.reuse(key, compute)


class OutOfReach(Exception):
    """A method can do no better. `best` is what it did prove, if anything."""

    def __init__(self, reason: str, best: arb | None = None) -> None:
        super().__init__(reason)
        self.best = best


def _negligible(goal: Goal) -> float:
    return 0.0


class Method(NamedTuple):
    name: str
    run: Callable[[Goal], Value | Noted]
    cost: Callable[[Goal], float] = _negligible  # estimated seconds; it only guides the choice
    stands_in: bool = False  # whether it answers for any method that the user names
    by_name_only: bool = False  # whether "auto" passes it over
    least_cost: float = 0.0  # `cost` is not even asked while another method is cheaper than this


Plan: TypeAlias = Sequence[Method]
"""Every method that applies to one quantity at one set of parameters."""


class Attempt(NamedTuple):
    """One run of a method, set up for its goal."""

    seconds: float  # estimated
    run: Callable[[], Value | Noted]

    @staticmethod
    def by(method: Method, goal: Goal) -> Attempt:
        return Attempt(method.cost(goal), lambda: method.run(goal))


def prepared(name: str, prepare: Callable[[Goal], Attempt], least_cost: float = 0.0) -> Method:
    """A method whose cost shows only once it is set up. One that cannot be set up is never run."""
    latest: tuple[Goal, Attempt] | None = None

    def attempt(goal: Goal) -> Attempt:
        nonlocal latest
        if latest is None or latest[0] is not goal:
            try:
                latest = goal, prepare(goal)
            except OutOfReach:
                latest = goal, Attempt(math.inf, arb.nan)
        return latest[1]

    return Method(
        name, lambda g: attempt(g).run(), lambda g: attempt(g).seconds, least_cost=least_cost
    )


def operations(count: float, bits: int) -> float:
    """The estimated seconds of `count` operations on real balls, called from Python."""
    each = _CALL_SECONDS + _KILOBIT_SECONDS * (max(bits, 0) / 1024) ** _PRODUCT_EXPONENT
    return float(min(count, 1e300) * each)


def bare(outcome: Value | Noted) -> Value:
    return outcome.value if isinstance(outcome, Noted) else outcome


def as_ball(value: Value) -> arb:
    if isinstance(value, Near):
        return value.anchor + value.offset
    if isinstance(value, Infinity):
        return arb.pos_inf() if value is Infinity.POSITIVE else arb.neg_inf()
    return ball(value)


def scalars(values: Sequence[Real], size: float = 1) -> list[Scalar]:
    """The inputs of a formula: exact while its result stays practical, and otherwise balls.

    `size` is about how many times longer than its inputs the exact result is.
    """
    if size * max(map(height, values), default=0) <= MAX_EXACT_BITS:
        return [scalar(value) for value in values]
    return [ball(value) for value in values]


def formula(compute: Callable[..., Value], *inputs: Real, size: float = 1) -> Plan:
    """The plan of a closed form, which `compute` evaluates on `scalars(inputs, size)`."""
    return [Method("formula", lambda goal: compute(*scalars(inputs, size)))]


def degenerate(value: Real | Infinity | Callable[[], Value]) -> Plan:
    """The plan of an edge case such as t = 0, where no method has anything to do."""
    return [Method("formula", lambda goal: value() if callable(value) else value, stands_in=True)]


def deferred(name: str, plan: Callable[[], Plan], least_cost: float) -> Method:
    """One method of a plan that is seldom needed, and so is built only when it is considered."""

    def prepare(goal: Goal) -> Attempt:
        return Attempt.by(next(m for m in plan() if m.name == name or m.stands_in), goal)

    return prepared(name, prepare, least_cost)


def transformed(plan: Plan, change: Callable[[Value], Value]) -> Plan:
    """The same methods, with `change` applied to what each returns."""

    def wrap(method: Method) -> Method:
        def run(goal: Goal) -> Value | Noted:
            try:
                outcome = method.run(goal)
            except OutOfReach as stop:
                best = None if stop.best is None else as_ball(change(stop.best))
                raise OutOfReach(str(stop), best) from None
            if isinstance(outcome, Noted):
                return Noted(change(outcome.value), outcome.details)
            return change(outcome)

        return method._replace(run=run)

    return [wrap(method) for method in plan]


def complement(value: Value) -> Value:
    """1 − value, for a probability."""
    assert not isinstance(value, Infinity)
    if isinstance(value, Near):
        return Near(1 - value.anchor, -value.offset, -value.side)
    return Near(fmpq(1), -value) if isinstance(value, arb) else fmpq(1) - value

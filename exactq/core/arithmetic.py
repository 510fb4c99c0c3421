"""Arb's working precision, and exact views of its balls."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import ParamSpec, TypeAlias, TypeVar

from flint import arb, ctx, fmpq

from exactq.core.limits import (
    MAX_BUILT_BITS,
    QUICK_TERMS,
    QUICK_WORKING_BITS,
    TooLargeError,
    may_be_long,
)

Scalar: TypeAlias = fmpq | arb
"""A number in a formula that is written once and runs either exactly or on balls."""

P = ParamSpec("P")
T = TypeVar("T")

ROUGH_BITS = 64  # the precision of a size, an estimate, or a bound in which nothing cancels
NATS_PER_BIT = 0.7  # log 2, rounded up, for estimates
TINY = 1e-300  # stands in for 0 where an estimate divides by it
HUGE_BITS = 1 << 62  # a size that is past every limit

_PLANNING_TERMS = 10  # FLINT's default
_lock = threading.RLock()
_UNIT_BALL = arb(0, 1)


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # A child process would otherwise wait for ever on a lock held by a thread it does not have.
    os.register_at_fork(after_in_child=_renew_lock)


def flint_lock() -> threading.RLock:
    """The lock that a thread holds while it computes."""
    return _lock


class _Setting:
    """Change one of FLINT's settings inside a `with` block.

    They are global to the process, so the block holds a lock and restores the setting.
    """

    __slots__ = ("_held", "_saved", "_value")
    _name: str
    _quick: int

    def __init__(self, value: int) -> None:
        if value > self._quick:
            may_be_long()
        self._value = value

    def __enter__(self) -> None:
        # An inner block leaves the lock alone, so that an interrupt here cannot leak it.
        self._held = None if _lock._is_owned() else _lock  # type: ignore[attr-defined]
        if self._held:
            self._held.acquire()
        self._saved = getattr(ctx, self._name)
        setattr(ctx, self._name, self._value)

    def __exit__(self, *exception: object) -> None:
        setattr(ctx, self._name, self._saved)
        if self._held:
            self._held.release()


class working_precision(_Setting):
    """Arb's precision, in bits."""

    __slots__ = ()
    _name = "prec"
    _quick = QUICK_WORKING_BITS


class series_terms(_Setting):
    """How many coefficients FLINT's power series keep. They silently drop the rest."""

    __slots__ = ()
    _name = "cap"
    _quick = QUICK_TERMS


def isolated(function: Callable[P, T]) -> Callable[P, T]:
    """Run a function under the lock, with settings that owe nothing to the user's.

    Unlike a `with` block of a Python class, this cannot be left half undone by Ctrl-C.
    """

    @wraps(function)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
        with _lock:
            saved = ctx.prec, ctx.cap
            try:
                ctx.prec, ctx.cap = ROUGH_BITS, _PLANNING_TERMS
                return function(*arguments, **keywords)
            finally:
                ctx.prec, ctx.cap = saved

    return guarded


@lru_cache(maxsize=256)
def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def exact_power_of_two(exponent: int) -> fmpq:
    """2^exponent as a fraction. GMP would kill the process for one that does not fit in memory."""
    if abs(exponent) > MAX_BUILT_BITS:
        raise TooLargeError(f"it needs a number past the limit of {MAX_BUILT_BITS:,} bits")
    return fmpq(2) ** exponent


def dyadic(point: arb) -> fmpq:
    """The midpoint of a ball, exactly."""
    mantissa, exponent = point.mid().man_exp()
    return fmpq(mantissa) * exact_power_of_two(int(exponent))


def mpf_point(parts: tuple[int, int, int, int]) -> arb:
    """A number of mpmath, from its four parts, exactly."""
    from mpmath.libmp import to_float

    negative, mantissa, exponent, _ = parts
    if not mantissa:
        return arb(to_float(parts))  # zero, an infinity or NaN
    return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))


def plus_or_minus(bound: Scalar) -> arb:
    """A ball around 0 that holds every number of absolute value at most `bound`."""
    return _UNIT_BALL * bound


def between(low: Scalar, high: Scalar) -> arb:
    """A ball that holds every number from `low` to `high`."""
    return arb(low).union(arb(high))


def square_root(value: Scalar) -> Scalar:
    """The root of a non-negative number: exact if it is rational, and otherwise a ball."""
    if isinstance(value, arb):
        return value.nonnegative_part().sqrt()
    root = fmpq(value.p.isqrt(), value.q.isqrt())
    return root if root * root == value else arb(value).sqrt()


def rational_root(value: fmpq, degree: int) -> fmpq | None:
    """The root of a positive number, if it is rational."""
    root = value if degree == 1 else fmpq(value.p.root(degree), value.q.root(degree))
    return root if root**degree == value else None


def magnitude(value: Scalar) -> int:
    """About log2 |value|, never below it, for heuristics. Zero counts as very small."""
    if isinstance(value, fmpq):
        return value.p.bit_length() - value.q.bit_length() + 1 if value else -HUGE_BITS
    if not value.is_finite():
        return HUGE_BITS
    mantissa, exponent = value.abs_upper().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -HUGE_BITS


def rough(value: Scalar) -> float:
    """A double near `value`, kept within ±1e150 so that cost estimates cannot overflow."""
    return max(-1e150, min(1e150, float(arb(value))))

"""Arb's working precision, and exact views of its balls."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TypeAlias

from flint import arb, ctx, fmpq

Scalar: TypeAlias = fmpq | arb
"""A number in a formula that is written once and runs either exactly or on balls."""

_lock = threading.RLock()
_UNIT_BALL = arb(0, 1)


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # A child process would otherwise wait for ever on a lock held by a thread it does not have.
    os.register_at_fork(after_in_child=_renew_lock)


class working_precision:
    """Set Arb's precision inside a `with` block.

    The setting is global to the process, so the block holds a lock and restores it.
    """

    __slots__ = ("_bits", "_held", "_saved")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        self._held = _lock
        self._held.acquire()
        self._saved = ctx.prec
        ctx.prec = self._bits

    def __exit__(self, *exception: object) -> None:
        ctx.prec = self._saved
        self._held.release()


@contextmanager
def series_terms(terms: int) -> Iterator[None]:
    """Keep `terms` coefficients of FLINT's power series, which silently drops the rest."""
    with _lock:
        saved, ctx.cap = ctx.cap, terms
        try:
            yield
        finally:
            ctx.cap = saved


@lru_cache(maxsize=256)
def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def dyadic(point: arb) -> fmpq:
    """The midpoint of a ball, exactly."""
    mantissa, exponent = point.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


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


def magnitude(value: Scalar) -> int:
    """About log2 |value|, never below it, for heuristics. Zero counts as very small."""
    if isinstance(value, fmpq):
        return value.p.bit_length() - value.q.bit_length() + 1 if value else -(1 << 62)
    if not value.is_finite():
        return 1 << 62
    mantissa, exponent = value.abs_upper().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -(1 << 62)


def rough(value: Scalar) -> float:
    """A double near `value`, kept within ±1e150 so that cost estimates cannot overflow."""
    return max(-1e150, min(1e150, float(arb(value))))

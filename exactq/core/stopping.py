"""Time limits that hold even inside one long call into FLINT or sympy.

No signal reaches such a call, so slow work runs in a child process, which can be killed. Quick
work does not pay for that: it starts in this process, and moves only when it may be long.
"""

from __future__ import annotations

import math
import operator
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar, copy_context
from functools import partial
from typing import Any, Generic, Self, TypeVar

from exactq.core import limits
from exactq.core.arithmetic import flint_lock
from exactq.core.child import CAN_FORK, Child

A = TypeVar("A")
T = TypeVar("T")

_QUICK_SECONDS = 0.05  # work that takes longer starts again in the child
_STAY_SECONDS = 1.0  # after slow work, the next goes straight to the child, which has its caches
_GRACE_FACTOR, _GRACE_SECONDS = 1.1, 0.2  # they give the child time to stop by itself

_is_interruptible = ContextVar("exactq_interruptible", default=False)
_is_guarded = ContextVar("exactq_guarded", default=False)  # by a `Stoppable` further out
_kept: ContextVar[Stoppable[Any, Any] | None] = ContextVar("exactq_kept", default=None)


@contextmanager
def interruptible() -> Iterator[None]:
    """Guard work with no time limit too, so that this process stays free for signals."""
    token = _is_interruptible.set(True)
    try:
        yield
    finally:
        _is_interruptible.reset(token)


def within(seconds: float | None, work: Callable[[], T]) -> T:
    """`work()`, or a `TimeLimitError` soon after `seconds`."""
    kept = _kept.get()
    with _caller() if kept is None else nullcontext(kept) as run:
        result: T = run.within(seconds, work)
        return result


@contextmanager
def one_child() -> Iterator[None]:
    """Calls of `within` whose work is picklable share a child, and so whatever it has cached."""
    with _caller() as run:
        token = _kept.set(run)
        try:
            yield
        finally:
            _kept.reset(token)


def _caller() -> Stoppable[Any, Any]:
    return Stoppable(operator.call, None)


class Stoppable(Generic[A, T]):
    """A function with a time limit on each call. Its results and errors must be picklable.

    A call may be abandoned and made again, so no result may depend on an earlier call.
    """

    def __init__(self, work: Callable[[A], T], seconds: float | None) -> None:
        self._work, self._seconds = work, seconds
        self._child: Child | None = None
        self._stays_until = -math.inf

    def __call__(self, argument: A) -> T:
        return self.within(self._seconds, argument)

    def within(self, seconds: float | None, argument: A) -> T:
        if seconds is None and not _is_interruptible.get():
            return self._work(argument)
        return copy_context().run(self._limited, seconds, argument)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._child is not None:
            self._child.kill()
            self._child = None

    def _limited(self, seconds: float | None, argument: A) -> T:
        limits.time_limit(seconds).__enter__()  # it ends with the copied context
        if _is_guarded.get() or not CAN_FORK:
            return self._work(argument)
        # Waiting for another thread's computation could overrun the limit too.
        tries_here = time.monotonic() > self._stays_until and flint_lock().acquire(blocking=False)
        if tries_here:
            try:
                with suppress(limits.MayBeLong):
                    return copy_context().run(self._if_quick, argument)
            finally:
                flint_lock().release()
        began = time.monotonic()
        try:
            return self._in_child(argument)
        finally:
            if tries_here or time.monotonic() - began > _QUICK_SECONDS:
                self._stays_until = time.monotonic() + _STAY_SECONDS

    def _if_quick(self, argument: A) -> T:
        _is_guarded.set(True)
        limits.expect_quick(_QUICK_SECONDS)
        return self._work(argument)

    def _in_child(self, argument: A) -> T:
        left = limits.seconds_left()
        if self._child is None or not self._child.is_idle or not self._sent(argument, left):
            self.close()
            try:
                self._child = Child(partial(_guarded, self._work), (argument, left))
            except OSError:  # no process is to be had, so only the checkpoints keep the limit
                return _guarded(self._work, (argument, left))
        assert self._child is not None
        patience = None if left is None else _GRACE_FACTOR * left + _GRACE_SECONDS
        result: T = self._child.reply(patience)
        return result

    def _sent(self, argument: A, left: float | None) -> bool:
        """An argument that cannot be pickled is left for a new child to inherit."""
        assert self._child is not None
        with suppress(pickle.PicklingError, TypeError, AttributeError, OSError):
            self._child.send((argument, left))
            return True
        return False


def _guarded(work: Callable[[A], T], request: tuple[A, float | None]) -> T:
    argument, seconds = request
    _is_guarded.set(True)
    limits.replace_limit(seconds)
    return work(argument)

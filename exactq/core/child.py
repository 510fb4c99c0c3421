"""A forked process that answers requests with one function, and that can be killed at any time.

The workers of `grids`, which need no fork, start and answer with the same functions.
"""

from __future__ import annotations

import gc
import os
import pickle
import select
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

from flint import ctx

from exactq.core.errors import ExactqError, InputError, PrecisionError, UndefinedError
from exactq.core.limits import TimeLimitError

CAN_FORK = hasattr(os, "fork") and hasattr(select, "poll")
DIED = "the computation was stopped, perhaps for lack of memory"

_LENGTH_BYTES = 8
_PIPE_BYTES = 1 << 16  # what a pipe holds, and so the most that one read can give
_LONGEST_WAIT = 3600.0  # seconds, as `poll` takes no more than a C int of milliseconds
# The first that fits stands in for an error or a warning that cannot be pickled.
_STAND_INS = (InputError, UndefinedError, PrecisionError, ExactqError, UserWarning, Warning)


class Child:
    """It inherits the function and the first request, so neither has to be picklable."""

    def __init__(self, answer: Callable[[Any], Any], first: Any) -> None:
        self._parent = os.getpid()
        self._pid: int | None = None
        self._pipes: list[int] = []
        self.is_idle = False
        for _ in range(3):
            self._pipes += os.pipe()
        requests, self._requests, self._replies, replies, lifeline, held = self._pipes
        self._pid = _fork()
        if not self._pid:
            _live(answer, first, requests, replies, lifeline, [self._requests, self._replies, held])
        self._pipes = [self._requests, self._replies, held]
        for end in (requests, replies, lifeline):
            os.close(end)

    def send(self, request: Any) -> None:
        message = pickle.dumps(request)
        self.is_idle = False
        _write(self._requests, message)

    def reply(self, seconds: float | None) -> Any:
        """What the function returned, raised and warned of. Any failure to answer kills it."""
        try:
            _wait_for(self._replies, seconds)
            outcome = _read(self._replies)
            self.is_idle = True
        except EOFError:
            raise PrecisionError(DIED) from None
        finally:
            if not self.is_idle:
                self.kill()
        return unpack_outcome(outcome)

    def kill(self) -> None:
        pid, self._pid, self.is_idle = self._pid, None, False
        if os.getpid() != self._parent:  # a later fork has only a copy of this object
            return
        if pid:
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        while self._pipes:
            os.close(self._pipes.pop())

    __del__ = kill


def _fork() -> int:
    threads = ctx.threads
    if threads > 1:
        ctx.threads = 1  # a child would wait for ever on FLINT's threads, which it does not have
    # A signal's exception would send the child off through the parent's code.
    pid, mask = None, signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
    try:
        with warnings.catch_warnings():
            # Python warns that a child may deadlock. This one would be killed at its limit.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
    finally:
        if pid != 0:
            if threads > 1:
                ctx.threads = threads
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return pid


def _live(
    answer: Callable[[Any], Any],
    request: Any,
    requests: int,
    replies: int,
    lifeline: int,
    parents_ends: list[int],
) -> NoReturn:
    try:
        become_a_child()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM, signal.SIGIO])
        _end_with(lifeline)
        for end in parents_ends:
            os.close(end)
        with suppress(OSError):
            os.dup2(2, 1)  # FLINT's last words must not land among the results
        while True:
            _write(replies, pack_outcome(partial(answer, request)))
            request = pickle.loads(_read(requests))
    finally:
        os._exit(0)  # the parent's buffers and exit handlers are not ours


def _end_with(lifeline: int) -> None:
    """The pipe closes when the parent dies. That sends SIGIO, which on Linux ends the child."""
    import fcntl

    with suppress(OSError):
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def become_a_child() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # collecting the parent's garbage would run its finalizers a second time


def pack_outcome(work: Callable[[], Any]) -> bytes:
    """What the work returns, raises and warns of, for `unpack_outcome` in the parent."""
    result = error = trace = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            result = pickle.dumps(work())
        except BaseException as raised:
            trace = None if isinstance(raised, ExactqError | MemoryError) else _traceback(raised)
            error = _packed(raised)
    return pickle.dumps((result, error, trace, [_packed(each.message) for each in caught]))


def unpack_outcome(outcome: bytes) -> Any:
    result, error, trace, warned = pickle.loads(outcome)
    for warning in warned:
        warnings.warn(_unpacked(*warning), stacklevel=3)
    if error is not None:
        cause = RuntimeError(f"in a child process:\n{trace}") if trace else None
        raise _unpacked(*error) from cause
    return pickle.loads(result)


def _packed(raised: Any) -> tuple[bytes, Exception]:
    """An error or a warning as a pickle, and what stands in for it if that does not load."""
    # Once Dask is imported these are pickled too, and a long traceback overflows the stack.
    raised.__traceback__ = raised.__cause__ = raised.__context__ = None
    kind = next((kind for kind in _STAND_INS if isinstance(raised, kind)), RuntimeError)
    pickled = b""
    with suppress(Exception):
        pickled = pickle.dumps(raised)
    return pickled, kind(str(raised))


def _unpacked(pickled: bytes, stand_in: Exception) -> Any:
    with suppress(Exception):  # as when its class has a constructor of its own
        return pickle.loads(pickled)
    return stand_in


def _traceback(error: BaseException) -> str:
    import traceback

    return "".join(traceback.format_exception(error))


def _wait_for(pipe: int, seconds: float | None) -> None:
    poller = select.poll()
    poller.register(pipe, select.POLLIN)
    end = None if seconds is None else time.monotonic() + seconds
    while True:
        left = _LONGEST_WAIT if end is None else end - time.monotonic()
        if poller.poll(1000 * max(0, min(left, _LONGEST_WAIT))):
            return
        if left <= 0:
            raise TimeLimitError


def _write(pipe: int, message: bytes) -> None:
    unsent = memoryview(len(message).to_bytes(_LENGTH_BYTES) + message)
    while unsent:
        unsent = unsent[os.write(pipe, unsent) :]


def _read(pipe: int) -> bytes:
    return _read_exactly(pipe, int.from_bytes(_read_exactly(pipe, _LENGTH_BYTES)))


def _read_exactly(pipe: int, count: int) -> bytes:
    received = bytearray()
    while len(received) < count:
        part = os.read(pipe, min(count - len(received), _PIPE_BYTES))
        if not part:
            raise EOFError
        received += part
    return bytes(received)

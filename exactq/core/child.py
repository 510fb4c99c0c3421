"""A forked process that answers requests with one function, and that can be killed at any time.

The workers of `grids`, which need no fork, answer through `serve` too.
"""

from __future__ import annotations

import gc
import math
import os
import pickle
import signal
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

from flint import ctx

from exactq.core.errors import ExactqError, InputError, PrecisionError, UndefinedError
from exactq.core.limits import TimeLimitError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

CAN_FORK = hasattr(os, "fork")
DIED = "the computation was stopped, perhaps for lack of memory"

_LONGEST_WAIT = 3600.0  # seconds, as `poll` takes no more than a C int of milliseconds
# The first that fits stands in for an error or a warning that cannot be pickled.
_STAND_INS = (InputError, UndefinedError, PrecisionError, ExactqError, UserWarning, Warning)


class Child:
    """It inherits the function and the first request, so neither has to be picklable."""

    def __init__(self, answer: Callable[[Any], Any], first: Any) -> None:
        self._parent = os.getpid()
        self._pid: int | None = None
        self._ends: list[Connection] = []
        self.is_idle = False
        from multiprocessing import Pipe

        self._pipe, theirs = Pipe()
        lifeline, held = Pipe(duplex=False)
        self._ends = [self._pipe, held]
        with theirs, lifeline:
            self._pid = _fork()
            if not self._pid:
                _live(lifeline.fileno(), lambda: serve(theirs, self._ends, answer, first))

    def send(self, request: Any) -> None:
        self.is_idle = False
        self._pipe.send(request)

    def reply(self, seconds: float | None) -> Any:
        """What the function returned, raised and warned of. Any failure to answer kills it."""
        end = time.monotonic() + (math.inf if seconds is None else seconds)
        try:
            while not self._pipe.poll(min(end - time.monotonic(), _LONGEST_WAIT)):
                if time.monotonic() >= end:
                    raise TimeLimitError
            with suppress(EOFError, OSError):
                outcome = self._pipe.recv_bytes()
                self.is_idle = True
        finally:
            if not self.is_idle:
                self.kill()
        if not self.is_idle:
            raise PrecisionError(DIED)
        return unpack_outcome(outcome)

    def kill(self) -> None:
        pid, self._pid, self.is_idle = self._pid, None, False
        if os.getpid() != self._parent:  # a later fork has only a copy of this object
            return
        if pid:
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        while self._ends:
            self._ends.pop().close()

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


def _live(lifeline: int, life: Callable[[], None]) -> NoReturn:
    try:
        import fcntl

        for stop in (signal.SIGTERM, signal.SIGIO):
            signal.signal(stop, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [stop])
        # The lifeline closes when the parent dies. That sends SIGIO, which on Linux ends the child.
        with suppress(OSError):
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        with suppress(OSError):
            os.dup2(2, 1)  # FLINT's last words must not land among the results
        life()
    finally:
        os._exit(0)  # the parent's buffers and exit handlers are not ours


def serve(
    pipe: Connection, parents_ends: Sequence[Connection], answer: Callable[[Any], Any], *first: Any
) -> None:
    """A child's life. It ends with its pipe, so even a parent that is killed leaves no orphan."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # collecting the parent's garbage would run its finalizers a second time
    for end in parents_ends:
        end.close()
    waiting = list(first)
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(_outcome(answer, waiting.pop() if waiting else pipe.recv()))


def _outcome(answer: Callable[[Any], Any], request: Any) -> bytes:
    result = error = trace = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            result = pickle.dumps(answer(request))
        except BaseException as raised:
            if not isinstance(raised, ExactqError | MemoryError):
                import traceback

                trace = traceback.format_exc()
            error = _packed(raised)
    return pickle.dumps((result, error, trace, [_packed(each.message) for each in caught]))


def unpack_outcome(outcome: bytes) -> Any:
    """Warn, and return or raise, as the function did in the child that sent this."""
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

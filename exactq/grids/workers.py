"""Where batches run: in this process, in child processes, or on the caller's executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent import futures
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from exactq.core.child import become_a_child, pack_outcome, unpack_outcome
from exactq.core.errors import InputError, PrecisionError
from exactq.core.parameters import whole
from exactq.core.reading import read_number

if TYPE_CHECKING:
    import multiprocessing
    from multiprocessing.connection import Connection

MAX_JOBS = 1024
_POLL_SECONDS = 1  # `futures.wait` does not wake for a future that was cancelled before it began


class Batch(NamedTuple):
    start: int  # the index of its first point among all
    points: Sequence[Any]  # those of a grid, or the cells of a table


Work: TypeAlias = Callable[[Sequence[Any]], Any]
"""What a worker does with the points of a batch. It and its reply can be pickled."""

Finished: TypeAlias = list[tuple[Batch, Any]]
"""Batches with their replies, or with None where the worker died."""


class Workers(Protocol):
    capacity: int  # how many batches may be under way

    def start(self, work: Work, batch: Batch) -> None: ...

    def finished(self) -> Finished:
        """Wait for at least one batch."""

    def close(self) -> None:
        """Abandon the batches that are under way."""


def choose_workers(jobs: object = None, executor: futures.Executor | None = None) -> Workers:
    """`jobs` processes, or else an executor that has about `jobs` workers."""
    count = None if jobs is None else job_count(jobs)
    if executor is None:
        return Processes(count) if count and count > 1 else ThisProcess()
    if not hasattr(executor, "submit"):
        raise InputError(f"expected a concurrent.futures.Executor, not {type(executor).__name__}")
    return OnExecutor(executor, count or os.cpu_count() or 1)


def job_count(jobs: object) -> int:
    return whole("jobs", read_number(jobs, "jobs"), at_least=1, limit=MAX_JOBS)


class ThisProcess:
    capacity = 1

    def start(self, work: Work, batch: Batch) -> None:
        self._finished: Finished = [(batch, work(batch.points))]

    def finished(self) -> Finished:
        return self._finished

    def close(self) -> None:
        self._finished = []


class OnExecutor:
    """The caller's executor, which is left running."""

    def __init__(self, executor: futures.Executor, workers: int) -> None:
        self.capacity = 2 * workers  # so that none waits for its next batch
        self._executor = executor
        self._running: dict[futures.Future[Any], Batch] = {}

    def start(self, work: Work, batch: Batch) -> None:
        try:
            self._running[self._executor.submit(work, batch.points)] = batch
        except futures.BrokenExecutor:
            raise _stopped() from None

    def finished(self) -> Finished:
        done: list[futures.Future[Any]] = []
        while not done:
            futures.wait(self._running, _POLL_SECONDS, futures.FIRST_COMPLETED)
            done = [future for future in self._running if future.done()]
        try:
            return [(self._running.pop(future), future.result()) for future in done]
        except (futures.BrokenExecutor, futures.CancelledError):
            raise _stopped() from None

    def close(self) -> None:
        for future in self._running:
            future.cancel()


def _stopped() -> PrecisionError:
    return PrecisionError("the workers stopped before the work was complete")


class Processes:
    """Child processes, started when needed and replaced when they die.

    Each has its own pipe. The workers of a `ProcessPoolExecutor` share one, so it cannot outlive
    any of them, and it waits for ever on one that is killed while it writes.
    """

    def __init__(self, count: int) -> None:
        self.capacity = count
        self._children: dict[Connection, multiprocessing.Process] = {}
        self._running: dict[Connection, Batch] = {}

    def start(self, work: Work, batch: Batch) -> None:
        idle = next((pipe for pipe in self._children if pipe not in self._running), None)
        pipe = idle or self._new_child()
        self._running[pipe] = batch
        with suppress(OSError):  # `finished` will find that it died
            pipe.send((work, batch.points))

    def finished(self) -> Finished:
        from multiprocessing.connection import wait

        ready = wait(list(self._running))
        pipes = [pipe for pipe in self._running if pipe in ready]
        return [(self._running.pop(pipe), self._receive(pipe)) for pipe in pipes]

    def close(self) -> None:
        for pipe in list(self._children):
            self._end(pipe)

    def _new_child(self) -> Connection:
        import multiprocessing

        ours, theirs = multiprocessing.Pipe()
        inherited = [ours, *self._children]
        child = multiprocessing.Process(target=_serve, args=(theirs, inherited), daemon=True)
        child.start()
        self._children[ours] = child
        theirs.close()
        return ours

    def _receive(self, pipe: Connection) -> Any:
        try:
            outcome = pipe.recv_bytes()
        except (EOFError, OSError):
            self._end(pipe)
            return None
        return unpack_outcome(outcome)

    def _end(self, pipe: Connection) -> None:
        child = self._children.pop(pipe)
        child.kill()
        child.join()
        pipe.close()


def _serve(pipe: Connection, inherited: Sequence[Connection]) -> None:
    """A child's life. It ends with its pipe, so even a parent that is killed leaves no orphan."""
    become_a_child()
    for parents_end in inherited:
        parents_end.close()
    with suppress(EOFError, OSError):
        while True:
            work, points = pipe.recv()
            pipe.send_bytes(pack_outcome(partial(work, points)))

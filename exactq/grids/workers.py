"""Where batches run: in this process, in child processes, on an executor or on a Dask cluster."""

from __future__ import annotations

import logging
import operator
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from exactq.core.child import serve, unpack_outcome
from exactq.core.errors import InputError, PrecisionError, quoted
from exactq.core.parameters import whole
from exactq.core.reading import read_number

if TYPE_CHECKING:
    import multiprocessing
    from multiprocessing.connection import Connection

MAX_JOBS = 1024
_CONNECT_SECONDS = 10
_LEAST_WORKERS = 4  # of a cluster to plan for, since more may join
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


def open_workers(jobs: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    if scheduler is None:
        return nullcontext(choose_workers(jobs))
    if jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    return _dask_workers(scheduler)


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
            pipe.send(partial(work, batch.points))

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
        arguments = theirs, [ours, *self._children], operator.call
        child = multiprocessing.Process(target=serve, args=arguments, daemon=True)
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


@contextmanager
def _dask_workers(address: str) -> Iterator[Workers]:
    """The workers of the scheduler at `address`. Each needs this version of exactq."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'exactq[dask]'") from None

    silenced = logging.root.manager.disable
    logging.disable()  # Dask logs tracebacks for failures that are reported here in one line
    try:
        with _connect(distributed, address) as client:
            threads = sum(client.nthreads().values())
            yield OnExecutor(client.get_executor(pure=False), max(threads, _LEAST_WORKERS))
    except (distributed.KilledWorker, distributed.comm.core.CommClosedError) as error:
        lost = PrecisionError("the cluster's workers stopped before the work was complete")
        lost.__notes__ = getattr(error, "__notes__", [])
        raise lost from None
    finally:
        logging.disable(silenced)


def _connect(distributed: Any, address: str) -> Any:
    # Given no address, the client would start a cluster of its own.
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        # A client that is given a malformed address keeps the program from ending.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None

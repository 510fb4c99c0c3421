"""Cutting work into batches for the workers, and putting their replies back in order."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from exactq.core.errors import InputError, PrecisionError
from exactq.grids.batches import BATCH_SECONDS, Block, Job, Render, Reply, compute, forget_job
from exactq.grids.points import Grid
from exactq.grids.workers import Batch, Workers

_LARGEST_BATCH = 2048
_FASTEST_GROWTH = 4  # from one batch to the next, since later points may be slower
_SHORTEST_SECONDS = 1e-6  # a coarse clock may say that a batch took no time
_LOOK_AHEAD = 16  # replies for each worker that may wait in memory for an earlier one
_MOST_DEATHS = 3  # of workers on the same point


P = TypeVar("P")
R = TypeVar("R", bound=Reply)


def blocks(grid: Grid, render: Render, workers: Workers, start: int = 0) -> Generator[Block]:
    """The rows from the point of index `start`, in order. Closing this stops the workers."""
    work = partial(compute, Job(), grid.request, grid.curves(), render)

    def where(point: tuple[str, ...]) -> str:
        return grid.request.where(point) or "on this point"

    yield from replies(work, grid.points(start), len(grid) - start, workers, where)


def replies(
    work: Callable[[Sequence[P]], R],
    points: Iterator[P],
    count: int,
    workers: Workers,
    where: Callable[[P], str],
) -> Generator[R]:
    """The replies to `count` points, in order. Closing this stops the workers.

    `where` names a point in a message.
    """
    backlog = _Backlog(points, count, workers.capacity, where)
    early: dict[int, R] = {}
    done = running = 0
    try:
        while done < count:
            may_advance = len(early) < _LOOK_AHEAD * workers.capacity
            while running < workers.capacity and (batch := backlog.take(may_advance)):
                workers.start(work, batch)
                running += 1
            for batch, reply in workers.finished():
                running -= 1
                backlog.settle(batch, reply)
                if reply is not None:
                    early[batch.start] = reply
            while (reply := early.pop(done, None)) is not None:
                yield reply
                if reply.refusal is not None:
                    raise InputError(reply.refusal)
                done += reply.points
    finally:
        workers.close()
        forget_job()


class _Backlog:
    """The points that no worker has: those never handed out, and those that came back undone."""

    def __init__(
        self, points: Iterator[Any], count: int, workers: int, where: Callable[[Any], str]
    ) -> None:
        self._count = count
        self._workers = workers
        self._where = where
        self._fresh, self._next = points, 0
        self._returned: list[Batch] = []
        self._size = 1
        self._deaths: Counter[int] = Counter()

    def take(self, may_advance: bool) -> Batch | None:
        if self._returned:
            start, points = heapq.heappop(self._returned)
            self._give_back(Batch(start, points), self._size)
            return Batch(start, points[: self._size])
        left = self._count - self._next
        if not left or not may_advance:
            return None
        # Batches shrink towards the end, so that the workers finish together.
        size = min(self._size, left // self._workers + 1)
        batch = Batch(self._next, list(islice(self._fresh, size)))
        self._next += len(batch.points)
        return batch

    def settle(self, batch: Batch, reply: Reply | None) -> None:
        """Take back what a worker left undone, and learn how many points make a batch."""
        if reply is None:
            self._deaths[batch.start] += 1
            if self._deaths[batch.start] == _MOST_DEATHS:
                where = self._where(batch.points[0])
                raise PrecisionError(f"workers keep dying {where}, perhaps for lack of memory")
            self._give_back(batch, 0)
            self._size = 1
        elif reply.refusal is None:
            self._give_back(batch, reply.points)
            # Aim at half the time, so that few batches are cut short.
            fitting = int(reply.points * BATCH_SECONDS / 2 / max(reply.seconds, _SHORTEST_SECONDS))
            self._size = max(1, min(fitting, _FASTEST_GROWTH * reply.points, _LARGEST_BATCH))

    def _give_back(self, batch: Batch, kept: int) -> None:
        if kept < len(batch.points):
            heapq.heappush(self._returned, Batch(batch.start + kept, batch.points[kept:]))

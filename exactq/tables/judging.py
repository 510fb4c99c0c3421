"""Judging many cells, in this process or on the workers of `grids`."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

from exactq.catalog.curves import MOST_OPEN_CURVES, OpenCurve
from exactq.core.errors import InputError, PrecisionError
from exactq.core.stopping import Stoppable
from exactq.core.version import VERSION
from exactq.grids.batches import BATCH_SECONDS, kept_for, require_version
from exactq.grids.cluster import dask_workers
from exactq.grids.scheduling import replies
from exactq.grids.workers import choose_workers
from exactq.tables.curves import Curve, curves
from exactq.tables.rounded import judge_rounded, might_be_rounded
from exactq.tables.tasks import Outcome, Span, Task, judge_exactly
from exactq.tables.verdicts import Judgement, Tolerance

__all__ = ["Outcome", "Span", "Task", "judge_all", "might_be_rounded"]

_Cell: TypeAlias = tuple[Task, Curve | None]


def judge_all(
    tasks: Sequence[Task],
    tolerance: Tolerance,
    time_limit: float | None,
    jobs: int,
    scheduler: str | None = None,
) -> Generator[Outcome, None, None]:
    """The outcomes in order, the same for any workers. `scheduler` is a Dask cluster's address.

    Each task is let go once it is judged, so a caller that keeps none of them saves their memory.
    """
    if scheduler is not None and jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    job = _Job(os.urandom(16), tolerance, time_limit)
    waiting = deque(zip(tasks, curves(task.request for task in tasks), strict=True))
    del tasks
    count = len(waiting)
    cells = (waiting.popleft() for _ in range(count))
    local = choose_workers(max(min(jobs, count), 1))
    with (
        nullcontext(local) if scheduler is None else dask_workers(scheduler) as workers,
        closing(replies(job, cells, count, workers, _where)) as judged,
    ):
        for reply in judged:
            yield from reply.outcomes


def _where(cell: _Cell) -> str:
    return f"on the cell {cell[0].printed.formula()}"


class _Reply(NamedTuple):
    outcomes: list[Outcome]
    points: int
    seconds: float
    refusal: None = None


@dataclass(frozen=True)
class _Job:
    token: bytes  # by which a worker tells the curves of two tables apart
    tolerance: Tolerance
    time_limit: float | None
    version: str = VERSION

    def __call__(self, cells: Sequence[_Cell]) -> _Reply:
        """The outcome of the first cell, and of as many more as there is time for."""
        require_version(self.version)
        began, outcomes = time.monotonic(), []
        judge = kept_for(self, self._new_judge)
        for cell in cells:
            try:
                outcomes.append(judge(cell))
            except PrecisionError as error:
                outcomes.append(Outcome(Judgement("undecided", reason=str(error))))
            if time.monotonic() - began > BATCH_SECONDS:
                break
        return _Reply(outcomes, len(outcomes), time.monotonic() - began)

    def _new_judge(self) -> Stoppable[_Cell, Outcome]:
        opened = lru_cache(MOST_OPEN_CURVES)(Curve.open)
        return Stoppable(partial(self._judge, opened), self.time_limit)

    def _judge(self, opened: Callable[[Curve], OpenCurve], cell: _Cell) -> Outcome:
        task, curve = cell
        kept = None if curve is None else opened(curve)
        outcome = judge_exactly(task.printed, task.request, self.tolerance, kept)
        if task.rounded:
            return outcome._replace(judgement=judge_rounded(task, self.tolerance, outcome))
        return outcome

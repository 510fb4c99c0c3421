"""Judging many cells, in this process or on the workers of `grids`."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeAlias

from exactq.catalog.curves import MOST_OPEN_CURVES, OpenCurve
from exactq.core.errors import PrecisionError
from exactq.core.stopping import Stoppable
from exactq.grids.batches import Job, Reply, in_time
from exactq.grids.scheduling import replies
from exactq.grids.workers import open_workers
from exactq.tables.curves import Curve, curves
from exactq.tables.rounded import judge_rounded
from exactq.tables.tasks import Outcome, Task, judge_exactly
from exactq.tables.verdicts import Judgement, Tolerance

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
    work = partial(_judge_batch, Job(), tolerance, time_limit)
    waiting = deque(zip(tasks, curves(task.request for task in tasks), strict=True))
    del tasks
    count = len(waiting)
    cells = (waiting.popleft() for _ in range(count))
    if scheduler is None:
        jobs = max(min(jobs, count), 1)
    with (
        open_workers(jobs, scheduler) as workers,
        closing(replies(work, cells, count, workers, _where)) as judged,
    ):
        for reply in judged:
            yield from reply.outcomes


def _where(cell: _Cell) -> str:
    task, _ = cell
    return f"on the cell {task.printed.formula()}"


@dataclass
class _Judged(Reply):
    outcomes: list[Outcome]


def _judge_batch(
    job: Job, tolerance: Tolerance, time_limit: float | None, cells: Sequence[_Cell]
) -> _Judged:
    def new_judge() -> Stoppable[_Cell, Outcome]:
        opened = lru_cache(MOST_OPEN_CURVES)(Curve.open)
        return Stoppable(partial(_judge, tolerance, opened), time_limit)

    began, outcomes = time.monotonic(), []
    judge = job.kept(new_judge)
    for cell in in_time(cells, began):
        try:
            outcomes.append(judge(cell))
        except PrecisionError as error:
            outcomes.append(Outcome(Judgement("undecided", reason=str(error))))
    return _Judged(len(outcomes), outcomes, seconds=time.monotonic() - began)


def _judge(tolerance: Tolerance, opened: Callable[[Curve], OpenCurve], cell: _Cell) -> Outcome:
    task, curve = cell
    kept = None if curve is None else opened(curve)
    outcome = judge_exactly(task.printed, task.request, tolerance, kept)
    if task.rounded:
        return outcome._replace(judgement=judge_rounded(task, tolerance, outcome))
    return outcome

"""Judging many cells, in this process or in several."""

from __future__ import annotations

import signal
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exactq.catalog.question import ask
from exactq.core import limits
from exactq.core.errors import InputError, PrecisionError, UndefinedError
from exactq.tables.layout.questions import Request
from exactq.tables.printed import Printed
from exactq.tables.verdicts import Judgement, Tolerance, judge, judge_undefined

_LARGEST_BATCH = 50


class Task(NamedTuple):
    printed: Printed
    request: Request


class Outcome(NamedTuple):
    judgement: Judgement
    unused: tuple[str, ...] | None = None  # the names that the question did not need, if known


def judge_all(
    tasks: Sequence[Task], tolerance: Tolerance, time_limit: float | None, jobs: int
) -> Iterator[Outcome]:
    """The outcomes in order. They are the same for any number of processes."""
    work = partial(_judge_one, tolerance=tolerance, time_limit=time_limit)
    if min(jobs, len(tasks)) <= 1:
        yield from map(work, tasks)
        return

    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    batch = max(min(len(tasks) // (8 * jobs), _LARGEST_BATCH), 1)
    with ProcessPoolExecutor(min(jobs, len(tasks)), initializer=_leave_interrupts) as pool:
        try:
            yield from pool.map(work, tasks, chunksize=batch)
        except BrokenProcessPool:
            raise PrecisionError("a worker process died, perhaps for lack of memory") from None
        except BaseException:
            # Leaving the block would wait for every cell that is already under way.
            for process in list(pool._processes.values()):
                process.kill()
            raise


def _leave_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _judge_one(task: Task, tolerance: Tolerance, time_limit: float | None) -> Outcome:
    printed, request = task
    try:
        with limits.time_limit(time_limit):
            question = ask(request.model, request.quantity, request.parameters, strict=False)
            return Outcome(judge(printed, question, tolerance), question.unused)
    except UndefinedError as error:
        return Outcome(judge_undefined(printed, str(error)))
    except PrecisionError as error:
        return Outcome(Judgement("undecided", reason=str(error)))
    except InputError as error:
        return Outcome(Judgement("unreadable", reason=str(error)))

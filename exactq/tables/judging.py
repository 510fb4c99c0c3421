"""Judging many cells, in this process or in several."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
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
    work = partial(_judge_batch, tolerance=tolerance, time_limit=time_limit)
    if min(jobs, len(tasks)) <= 1:
        yield from (_judge_one(task, tolerance, time_limit) for task in tasks)
        return

    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    size = max(min(len(tasks) // (8 * jobs), _LARGEST_BATCH), 1)
    with ProcessPoolExecutor(min(jobs, len(tasks)), initializer=_serve_the_parent) as pool:
        try:
            starts = range(0, len(tasks), size)
            for future in [pool.submit(work, tasks[start : start + size]) for start in starts]:
                yield from future.result()
        except BrokenProcessPool:
            raise PrecisionError("a worker process died, perhaps for lack of memory") from None
        except BaseException:
            # Leaving the block would wait for every batch.
            for process in list(pool._processes.values()):
                process.kill()
            raise


def _serve_the_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def end_with_it() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_it, daemon=True).start()


def _judge_batch(
    tasks: Sequence[Task], tolerance: Tolerance, time_limit: float | None
) -> list[Outcome]:
    return [_judge_one(task, tolerance, time_limit) for task in tasks]


@limits.contained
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

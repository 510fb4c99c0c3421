"""A worker's job: some consecutive points in, their rows out."""

from __future__ import annotations

import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

from exactq.catalog.curves import OpenCurve
from exactq.core.errors import InputError
from exactq.core.version import VERSION
from exactq.grids.answering import Answerer
from exactq.grids.points import Curves
from exactq.grids.request import CERTIFIED, Point, Request, Result

BATCH_SECONDS = 0.2  # a worker hands back what it has after this long, so little can be lost
_BATCH_CHARACTERS = 1 << 20

T = TypeVar("T")
_kept = threading.local()

Render: TypeAlias = Callable[[Point, Sequence[Result]], str]


class Block(NamedTuple):
    """The rows of some consecutive points."""

    points: int
    text: str
    counts: dict[str, int]  # of the values of each status
    reasons: dict[str, str]  # why the first value of each status is not certified
    seconds: float = 0.0
    refusal: str | None = None  # why the point after these is bad input


@dataclass(frozen=True)
class Job:
    """All that a worker needs. Copies of one job are equal, since they share its `token`."""

    token: bytes
    request: Request = field(compare=False)
    curves: Curves | None = field(compare=False)
    render: Render = field(compare=False)
    version: str = VERSION


def compute(job: Job, points: Sequence[Point]) -> Block:
    """The rows of the first point, and of as many more as there is time for."""
    require_version(job.version)
    began = time.monotonic()
    answerer = kept_for(job, lambda: _answerer(job))
    rows: list[str] = []
    counts: Counter[str] = Counter()
    reasons: dict[str, str] = {}
    characters, refusal = 0, None
    for point in points:
        try:
            results = answerer.results(point)
        except InputError as error:
            refusal = f"{job.request.where(point)}: {error}" if point else str(error)
            break
        for result in results:
            counts[result.status] += 1
            if result.status != CERTIFIED and result.status not in reasons:
                subject = f"{result.quantity} {job.request.where(point)}".strip()
                reasons[result.status] = f"{subject}: {result.reason}"
        rows.append(job.render(point, results))
        characters += len(rows[-1])
        if characters > _BATCH_CHARACTERS or time.monotonic() - began > BATCH_SECONDS:
            break
    return Block(len(rows), "".join(rows), dict(counts), reasons, time.monotonic() - began, refusal)


def require_version(version: str) -> None:
    """On a worker, refuse the job of another version of exactq."""
    if version != VERSION:
        raise InputError(f"a worker has exactq {VERSION}, but this is exactq {version}")


def kept_for(job: object, make: Callable[[], T]) -> T:
    """What this thread keeps from one batch of a job to the next. Another job replaces it."""
    if getattr(_kept, "job", None) != job:
        forget_job()
        _kept.made = make()
        _kept.job = job
    made: T = _kept.made
    return made


def forget_job() -> None:
    _kept.job = _kept.made = None


def _answerer(job: Job) -> Answerer:
    if job.curves is None:
        return Answerer(job.request)
    varying, at_once = job.curves.varying, job.curves.at_once * len(job.request.quantities)
    fixed = [job.request.varying[place] for place in job.curves.fixed]
    of_curve = lru_cache(at_once)(lambda *curve: OpenCurve(varying))
    return Answerer(job.request, lambda name, given: of_curve(name, *[given[x] for x in fixed]))

"""A worker's job: some consecutive points in, their rows out."""

from __future__ import annotations

import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import TypeAlias, TypeVar

from exactq.catalog.curves import OpenCurve
from exactq.core.errors import InputError
from exactq.core.version import VERSION
from exactq.grids.answering import Answerer
from exactq.grids.points import Curves
from exactq.grids.request import CERTIFIED, Point, Request, Result

BATCH_SECONDS = 0.2  # a worker hands back what it has after this long, so little can be lost
_BATCH_CHARACTERS = 1 << 20
_TOKEN_BYTES = 16  # enough that no two jobs on a cluster draw the same

T = TypeVar("T")
_kept = threading.local()

Render: TypeAlias = Callable[[Point, Sequence[Result]], str]


@dataclass
class Reply:
    """What a worker hands back: the first point of its batch, and any more that it had time for."""

    points: int
    _: KW_ONLY
    seconds: float = 0.0
    refusal: str | None = None  # why the point after these is bad input, which ends the run


@dataclass
class Block(Reply):
    """The rows of some consecutive points."""

    text: str
    counts: dict[str, int]  # of the values of each status
    reasons: dict[str, str]  # why the first value of each status is not certified


class Job:
    """The work on one grid or one table. A worker gets a new copy of it with each batch."""

    def __init__(self) -> None:
        self._token = os.urandom(_TOKEN_BYTES)
        self._version = VERSION

    def kept(self, make: Callable[[], T]) -> T:
        """What this thread keeps from one batch to the next. Another job replaces it."""
        if self._version != VERSION:
            raise InputError(f"a worker has exactq {VERSION}, but this is exactq {self._version}")
        if getattr(_kept, "token", None) != self._token:
            forget_job()
            _kept.made = make()
            _kept.token = self._token
        made: T = _kept.made
        return made


def forget_job() -> None:
    _kept.token = _kept.made = None


def in_time(points: Iterable[T], began: float) -> Iterator[T]:
    """The first point, and as many more as a batch has time for."""
    for point in points:
        yield point
        if time.monotonic() - began > BATCH_SECONDS:
            return


def compute(
    job: Job, request: Request, curves: Curves | None, render: Render, points: Sequence[Point]
) -> Block:
    began = time.monotonic()
    answerer = job.kept(lambda: _answerer(request, curves))
    rows: list[str] = []
    counts: Counter[str] = Counter()
    reasons: dict[str, str] = {}
    characters, refusal = 0, None
    for point in in_time(points, began):
        try:
            results = answerer.results(point)
        except InputError as error:
            refusal = f"{request.where(point)}: {error}" if point else str(error)
            break
        for result in results:
            counts[result.status] += 1
            if result.status != CERTIFIED and result.status not in reasons:
                subject = f"{result.quantity} {request.where(point)}".strip()
                reasons[result.status] = f"{subject}: {result.reason}"
        rows.append(render(point, results))
        characters += len(rows[-1])
        if characters > _BATCH_CHARACTERS:
            break
    seconds = time.monotonic() - began
    return Block(len(rows), "".join(rows), dict(counts), reasons, seconds=seconds, refusal=refusal)


def _answerer(request: Request, curves: Curves | None) -> Answerer:
    if curves is None:
        return Answerer(request)
    at_once = curves.at_once * len(request.quantities)
    of_curve = lru_cache(at_once)(lambda *curve: OpenCurve(curves.varying))
    return Answerer(request, lambda name, given: of_curve(name, *[given[x] for x in curves.fixed]))

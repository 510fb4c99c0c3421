"""What is asked at every point of a grid, and the form of a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from exactq.catalog.question import Question
from exactq.core.accuracy import Accuracy
from exactq.core.enclosure import Enclosure

CERTIFIED = "certified"
UNDEFINED = "undefined"
UNDECIDED = "undecided"
CONFLICTING = "conflicting"  # two methods disagree, so one of them has a bug
STATUSES = (CERTIFIED, UNDEFINED, UNDECIDED, CONFLICTING)

Point: TypeAlias = tuple[str, ...]
"""The values of the parameters that vary."""


class Result(NamedTuple):
    quantity: str
    status: str
    enclosure: Enclosure | None = None  # if undecided, the best that was proved
    reason: str | None = None
    unused: tuple[str, ...] = ()  # parameters that only the other quantities need
    checks: tuple[tuple[str, Result], ...] = ()  # what each other method gave
    methods: Sequence[str] = ()  # those that apply, where they are to be cross-checked


class Planned(dict[tuple[str, ...], Question]):
    """Questions that wait for their answers. They cannot be pickled, so a worker gets none."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Planned, ()


class Options(NamedTuple):
    """How each value is computed."""

    accuracy: Accuracy
    method: str = "auto"
    cross_check: bool = False
    time_limit: float | None = None


@dataclass(frozen=True)
class Request:
    model: str
    quantities: tuple[str, ...]
    parameters: Mapping[str, str]  # those of the first point
    varying: tuple[str, ...]
    range_ends: frozenset[str]  # names that ranges use, which no quantity has to
    options: Options
    planned: Planned = field(default_factory=Planned, compare=False, repr=False)

    def at(self, point: Point) -> dict[str, str]:
        """Every parameter, in the order given."""
        return {**self.parameters, **dict(zip(self.varying, point, strict=True))}

    def where(self, point: Point) -> str:
        """The point, for a message."""
        pairs = zip(self.varying, point, strict=True)
        return "at " + " ".join(f"{name}={text}" for name, text in pairs) if point else ""

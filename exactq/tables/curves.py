"""Which cells lie on one curve, and so share a queue and its work."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from exactq.catalog.curves import MIN_CURVE_POINTS, MOST_OPEN_CURVES, OpenCurve
from exactq.catalog.names import DECLARED, OF_QUEUES
from exactq.tables.layout.questions import Request

_ALONG = DECLARED.keys() - OF_QUEUES


class Curve(NamedTuple):
    number: int
    varying: frozenset[str]

    def open(self) -> OpenCurve:
        return OpenCurve(self.varying)


@dataclass(slots=True)
class _Run:
    """Cells that differ only in arguments of their quantity, such as t."""

    number: int
    first: Request
    cells: int = 0
    varying: set[str] = field(default_factory=set)


def curves(requests: Iterable[Request]) -> Iterator[Curve | None]:
    """Each cell's curve. It follows from the table alone, as the last bits of a bound do."""
    found: dict[int, Curve] = {}
    for run in list(_runs(requests)):
        if run.cells >= MIN_CURVE_POINTS and run.number not in found:
            found[run.number] = Curve(run.number, frozenset(run.varying))
        yield found.get(run.number)


def _runs(requests: Iterable[Request]) -> Iterator[_Run]:
    recent: dict[Hashable, _Run] = {}
    for number, request in enumerate(requests):
        given = request.parameters
        queue = [n if n in _ALONG else (n, _identity(x)) for n, x in given.items()]
        key = (request.model, request.quantity, *queue)
        run = recent.pop(key) if key in recent else _Run(number, request)
        recent[key] = run
        if len(recent) > MOST_OPEN_CURVES:
            del recent[next(iter(recent))]  # the one unused for longest
        run.cells += 1
        for name in (given.keys() & _ALONG) - run.varying:
            if _identity(given[name]) != _identity(run.first.parameters.get(name)):
                run.varying.add(name)
        yield run


def _identity(value: object) -> Hashable:
    """A table's values are texts. One from Python may not be hashable, but it is one object."""
    return value if isinstance(value, str) else id(value)

"""Which cells lie on one curve, and so share a queue and its work."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import fmpq

from exactq.catalog.evaluation import MIN_CURVE_POINTS
from exactq.catalog.names import MODELS, names_used
from exactq.catalog.question import Question, ask
from exactq.core.arithmetic import isolated
from exactq.core.formula import short_decimal
from exactq.core.method import SharedWork
from exactq.core.reading import Scope
from exactq.tables.layout.questions import Request

MOST_OPEN_CURVES = 64  # whose cells may be interleaved

_ARGUMENTS = {a.name for model in MODELS.values() for q in model.quantities for a in q.arguments}
_ALONG = _ARGUMENTS - {p.name for model in MODELS.values() for p in model.parameters}


class Curve(NamedTuple):
    number: int
    varying: frozenset[str]


class OpenCurve:
    """What a worker keeps of a curve. No result depends on what is kept."""

    def __init__(self, curve: Curve) -> None:
        self.shared = SharedWork(curve.varying)
        self._known: tuple[Question, object] | None = None  # of an earlier cell, with its queue

    @isolated
    def ask(self, request: Request) -> Question:
        """What `ask` gives. Where only plain numbers have changed, only those are read."""
        given, varying = request.parameters, self.shared.varying
        numbers = {name: x for name in varying if (x := _plain(given[name])) is not None}
        is_plain = len(numbers) == len(varying)
        if self._known is None or not is_plain:
            question = ask(request.model, request.quantity, given, strict=False)
            if is_plain and _stands_apart(question, request, varying):
                own = [question.values[each.name] for each in question.model.parameters]
                self._known = question, question.model.build(*own)
            return question
        (model, asked, known, unused, *_), queue = self._known
        assert asked.single is not None
        quantity, scope, values = asked.single.quantity, Scope(given, {}), dict(known)
        arguments: list[Any] = []
        for argument in quantity.arguments:
            if argument.name in varying:
                scope.define(argument.name, numbers[argument.name])
                values[argument.name] = argument.read(scope)
            arguments.append(values[argument.name])
        return Question(model, asked, values, unused, quantity.plan(queue, *arguments))


def _plain(value: object) -> fmpq | None:
    return short_decimal(value) if isinstance(value, str) else None


def _stands_apart(question: Question, request: Request, varying: frozenset[str]) -> bool:
    """Whether the names that vary are arguments of one quantity of a queue, and nothing else."""
    term = question.quantity.single
    if term is None or term.written or term.quantity.standalone or term.quantity.without:
        return False
    if question.lacks_unit:  # t = 0 needs no mu, but the next t does
        return False
    return varying.isdisjoint(names_used(request.parameters.values()))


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

"""The results at one point of a grid, each within the time limit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import NamedTuple

from exactq.catalog.curves import OpenCurve
from exactq.catalog.question import ask, parameters_of
from exactq.core.enclosure import overlap
from exactq.core.errors import InputError, PrecisionError, UndefinedError, UndeterminedError
from exactq.core.limits import TimeLimitError
from exactq.core.stopping import Stoppable
from exactq.grids.request import (
    CERTIFIED,
    CONFLICTING,
    UNDECIDED,
    UNDEFINED,
    Planned,
    Point,
    Request,
    Result,
)

CurveAt = Callable[[str, Mapping[str, str]], OpenCurve]
"""From a quantity and its parameters to their curve."""

_MOST_PLANNED = 64  # each holds its queue


class _Step(NamedTuple):
    """The work that one time limit covers."""

    quantity: str
    parameters: Mapping[str, str]
    method: str | None = None  # None only plans the question, and keeps it for its answer
    strict: bool = False


class Answerer:
    def __init__(self, request: Request, curves: CurveAt | None = None) -> None:
        self._request = request
        take = partial(_take, request, curves, Planned())
        self._run = Stoppable(take, request.options.time_limit)

    def close(self) -> None:
        self._run.close()

    def results(self, point: Point) -> list[Result]:
        parameters = self._request.at(point)
        results = [self._result(quantity, parameters) for quantity in self._request.quantities]
        self._refuse_unwanted(parameters, results)
        return results

    def try_reading(self, point: Point) -> None:
        """Raise the error of a point that is bad input, and compute nothing."""
        parameters = self._request.at(point)
        steps = [_Step(quantity, parameters) for quantity in self._request.quantities]
        self._refuse_unwanted(parameters, [self._outcome(step) for step in steps])

    def determines(self, quantity: str) -> bool:
        """Whether the parameters of the first point say enough of the queue for this quantity."""
        try:
            self._outcome(_Step(quantity, self._request.parameters))
        except InputError as error:  # any other is reported with its point
            return not isinstance(error, UndeterminedError)
        return True

    def _result(self, quantity: str, parameters: Mapping[str, str]) -> Result:
        step = _Step(quantity, parameters, self._request.options.method)
        result = self._outcome(step)
        if not result.methods:
            return result
        ran = result.enclosure.method if result.enclosure else self._request.options.method
        others = [method for method in result.methods if method != ran]
        checks = tuple((method, self._outcome(step._replace(method=method))) for method in others)
        for (first, one), (second, other) in combinations([(ran, result), *checks], 2):
            if _conflict(one, other):
                reason = f"{first} gives {_shown(one)}, but {second} gives {_shown(other)}"
                checks = ((ran, result), *checks)
                return Result(result.quantity, CONFLICTING, None, reason, result.unused, checks)
        return result._replace(checks=checks)

    def _outcome(self, step: _Step) -> Result:
        """What the step gives, or the result of a question that could not even be read."""
        try:
            return self._run(step)
        except TimeLimitError as error:
            return _failure(step.quantity, error, ())
        except (UndefinedError, PrecisionError) as error:
            # No question says which names were used, so suspect all but the quantity's own.
            own = parameters_of(self._request.model, step.quantity, step.parameters)
            suspects = [name for name in step.parameters if name not in {p.name for p in own}]
            unused = tuple(name for name in suspects if self._is_needless(step, name))
            return _failure(step.quantity, error, unused)

    def _is_needless(self, step: _Step, name: str) -> bool:
        """Whether the question can be read without this name."""
        rest = {other: text for other, text in step.parameters.items() if other != name}
        try:
            with suppress(UndefinedError, PrecisionError):
                self._run(_Step(step.quantity, rest))
        except InputError:
            return False
        return True

    def _refuse_unwanted(self, parameters: Mapping[str, str], outcomes: Sequence[Result]) -> None:
        first = outcomes[0].unused
        if not first:
            return
        unwanted = set(first).intersection(*(each.unused for each in outcomes[1:]))
        if unwanted := unwanted - self._request.range_ends:
            # Asked strictly, the catalogue names the slip.
            kept = {n: text for n, text in parameters.items() if n in unwanted or n not in first}
            with suppress(UndefinedError, PrecisionError):
                self._run(_Step(self._request.quantities[0], kept, strict=True))


def _take(request: Request, curves: CurveAt | None, latest: Planned, step: _Step) -> Result:
    curve = curves(step.quantity, step.parameters) if curves and step.method else None
    key = (step.quantity, *step.parameters, *step.parameters.values())
    # It is taken out, so that no plan is used again after work on it was abandoned.
    question = None if step.strict else latest.pop(key, None) or request.planned.pop(key, None)
    latest.clear()
    if question is None:
        asking = ask if curve is None else curve.ask
        question = asking(request.model, step.quantity, step.parameters, strict=step.strict)
    quantity = question.quantity.name
    if step.method is None:
        if len(request.planned) < _MOST_PLANNED:
            request.planned[key] = question
        return Result(quantity, UNDECIDED, unused=question.unused)
    accuracy, cross_check = request.options.accuracy, request.options.cross_check
    methods = question.methods() if cross_check else ()
    try:
        enclosure = question.answer(accuracy, step.method, curve.shared if curve else None)
    except (UndefinedError, PrecisionError) as error:
        return _failure(quantity, error, question.unused)._replace(methods=methods)
    if methods:
        latest[key] = question
    return Result(quantity, CERTIFIED, enclosure, None, question.unused, (), methods)


def _failure(
    quantity: str, error: UndefinedError | PrecisionError, unused: tuple[str, ...]
) -> Result:
    if isinstance(error, PrecisionError):
        return Result(quantity, UNDECIDED, error.enclosure, str(error), unused)
    return Result(quantity, UNDEFINED, None, str(error), unused)


def _conflict(one: Result, other: Result) -> bool:
    if one.enclosure is not None and other.enclosure is not None:
        return not overlap(one.enclosure, other.enclosure)
    return {one.status, other.status} == {CERTIFIED, UNDEFINED}


def _shown(result: Result) -> str:
    return result.status if result.enclosure is None else str(result.enclosure)

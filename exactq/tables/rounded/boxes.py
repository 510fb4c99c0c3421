"""Boxes of parameters, and a box as input to the catalogue.

The catalogue computes with exact constants, such as pi, that it knows only by their balls. A
constant whose ball is a whole interval is one of those. Whatever is proved of it, a comparison or
an enclosure, therefore holds for every number of the interval.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from typing import Any, TypeAlias

from flint import fmpq

from exactq.catalog.names import ALIASES, DECLARED, LOADS, canonical, names_used
from exactq.catalog.question import parameters_of
from exactq.core.arithmetic import between, working_precision
from exactq.core.errors import InputError
from exactq.core.exact import Real, _atom, height
from exactq.core.parameters import Parameter
from exactq.core.reading import Scope
from exactq.tables.layout.questions import Request
from exactq.tables.tasks import Span

Box: TypeAlias = tuple[Span, ...]
"""A span for each rounded name. One that is longer than a point leaves out an end in `_EDGES`."""

_EDGES = (-1, 0, 1)  # where the ranges of parameters end, and where rho leaves the queue unstable
_MOST_INTEGERS = 1_000


def over_box(request: Request, box: Box, *, from_edges: bool = True) -> Request:
    """The request with an unknown number of each span in place of its parameter.

    Measured `from_edges`, a number is known to lie strictly on its side of the edge.
    """
    values: dict[str, object] = {}
    for span in box:
        if span.low == span.high:
            values[span.name] = span.low
        else:
            # By way of a name, since a rate of a chain is read as a formula.
            unknown = f"rounded_{span.name}_"
            values |= {span.name: unknown, unknown: _anywhere(span, from_edges)}
    return request.at(values)


def first_boxes(request: Request, spans: Box) -> Iterator[Box]:
    """Boxes that hold every point of the spans that the parameters' ranges allow."""
    return product(*(_pieces(request, span) for span in spans))


def halves(box: Box, place: int) -> list[Box]:
    name, low, high = box[place]
    ends = pairwise((low, (low + high) / 2, high))
    return [(*box[:place], Span(name, *pair), *box[place + 1 :]) for pair in ends]


def _anywhere(span: Span, from_edges: bool = True) -> Real:
    name, low, high = span
    if from_edges and low in _EDGES:
        return int(low) + _positive(name, Fraction(0), high - low)
    if from_edges and high in _EDGES:
        return int(high) - _positive(name, Fraction(0), high - low)
    return _positive(name, low, high) if low >= 0 else -_positive(name, -high, -low)


def _positive(name: str, low: Fraction, high: Fraction) -> Real:
    """An unknown number above 0, from `low` to `high`. The name tells it from any other."""
    ends = [fmpq(end.numerator, end.denominator) for end in (low, high)]
    with working_precision(64 + max(map(height, ends))):
        whole: Any = between(*ends)  # an atom that is no known function has its argument's ball
    return _atom(f"{name} ∈ [{ends[0]}, {ends[1]}]", whole)


def _pieces(request: Request, span: Span) -> list[Span]:
    """The span, cut at the edges, without the pieces that are outside the parameter's range."""
    name, low, high = span
    edges = [Fraction(edge) for edge in _EDGES if low <= edge <= high]
    points = [Span(name, edge, edge) for edge in edges]
    pieces = [Span(name, *ends) for ends in pairwise(sorted({low, *edges, high}))]
    parameter = _parameter(request, canonical(name))
    if parameter is None or not pieces:
        return points + pieces or [span]
    allowed = [piece for piece in pieces if _accepts(parameter, _anywhere(piece))]
    if allowed:
        return [point for point in points if _accepts(parameter, point.low)] + allowed
    # No unknown number is accepted, so the parameter is an integer.
    if high - low > _MOST_INTEGERS:
        return [span]
    integers = map(Fraction, range(math.ceil(low), math.floor(high) + 1))
    return [Span(name, n, n) for n in integers if _accepts(parameter, n)]


def _parameter(request: Request, name: str) -> Parameter | None:
    """The parameter that the catalogue reads under this name, if it is one number."""
    model, quantity, given = request.model, request.quantity, request.parameters
    if name in LOADS and name not in names_used([quantity, *given.values()]):
        return DECLARED[name]
    taken = parameters_of(model, quantity, given)
    return next((each for each in taken if each.name == name and each.numeric), None)


def _accepts(parameter: Parameter, value: object) -> bool:
    try:
        parameter.read(Scope({parameter.name: value}, ALIASES))
    except InputError:
        return False
    return True

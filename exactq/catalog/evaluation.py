"""`evaluate`: from names and values to an enclosure, or to one for each point of a curve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactq.catalog.curves import MIN_CURVE_POINTS, OpenCurve
from exactq.catalog.names import is_array
from exactq.catalog.question import ask
from exactq.core.accuracy import Accuracy
from exactq.core.enclosure import Enclosure
from exactq.core.errors import InputError
from exactq.core.limits import MAX_CURVE_POINTS
from exactq.core.parameters import seconds
from exactq.core.reading import is_many
from exactq.core.stopping import within

_SINGLE = {str, int, float, Fraction}


def evaluate(
    model: str,
    quantity: str,
    parameters: Mapping[str, object],
    *,
    digits: int | None = None,
    eps: object = None,
    method: str = "auto",
    time_limit: float | None = None,
) -> Any:
    """A quantity of a model, as an `Enclosure` of its true value.

    `digits` asks for that many correctly rounded significant digits (15 by default), and `eps`
    instead for an enclosure no wider than `eps`. `time_limit` is in seconds.

    One parameter may be a list, a range or a NumPy array. The result is then a list of
    enclosures, or an array of them with the same shape. For a parameter that is a vector or a
    matrix, a list or an array is that one value.
    """
    accuracy = Accuracy.of(digits, eps)
    if time_limit is None:
        return _evaluate(model, quantity, parameters, accuracy, method)
    return within(
        seconds(time_limit), lambda: _evaluate(model, quantity, parameters, accuracy, method)
    )


def _evaluate(
    model: str, quantity: str, parameters: Mapping[str, object], accuracy: Accuracy, method: str
) -> Any:
    items = parameters.items() if isinstance(parameters, (dict, Mapping)) else ()
    varying = [name for name, value in items if type(value) not in _SINGLE and is_many(value)]
    varying = [name for name in varying if not is_array(model, name)]
    if not varying:
        return ask(model, quantity, parameters).answer(accuracy, method)
    if len(varying) > 1:
        raise InputError(
            f"only one parameter may be a list or an array, not {' and '.join(varying)}"
        )
    name = varying[0]
    given: Any = parameters[name]
    curve = OpenCurve([name])

    def along(points: Sequence[object]) -> list[Enclosure]:
        if points[MAX_CURVE_POINTS : MAX_CURVE_POINTS + 1]:  # a huge range has no len()
            raise InputError(f"{name} has more points than the limit of {MAX_CURVE_POINTS:,}")
        shared = curve.shared if len(points) >= MIN_CURVE_POINTS else None
        questions = (curve.ask(model, quantity, {**parameters, name: x}) for x in points)
        return [question.answer(accuracy, method, shared) for question in questions]

    if isinstance(given, list | tuple | range):
        return along(given)

    import numpy

    points = numpy.asarray(given)
    results = numpy.empty(points.shape, dtype=object)
    results.flat[:] = along(list(points.flat))
    return results

"""What every typed queue, and every law that it returns, is made of."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, SupportsFloat, TypeAlias, TypedDict

from exactq.catalog.evaluation import evaluate
from exactq.catalog.question import read_model
from exactq.core.enclosure import Enclosure

Number: TypeAlias = str | SupportsFloat
"""Text such as "1/3", or a number of Python, NumPy, mpmath or sympy."""

Many: TypeAlias = list[Any] | tuple[Any, ...] | range


class Options(TypedDict, total=False):
    """What every quantity takes, as `evaluate` does."""

    digits: int | None
    eps: Number | None
    method: str
    time_limit: float | None


class Queue:
    """A model at fixed parameters, which are checked at once."""

    def __init__(self, model: str, parameters: Mapping[str, object]) -> None:
        self._model = model
        self._parameters = {name: value for name, value in parameters.items() if value is not None}
        read_model(model, self._parameters)

    @property
    def model(self) -> str:
        """The name that `evaluate` and the command line use."""
        return self._model

    @property
    def parameters(self) -> Mapping[str, object]:
        return MappingProxyType(self._parameters)

    def __repr__(self) -> str:
        given = " ".join(f"{name}={value}" for name, value in self._parameters.items())
        return f"<{self._model} {given}>"


class View:
    """A group of quantities of a queue, with some of their arguments fixed."""

    def __init__(self, queue: Queue, group: str, **fixed: object) -> None:
        self._queue, self._group, self._fixed = queue, group, fixed

    def _get(self, statistic: str, options: Options, **arguments: object) -> Enclosure:
        """An argument of None leaves that name out, even if the queue has it."""
        given = {**self._queue.parameters, **self._fixed, **arguments}
        parameters = {name: value for name, value in given.items() if value is not None}
        quantity = f"{self._group}.{statistic}"
        result: Enclosure = evaluate(self._queue.model, quantity, parameters, **options)
        return result

    def __repr__(self) -> str:
        fixed = "".join(f" {name}={value}" for name, value in self._fixed.items())
        return f"<{self._group}{fixed} of {repr(self._queue)[1:-1]}>"

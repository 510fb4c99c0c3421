"""What a parameter declares: its shape, its range, its unit and its role."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from flint import fmpq

from exactq.core.arithmetic import rough
from exactq.core.errors import InputError, quoted
from exactq.core.exact import Real, scalar
from exactq.core.formula import Formula, Vector
from exactq.core.limits import MAX_COUNT, MAX_STATES, may_be_long
from exactq.core.reading import Scope, as_formula, read_number, value_of

if TYPE_CHECKING:  # so that a bare `Parameter` has a value of any type
    import typing_extensions

    T = typing_extensions.TypeVar("T", covariant=True, default=Any)
else:
    T = TypeVar("T", covariant=True)

REQUIRED: Any = object()
_LONGEST_SHOWN = 40  # characters


class Shape(Enum):
    NUMBER = auto()
    COUNT = auto()
    COUNT_IF_ANY = auto()  # it may be none, as the last state of a chain with K=inf is
    WORD = auto()
    FORMULA = auto()  # in n
    LAW = auto()
    VECTOR = auto()
    MATRIX = auto()


class Role(Enum):
    RATE = auto()  # of events, so that a table may give it per hour, or as a mean time
    LOAD = auto()  # it stands for a rate that is not given
    INITIAL_STATE = auto()


@dataclass(frozen=True)
class Parameter(Generic[T]):
    """A name that a model or a quantity takes. Other layers go by what it declares here."""

    name: str
    summary: str
    shape: Shape
    read: Callable[[Scope], T]
    default: Any = REQUIRED
    time_power: int | None = None  # in its unit; with None, it is never taken to be free of one
    role: Role | None = None
    is_share: bool = False  # a table may print it as a percentage
    aliases: tuple[str, ...] = ()

    @property
    def numeric(self) -> bool:
        return self.shape in (Shape.NUMBER, Shape.COUNT)

    def optional(self, default: object = None) -> Parameter:
        return replace(self, default=default)


def shown(value: Real) -> str:
    """A number, short enough for a message."""
    text = str(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:20]}…{text[-12:]}"


def in_range(
    name: str,
    value: Real,
    *,
    above: Real | int | None = None,
    at_least: Real | int | None = None,
    below: Real | int | None = None,
    at_most: Real | int | None = None,
) -> Real:
    """The value, or an error that names the parameter and its range."""
    if (
        (above is None or value > above)
        and (at_least is None or value >= at_least)
        and (below is None or value < below)
        and (at_most is None or value <= at_most)
    ):
        return value
    ends = {"above": above, "at least": at_least, "below": below, "at most": at_most}
    wanted = " and ".join(f"{words} {end}" for words, end in ends.items() if end is not None)
    raise InputError(f"{name} must be {wanted}, not {shown(value)}")


def whole(name: str, value: Real, *, at_least: int = 0, limit: int = MAX_COUNT) -> int:
    """The value as an integer, or an error that names the parameter and its range."""
    if not isinstance(value, fmpq) or value.q != 1 or value < at_least:
        raise InputError(f"{name} must be an integer, at least {at_least}, not {shown(value)}")
    if value > limit:
        raise InputError(f"{name} = {shown(value)} is past the limit of {limit:,}")
    if value > MAX_STATES:  # FLINT's special functions can be slow at such an order
        may_be_long()
    return int(value.p)


def seconds(time_limit: object) -> float:
    """The user's time limit, checked."""
    return rough(scalar(in_range("time_limit", read_number(time_limit, "time_limit"), above=0)))


def real(name: str, summary: str, time_power: int | None = None, **ends: int) -> Parameter[Real]:
    """A real parameter, with the ends of its range as `in_range` names them."""

    def read(scope: Scope) -> Real:
        return in_range(name, scope.value(name), **ends)

    return Parameter(name, summary, Shape.NUMBER, read, time_power=time_power)


def rate(name: str, summary: str, *aliases: str, **ends: int) -> Parameter[Real]:
    return replace(real(name, summary, time_power=-1, **ends), role=Role.RATE, aliases=aliases)


def integer(
    name: str, summary: str, *aliases: str, role: Role | None = None, **ends: int
) -> Parameter[int]:
    """An integer parameter, with the ends of its range as `whole` names them."""

    def read(scope: Scope) -> int:
        return whole(name, scope.value(name), **ends)

    return Parameter(name, summary, Shape.COUNT, read, time_power=0, role=role, aliases=aliases)


def array(name: str, summary: str, shape: Shape) -> Parameter[tuple[Any, ...]]:
    """A vector, whose value is a tuple of numbers, or a matrix, whose value is a tuple of rows."""
    wanted = "a matrix such as [[1, 2], [3, 4]]" if shape is Shape.MATRIX else "a vector [1, 2, …]"

    def items(formula: Formula) -> tuple[Formula, ...]:
        if not isinstance(formula, Vector):
            raise InputError(f"expected {wanted}")
        return formula.items

    def read(scope: Scope) -> tuple[Any, ...]:
        try:
            formula = as_formula(scope.raw(name))
            rows = items(formula) if shape is Shape.MATRIX else [formula]
            values = tuple(tuple(value_of(x, scope.value) for x in items(row)) for row in rows)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        for number, row in enumerate(values):
            if len(row) != len(values[0]):
                raise InputError(f"{name}: row {number} is not as long as row 0")
        return values if shape is Shape.MATRIX else values[0]

    return Parameter(name, summary, shape, read)


def word(name: str, summary: str, *choices: str) -> Parameter[str]:
    """A parameter that is one of a few words. The first is its default."""

    def read(scope: Scope) -> str:
        given = scope.raw(name)
        if not isinstance(given, str) or given not in choices:
            listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
            raise InputError(f"{name} must be {listed}, not {quoted(given)}")
        return given

    return Parameter(name, summary, Shape.WORD, read, default=choices[0], time_power=0)

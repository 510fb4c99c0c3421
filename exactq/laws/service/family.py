"""How a service law declares its name, its arguments and its symbolic forms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

from exactq.core.errors import InputError
from exactq.laws.service.abilities import Service

Expression: TypeAlias = Any
"""A symbolic value. It has the operators of arithmetic, and `Algebra` supplies the rest."""

Function: TypeAlias = Callable[[Expression], Expression]

Range: TypeAlias = Mapping[str, int]
"""The ends of an argument's range, as `in_range` names them."""

POSITIVE: Range = {"above": 0}
UNCHECKED: Range = {}


class Piece(NamedTuple):
    """A function's formula on one range of times."""

    low: Expression
    high: Expression
    formula: Function


class Formulas(NamedTuple):
    """A law in symbols, for derivations. None is a form that it lacks."""

    moment: Callable[[int], Expression]
    transform: Function | None = None
    excess: Sequence[Piece] | None = None  # t ↦ ∫ₜ^∞ (1 − G), which is 0 beyond the last piece
    tail_index: Expression | None = None  # only the moments of lower orders are finite


class Algebra(Protocol):
    """What a law writes its formulas with. Only `symbolic/` knows the library behind it."""

    one: Expression
    pi: Expression
    infinity: Expression

    def exp(self, x: Expression) -> Expression: ...
    def log(self, x: Expression) -> Expression: ...
    def power(self, base: Expression, exponent: Expression) -> Expression: ...
    def gamma(self, x: Expression) -> Expression: ...
    def total(self, terms: Sequence[Expression]) -> Expression: ...

    def integer(self, x: Expression) -> int | None:
        """x, if it is a whole number with no symbol in it."""

    def integral(self, integrand: Function, low: Expression, high: Expression) -> Expression:
        """An integral over positive times, left as it is."""

    def damped_moment(self, pieces: Sequence[Piece], order: int, decay: Expression) -> Expression:
        """∫ t^order·exp(−decay·t)·f(t) dt, in closed form where f sums exponentials."""

    def in_range(self, name: str, value: Expression, **ends: int) -> Expression: ...
    def whole(self, name: str, value: Expression, at_least: int) -> Expression: ...

    def require(self, small: Expression, relation: str, large: Expression, rule: str) -> None:
        """Assume "<", "<=" or "=". `rule` is the error if that is disproved."""

    def require_moments(self, moments: Sequence[Expression]) -> None:
        """Assume that some law has these first moments."""

    def is_proved(self, small: Expression, relation: str, large: Expression) -> bool:
        """Whether "<=" or "=" is proved. False does not mean that it fails."""


@dataclass(frozen=True)
class Family:
    """A law as users write it. `build` and `formulas` get the arguments, each within its range."""

    name: str
    arguments: Mapping[str, Range]
    build: Callable[..., Service]
    formulas: Callable[..., Formulas]  # it takes an `Algebra` first
    is_open_ended: bool = False  # `arguments` are then only the first few, and `build` checks all
    needs_arrival_rate: bool = False  # which comes before the arguments

    def __str__(self) -> str:
        names = [*self.arguments, "…"] if self.is_open_ended else self.arguments
        return f"{self.name}({', '.join(names)})"

    def check_count(self, count: int) -> None:
        if count == 0 or (count != len(self.arguments) and not self.is_open_ended):
            raise InputError(f"write {self}")

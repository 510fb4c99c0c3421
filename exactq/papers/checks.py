"""The sides of an example, and their certified values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from exactq.catalog.evaluation import evaluate
from exactq.core.enclosure import decimal_bounds
from exactq.core.errors import PrecisionError
from exactq.symbolic.api import decide

_DIGITS = 15
_SHOWN_DIGITS = 7
_LONGEST_FRACTION = 14  # characters; a longer one is shown by its leading digits


class Interval(NamedTuple):
    low: Fraction
    high: Fraction

    @classmethod
    def read(cls, text: str) -> Interval:
        ends = text.strip("[]").split(",")
        return cls(Fraction(ends[0]), Fraction(ends[-1]))

    def written(self) -> str:
        """As `prove` writes a side: a fraction, or decimals rounded outward."""
        if self.low == self.high:
            return str(self.low)
        scale = 10**_DIGITS
        ends = math.floor(self.low * scale), math.ceil(self.high * scale)
        return "[{:f}, {:f}]".format(*(Decimal(f"{end}e-{_DIGITS}") for end in ends))

    def shown(self) -> str:
        """A short fraction, or else the leading digits that both ends share."""
        if self.low == self.high and len(str(self.low)) <= _LONGEST_FRACTION:
            return str(self.low)
        for decimals in range(_SHOWN_DIGITS - 1, 0, -1):
            low, high = (int(end * 10**decimals) for end in self)
            if low == high != 0:
                return f"{Decimal(f'{low}e-{decimals}'):f}…"
        return self.written()


class Question(NamedTuple):
    model: str
    quantity: str
    parameters: Mapping[str, object]

    def __str__(self) -> str:
        given = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return f"{self.quantity}({self.model}, {given})"

    def interval(self) -> Interval:
        enclosure = evaluate(*self, digits=_DIGITS)
        if enclosure.exact is not None:
            return Interval(enclosure.exact, enclosure.exact)
        return Interval(*map(Fraction, decimal_bounds(enclosure)))


@dataclass(frozen=True)
class TrueValue:
    """A sum of multiples of quantities, which `evaluate` encloses."""

    terms: tuple[tuple[Fraction, Question], ...]

    def __add__(self, other: TrueValue) -> TrueValue:
        return TrueValue(self.terms + other.terms)

    def __sub__(self, other: TrueValue) -> TrueValue:
        return self + other * -1

    def __mul__(self, factor: Fraction | int) -> TrueValue:
        return TrueValue(tuple((factor * weight, asked) for weight, asked in self.terms))

    def __truediv__(self, divisor: Fraction | int) -> TrueValue:
        return self * (1 / Fraction(divisor))

    def __str__(self) -> str:
        terms = (f"{weight}*{asked}".removeprefix("1*") for weight, asked in self.terms)
        return " + ".join(terms).replace("+ -", "- ")

    def interval(self) -> Interval:
        ends = [sorted(weight * end for end in asked.interval()) for weight, asked in self.terms]
        return Interval(*(sum(side, Fraction(0)) for side in zip(*ends, strict=True)))


def true(model: str, quantity: str, **parameters: object) -> TrueValue:
    return TrueValue(((Fraction(1), Question(model, quantity, parameters)),))


@dataclass(frozen=True)
class Count:
    """What a run of a paper's algorithm gives."""

    name: str
    run: Callable[[], int]

    def __str__(self) -> str:
        return self.name

    def interval(self) -> Interval:
        count = Fraction(self.run())
        return Interval(count, count)


Side: TypeAlias = str | TrueValue | Count
"""Text is a formula in the names of the example's point."""


def enclosed(sides: Iterable[Side], fixed: tuple[str, ...]) -> list[Interval]:
    return [_interval(side, fixed) if isinstance(side, str) else side.interval() for side in sides]


def _interval(side: str, fixed: tuple[str, ...]) -> Interval:
    # In refuting that a formula is 1 more than itself, `prove` encloses its value.
    claim = decide(f"{side} = {side} + 1", fixed, time_limit=None)
    if claim.counterexample is None or claim.method == "divergence":
        raise PrecisionError(f"the formula has no certified value: {claim.reason}")
    return Interval.read(claim.counterexample["left"])

"""The power of time in the unit of a formula: 0 for a pure number, 1 for a time, −1 for a rate."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from exactq.core.errors import InputError
from exactq.core.formula import (
    Add,
    Call,
    Formula,
    Invert,
    Multiply,
    Name,
    Negate,
    Number,
    Power,
    children,
    names_in,
)
from exactq.core.reading import value_of

_KEEP_THE_UNIT = ("abs", "min", "max")


def time_power(formula: Formula, of_name: Callable[[str], fmpq | None]) -> fmpq | None:
    """The p for which the value is multiplied by x^p when every time is multiplied by x.

    It is None if the formula's shape does not show one, as for a time plus a count.
    """
    if isinstance(formula, Name):
        return of_name(formula.name)
    found = [time_power(child, of_name) for child in children(formula)]
    powers = [power for power in found if power is not None]
    if len(powers) < len(found):
        return None
    if isinstance(formula, Number) or not any(powers):
        return fmpq(0)
    common = powers[0] if len(set(powers)) == 1 else None
    match formula:
        case Add() | Negate():
            return common
        case Multiply():
            return sum(powers, fmpq(0))
        case Invert():
            return -powers[0]
        case Power(_, exponent) if (number := _rational(exponent)) is not None:
            return powers[0] * number
        case Call(function) if function.lower() in _KEEP_THE_UNIT:
            return common
        case Call(function) if function.lower() == "sqrt":
            return powers[0] / 2
    return None


def _rational(formula: Formula) -> fmpq | None:
    if any(names_in(formula)):
        return None
    try:
        value = value_of(formula, lambda name: fmpq(0))
    except InputError:
        return None
    return value if isinstance(value, fmpq) else None

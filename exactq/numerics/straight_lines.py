"""Whether a formula in n is a straight line from some n on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from exactq.core import exact
from exactq.core.exact import Real
from exactq.core.formula import Add, Call, Formula, Multiply, Name, Negate, children, names_in
from exactq.core.reading import value_of

_ZERO, _ONE = fmpq(0), fmpq(1)


class Line(NamedTuple):
    """slope·n + height, for every n from `first` on."""

    slope: Real
    height: Real
    first: int = 0

    def negated(self) -> Line:
        return Line(-self.slope, -self.height, self.first)


def final_line(formula: Formula, constants: Mapping[str, Real]) -> Line | None:
    """The line that the formula is proved to follow in the end, if there is one."""
    if "n" not in names_in(formula):
        return Line(_ZERO, value_of(formula, constants.__getitem__))
    if isinstance(formula, Name):
        return Line(_ONE, _ZERO)
    parts = []
    for child in children(formula):
        if (part := final_line(child, constants)) is None:
            return None
        parts.append(part)
    first, sloping = max(part.first for part in parts), sum(1 for part in parts if part.slope)
    may_slope = 1 if isinstance(formula, Multiply) else 0  # how many factors or arguments may
    function = formula.function.lower() if isinstance(formula, Call) else None
    if function in ("min", "max", "abs"):
        rivals = [*parts, parts[0].negated()] if function == "abs" else parts
        first = max(first, *(_past_crossing(one, other) for one in rivals for other in rivals))
    elif not isinstance(formula, Add | Negate) and sloping > may_slope:
        return None
    # It is a line from `first` on, so two values give it.
    here, there = (
        value_of(formula, {**constants, "n": fmpq(n)}.__getitem__) for n in (first, first + 1)
    )
    return Line(there - here, here - (there - here) * first, first)


def _past_crossing(one: Line, other: Line) -> int:
    if one.slope == other.slope:
        return 0
    return int(exact.floor((other.height - one.height) / (one.slope - other.slope))) + 1

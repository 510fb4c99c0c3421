"""The values of one parameter: lists and ranges, in exact arithmetic, made only when needed.

Every value is text that the formula parser reads back exactly, so that a table records the very
point at which it was computed.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import accumulate, islice
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpz

from exactq.core import exact
from exactq.core.arithmetic import working_precision
from exactq.core.errors import InputError, quoted
from exactq.core.exact import Real, ball, within_limits
from exactq.core.reading import is_infinity, read_number
from exactq.core.rounding import Digits

MAX_GRID_VALUES = 10_000_000

_LONGEST_NUMBER = 40  # characters; past it, a range's value is written as a formula
_LONGEST_PADDING = 15  # zeros; past it, a whole number is written with an exponent
_ESTIMATE_BITS = 256  # for the length of a geometric range
_PUNCTUATION = re.compile(r"[][(),:]")
_SIMPLE = re.compile(r"[\w.]+")

Reader: TypeAlias = Callable[[str], Real]


class _End(NamedTuple):
    """The first value or the step of a range."""

    value: Real
    text: str

    def __str__(self) -> str:
        return self.text if _SIMPLE.fullmatch(self.text) else f"({self.text})"


@dataclass(frozen=True)
class _Range:
    first: _End
    step: _End
    geometric: bool
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> str:
        first, step = self.first.value, self.step.value
        value = first * _power(step, index) if self.geometric else first + step * index
        if isinstance(value, fmpq) and len(text := number_text(value)) <= _LONGEST_NUMBER:
            return text
        if index == 0:
            return self.first.text
        if self.geometric:
            power = f"{self.step}^{index}"
            return power if self.first.text == "1" else f"{self.first}*{power}"
        steps = f"{index}*{self.step}"
        return steps if self.first.text == "0" else f"{self.first}+{steps}"


class Axis:
    """Lists and ranges, one after another."""

    def __init__(self, parts: Sequence[Sequence[str] | _Range]) -> None:
        self._parts = parts
        self._starts = [0, *accumulate(map(len, parts))]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int) -> str:
        part = bisect_right(self._starts, index) - 1
        return self._parts[part][index - self._starts[part]]

    def __repr__(self) -> str:
        return repr(self._parts)

    def sample(self, count: int) -> list[str]:
        """The first values and the last, about `count` in all."""
        indexes = {*range(min(count, len(self))), len(self) - 1}
        return [self[index] for index in sorted(indexes)]

    def is_range(self) -> bool:
        return any(isinstance(part, _Range) for part in self._parts)

    def is_geometric(self) -> bool:
        return any(isinstance(part, _Range) and part.geometric for part in self._parts)


def is_single(given: object) -> bool:
    """Whether the user gave one value, and no list, range or array."""
    if isinstance(given, str):
        return len(split_outside_brackets(given, ",:")) == 1
    return not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0


def range_without_step(text: str) -> tuple[str, str] | None:
    """The two ends, if the text is just `FIRST:LAST`."""
    ends = split_outside_brackets(text, ":")
    is_one_item = len(split_outside_brackets(text, ",")) == 1
    return (ends[0], ends[1]) if len(ends) == 2 and is_one_item else None


def read_axis(
    name: str, given: object, read: Reader = read_number, *, vectors: bool = False
) -> Axis:
    """The values that the user gave for a name. `read` evaluates the ends of a range.

    With `vectors`, a list in square brackets is one value.
    """
    try:
        if isinstance(given, str) and vectors and given.lstrip().startswith("{"):
            raise InputError(f"write the vector {quoted(given)} in square brackets")
        if isinstance(given, str) and not vectors and given.lstrip().startswith(("[", "{")):
            raise InputError(f"write the list {quoted(given)} with no brackets around it")
        if is_single(given):
            return Axis([(_value_text(given),)])
        if isinstance(given, str):
            return Axis([(x,) if is_single(x) else _range(x, read) for x in _items(given)])
        if isinstance(given, range) and given:
            return Axis([_range(f"{given[0]}:{given[-1]}:{given.step}", read)])
        return Axis([_listed(given)])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def number_text(value: fmpq, longest_padding: float = _LONGEST_PADDING) -> str:
    """A rational as a decimal, or as a fraction if its decimal never ends.

    A whole number that ends in more than `longest_padding` zeros has an exponent.
    """
    places = value.q.bit_length() - 1  # at least the number of 2s or of 5s in the denominator
    units, rest = divmod(value.p * fmpz(10) ** places, value.q)
    if rest or not units:
        return str(value)
    digits = str(units)
    zeros = len(digits) - len(digits.rstrip("0"))
    if zeros - places <= longest_padding:
        zeros = min(zeros, places)
    return str(Digits(int(units // fmpz(10) ** zeros), zeros - places))


def _value_text(given: object) -> str:
    if isinstance(given, str):
        return " ".join(given.split())
    if is_infinity(given):
        return "inf"
    value = read_number(given)
    return number_text(value) if isinstance(value, fmpq) else str(value)


def _listed(values: Any) -> tuple[str, ...]:
    if isinstance(values, Set | Mapping | bytes):
        raise InputError(f"expected a list, a range or an array, not {type(values).__name__}")
    listed = list(islice(getattr(values, "flat", values), MAX_GRID_VALUES + 1))
    if not listed:
        raise InputError("the list is empty")
    if len(listed) > MAX_GRID_VALUES:
        raise _too_long("the list")
    return tuple(map(_value_text, listed))


def split_outside_brackets(text: str, separators: str) -> list[str]:
    """The pieces between those separators that are outside every bracket."""
    pieces, start, depth = [], 0, 0
    for mark in _PUNCTUATION.finditer(text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth == 0 and mark[0] in separators:
            pieces.append(text[start : mark.start()])
            start = mark.end()
    return [" ".join(piece.split()) for piece in [*pieces, text[start:]]]


def _items(text: str) -> list[str]:
    items = split_outside_brackets(text, ",")
    if not all(items):
        raise InputError(f"the list {quoted(text)} has an empty item; write it with no spaces")
    if any(re.match("0[0-9]", item) for item in items[1:]):
        raise InputError(
            f"commas separate the values of a list, so write {quoted(text)} with a decimal point "
            "and no thousands separator"
        )
    return items


def _range(text: str, read: Reader) -> _Range:
    pieces = split_outside_brackets(text, ":")
    if len(pieces) > 3 or not all(pieces) or pieces[2:] == ["x"]:
        raise InputError(f"write the range {quoted(text)} as FIRST:LAST, with :STEP or :xRATIO")
    step_text = pieces[2] if pieces[2:] else "1"
    geometric = step_text.startswith(("x", "X", "×", "*"))
    texts = (*pieces[:2], step_text[1:].strip() if geometric else step_text)
    first, last, step = (_End(read(each), each) for each in texts)
    count = _geometric_steps if geometric else _arithmetic_steps
    steps = count(first.value, last.value, step.value, f"the range {quoted(text)}")
    return _Range(first, step, geometric, steps + 1)


def _arithmetic_steps(first: Real, last: Real, step: Real, called: str) -> int:
    if not step:
        raise InputError(f"{called} has a step of 0")
    steps = (last - first) / step
    if steps < 0:
        direction = "negative" if step > 0 else "positive"
        raise InputError(f"{called} is empty; it needs a {direction} step, as FIRST:LAST:STEP")
    if steps >= MAX_GRID_VALUES:
        raise _too_long(called)
    return int(exact.floor(steps))


def _geometric_steps(first: Real, last: Real, ratio: Real, called: str) -> int:
    """The greatest n for which first·ratio^n has not passed `last`."""
    if ratio <= 0 or ratio == 1:
        raise InputError(f"{called} needs a positive ratio other than 1")
    if first * last <= 0:
        raise InputError(f"{called} is geometric, so it cannot reach or cross 0")
    span, direction = last / first, 1 if ratio > 1 else -1
    if (span - 1) * direction < 0:
        raise InputError(f"{called} is empty; it needs a ratio on the other side of 1")
    with working_precision(_ESTIMATE_BITS):
        estimate = ball(span).log() / ball(ratio - 1).log1p()
        if not estimate.mid() < MAX_GRID_VALUES:
            raise _too_long(called)
        steps = max(int(estimate.mid().floor().fmpz()) - 1, 0)
    # The logarithms only say where to start; exact comparisons find the end.
    while (span - _power(ratio, steps + 1)) * direction >= 0:
        steps += 1
    while (span - _power(ratio, steps)) * direction < 0:
        steps -= 1
    within_limits(first * _power(ratio, steps))
    return steps


def _power(ratio: Real, exponent: int) -> Real:
    return exact.power(ratio, fmpq(exponent))


def _too_long(called: str) -> InputError:
    return InputError(f"{called} is past the limit of {MAX_GRID_VALUES:,} values")

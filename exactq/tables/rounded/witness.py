"""The search for a point, strictly inside the spans, at which a cell is right."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import islice, product
from typing import TypeAlias

from flint import fmpq

from exactq.core.limits import checkpoint
from exactq.grids.axes import number_text
from exactq.tables.tasks import Task, judge_exactly
from exactq.tables.verdicts import Judgement, Tolerance, is_milder, side_of

Point: TypeAlias = tuple[Fraction, ...]
"""A value for each span."""

# An end of a span may print the other way, so the corners are moved in by these shares of a span.
_MARGINS = (Fraction(1, 10), Fraction(1, 10**9))
_MOST_CORNERS = 64
_STEPS_TO_AN_EDGE = 40
_STEPS_FOR_A_DIGIT = 4
_MOST_STEPS = 2_000


class Search:
    """The points that were tried, and the mildest verdict that one of them gave."""

    def __init__(self, task: Task, tolerance: Tolerance) -> None:
        self.task, self.tolerance = task, tolerance
        self.centre = tuple((span.low + span.high) / 2 for span in task.rounded)
        self.verdict = "wrong"  # it stands for `undefined` too
        self._best = self.centre
        # The latest point with a true value below the printed one (−1), above it (1), or neither.
        self._sides: dict[int | None, Point] = {}
        self._bisected = False
        halvings = _STEPS_TO_AN_EDGE + _STEPS_FOR_A_DIGIT * task.printed.significant
        self.most_halvings = min(halvings, _MOST_STEPS)  # of one span

    def where(self) -> str:
        """The point that has the verdict."""
        texts = (number_text(fmpq(*x.as_integer_ratio()), math.inf) for x in self._best)
        pairs = zip(self.task.rounded, texts, strict=True)
        return " ".join(f"{span.name}={text}" for span, text in pairs)

    def try_corners(self) -> None:
        """Try the simplest fractions, then the corners, then the way to a corner with no value."""
        spans = self.task.rounded
        points = [tuple(_simplest(span.low, span.high) for span in spans)]
        for margin in _MARGINS:
            ends = [
                (low + margin * (high - low), high - margin * (high - low))
                for _, low, high in spans
            ]
            points += islice(product(*ends), _MOST_CORNERS)
        for point in dict.fromkeys(points):
            self.try_point(point)
        for side in (-1, 1):
            # Towards the edge of stability a mean passes every number.
            if side in self._sides and None in self._sides and -side not in self._sides:
                self._bisect(side, None, _STEPS_TO_AN_EDGE)
        self._close_in()

    def try_point(self, point: Point) -> None:
        pairs = zip(self.task.rounded, point, strict=True)
        is_inside = all(low < x < high or low == high for (_, low, high), x in pairs)
        if is_inside and self.verdict != "correct":
            self._judge(point)
            self._close_in()

    def record(self, point: Point, judgement: Judgement) -> int | None:
        """Take note of the verdict at a point, and return the side that the true value is on."""
        if is_milder(judgement.verdict, self.verdict):
            self.verdict, self._best = judgement.verdict, point
        side = side_of(judgement.enclosure, self.task.printed)
        self._sides[side] = point
        return side

    def _judge(self, point: Point) -> int | None:
        checkpoint()
        printed, request, spans = self.task
        moved = request.at({span.name: x for span, x in zip(spans, point, strict=True)})
        return self.record(point, judge_exactly(printed, moved, self.tolerance).judgement)

    def _close_in(self) -> None:
        """Bisect, once the true value has been seen on both sides of the printed one."""
        if not self._bisected and -1 in self._sides and 1 in self._sides:
            self._bisected = True
            self._bisect(-1, 1, self.most_halvings)

    def _bisect(self, one: int, other: int | None, steps: int) -> None:
        for _ in range(steps):
            if self.verdict == "correct":
                return
            middle = tuple(map(near_the_middle, self._sides[one], self._sides[other]))
            if self._judge(middle) not in (one, other):
                return


def near_the_middle(one: Fraction, other: Fraction) -> Fraction:
    """A short decimal, within a tenth of their distance from the middle of two numbers."""
    distance = abs(one - other)
    if not distance:
        return one
    unit = Fraction(10) ** math.floor(
        math.log10(distance.numerator) - math.log10(5 * distance.denominator)
    )
    return round((one + other) / 2 / unit) * unit


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """A fraction with a small denominator strictly between the two, such as 1/90 for 0.011111."""
    centre, most = (low + high) / 2, 1
    while low < high and not low < centre.limit_denominator(most) < high:
        most *= 2
    return centre.limit_denominator(most) if low < high else low

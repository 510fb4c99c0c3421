"""The proof that no point of the spans gives a cell a milder verdict than was found."""

from __future__ import annotations

from collections import deque
from contextlib import suppress

from exactq.core import limits
from exactq.core.enclosure import Enclosure
from exactq.core.errors import PrecisionError, UndefinedError, UnstableError
from exactq.tables.printed import Form
from exactq.tables.rounded.boxes import Box, first_boxes, halves, over_box
from exactq.tables.rounded.ranges import TOO_WIDE, Ranges
from exactq.tables.rounded.trends import load_trends, trends
from exactq.tables.rounded.witness import Search, near_the_middle
from exactq.tables.tasks import Span, judge_without_value
from exactq.tables.verdicts import is_milder, rules_out_milder, side_of

MOST_BOXES = 4_000
MOST_SECONDS = 10.0  # for the proof, where the user has set no time limit
_SPARE_DIGITS = 12


def exclude_milder(search: Search) -> None:
    """Cut the spans into boxes until each is ruled out, or the search finds the cell right.

    Raises `PrecisionError` if neither happens within the limits.
    """
    _, request, spans = search.task
    prover = _Prover(search)
    if prover.rules_out_everything():
        return
    boxes = deque((box, 0) for box in first_boxes(request, spans))
    with limits.time_limit(MOST_SECONDS if limits.seconds_left() is None else None):
        for _ in range(MOST_BOXES):
            if not boxes or search.verdict == "correct":
                return
            limits.checkpoint()
            box, depth = boxes.popleft()
            if prover.rules_out(box):
                continue
            places = [place for place, span in enumerate(box) if span.low < span.high]
            search.try_point(tuple(near_the_middle(span.low, span.high) for span in box))
            if places and depth < len(places) * search.most_halvings:
                boxes += ((half, depth + 1) for half in halves(box, places[depth % len(places)]))
            elif search.verdict != "correct" and not prover.rules_out(box):
                break
    raise PrecisionError("the bounds over their ranges are too wide")


class _Prover:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._printed, self._request, spans = search.task
        names = [span.name for span in spans]
        relative = search.tolerance.relative
        # Above 1, a relative tolerance also accepts numbers on the far side of 0.
        self._trends = trends(self._request, names) if relative is None or relative <= 1 else {}
        self._load_trends = load_trends(self._request, names)
        self._ranges = Ranges(self._request, self._printed.significant + _SPARE_DIGITS)

    def rules_out_everything(self) -> bool:
        """Whether the printed number is one that the quantity never comes near."""
        is_number = self._printed.form is not Form.UNDEFINED
        return is_number and self._is_ruled_out(self._ranges.wherever_defined())

    def rules_out(self, box: Box) -> bool:
        """Whether no point of the box has a milder verdict than the search's."""
        return (
            any(self._is_beyond(box, side) for side in (1, -1) if self._trends)
            or self._is_unstable(box)
            or self._misses(box)
        )

    def _is_beyond(self, box: Box, side: int) -> bool:
        """Whether even the least value is too large (side 1), or the greatest too small (−1)."""
        with suppress(UndefinedError):
            for value in self._ranges.over(_corner(box, self._trends, -side)):
                if side_of(value, self._printed) == side and self._is_ruled_out(value):
                    return True
        return False

    def _is_unstable(self, box: Box) -> bool:
        """Whether the queue is unstable at the lightest load of the box, and so at all of them."""
        request = over_box(self._request, _corner(box, self._load_trends, -1))
        try:
            with suppress(*TOO_WIDE):
                request.question()
        except UndefinedError as error:
            return isinstance(error, UnstableError) and self._is_no_milder(box, error)
        return False

    def _misses(self, box: Box) -> bool:
        try:
            return any(map(self._is_ruled_out, self._ranges.over(box)))
        except UndefinedError as error:
            return self._is_no_milder(box, error)

    def _is_no_milder(self, box: Box, error: UndefinedError) -> bool:
        found = judge_without_value(self._printed, over_box(self._request, box), error)
        return not is_milder(found.verdict, self._search.verdict)

    def _is_ruled_out(self, value: Enclosure) -> bool:
        return rules_out_milder(value, self._printed, self._search.tolerance, self._search.verdict)


def _corner(box: Box, trends: dict[str, int], direction: int) -> Box:
    """The box with each span that has a trend shrunk to its end in that direction of the value."""
    corner = []
    for span in box:
        trend = trends.get(span.name, 0) * direction
        end = span.high if trend > 0 else span.low
        corner.append(Span(span.name, end, end) if trend else span)
    return tuple(corner)

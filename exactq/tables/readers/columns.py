"""The columns of aligned lines: the strips of the page that the words of the body cover."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from exactq.tables.readers.data_frames import overlaid
from exactq.tables.readers.header_lines import Label, flush, labels_of, widened
from exactq.tables.readers.placed_words import (
    Extent,
    Line,
    Phrase,
    Word,
    extent_of,
    field_from,
    is_wide,
    overlap,
)
from exactq.tables.sheet import Field, Row, limit_fields

_GROUPED = re.compile(
    r"-?(?:[0-9]*|[0-9]{1,3}(?: [0-9]{3})+)(?:[.,](?:[0-9]+|(?:[0-9]{3,5} )+[0-9]{1,5}))?"
    r"(?:[eE][-+]?[0-9]+| ?×.*| ?%)?"
)


@dataclass
class Column:
    extent: Extent
    cells: dict[int, Phrase]  # by the index of the line

    def with_next(self, other: Column) -> Column:
        cells = self.cells | other.cells
        for index in self.cells.keys() & other.cells.keys():
            cells[index] = [*self.cells[index], *other.cells[index]]
        return Column((self.extent[0], other.extent[1]), cells)


def strips(body: Sequence[Line]) -> list[Column]:
    """The strips between the gaps that run through all lines; none if one holds two cells."""
    extents: list[Extent] = []
    for left, right in sorted({word.extent for line in body for word in line.words}):
        if extents and left <= extents[-1][1]:
            extents[-1] = extents[-1][0], max(right, extents[-1][1])
        else:
            extents.append((left, right))
    limit_fields(len(extents) * len(body))
    lefts = [left for left, _ in extents]
    cells: list[dict[int, list[Word]]] = [{} for _ in extents]
    for index, line in enumerate(body):
        for word in line.words:
            cells[bisect_right(lefts, word.left) - 1].setdefault(index, []).append(word)
    if not all(_is_one_cell(cell) for column in cells for cell in column.values()):
        return []
    return [Column(extent, dict(column)) for extent, column in zip(extents, cells, strict=True)]


def _is_one_cell(words: Phrase) -> bool:
    if len(words) == 1:
        return True
    if any(is_wide(*pair) for pair in pairwise(words)):
        return False
    has_two_numbers = any(
        first.is_figure and second.is_figure and second.field.text[0] not in "(["
        for first, second in pairwise(words)
    )
    return not has_two_numbers or bool(_GROUPED.fullmatch(field_from(words, 0).text))


def columns_of(body: Sequence[Line], heading: Line | None) -> list[Column]:
    """The columns of the lines under a heading; none if the lines are not aligned."""
    found = strips(body)
    if heading and (counted := _by_count(body, heading)) and len(found) != len(counted):
        return counted
    if not found:
        return []
    labels = labels_of(heading, [column.extent for column in found]) if heading else []
    own = {label.first: label for label in labels if label.first == label.last}
    covered = {at for label in labels for at in range(label.first, label.last + 1)}
    columns = [found[0]]
    is_headed = 0 in covered
    for index, column in enumerate(found[1:], 1):
        before = columns[-1]
        shared = before.cells.keys() & column.cells.keys()
        if shared:
            is_part = all(_is_one_cell([*before.cells[at], *column.cells[at]]) for at in shared)
            is_part = is_part and not _is_headed_apart(own, index, found)
        else:  # cells of one column may miss each other, as a centred dash misses a number
            is_part = len(columns) > 1 and bool(labels) and is_headed != (index in covered)
        if is_part:
            columns[-1] = before.with_next(column)
        else:
            columns.append(column)
        is_headed = index in covered or (is_part and is_headed)
    return _with_empty_columns(columns, heading) if heading else columns


def _by_count(body: Sequence[Line], heading: Line) -> list[Column] | None:
    """Where wide gaps give every line as many cells as the heading, their order is enough."""
    count = len(heading.phrases())
    rows = [line.phrases() for line in body]
    if count < 2 or any(len(row) != count or not all(map(_is_one_cell, row)) for row in rows):
        return None
    return [
        Column(
            (min(cell[0].left for cell in cells), max(cell[-1].right for cell in cells)),
            dict(enumerate(cells)),
        )
        for cells in zip(*rows, strict=True)
    ]


def _is_headed_apart(own: dict[int, Label], index: int, columns: Sequence[Column]) -> bool:
    """Whether the heading shows that two strips, a single space apart, are two columns."""
    left, right = own.get(index - 1), own.get(index)
    if right is None:
        return False
    if left is None:  # the names of a frame's rows have no heading
        return index == 1 and right.words[0].left > columns[0].extent[1]
    return is_wide(left.words[-1], right.words[0]) or (
        flush(extent_of(left.words), columns[index - 1].extent)
        and flush(extent_of(right.words), columns[index].extent)
    )


def _with_empty_columns(columns: list[Column], heading: Line) -> list[Column]:
    """A heading over nothing, whose neighbours have their own, has a column too."""
    cells = [extent_of(phrase) for phrase in heading.phrases()]
    if len(cells) <= len(columns) or len(cells) * len(columns) > 100_000:
        return columns
    if not all(any(overlap(c.extent, cell) > 0 for cell in cells) for c in columns[1:]):
        return columns
    empty = [cell for cell in cells if not any(overlap(c.extent, cell) > 0 for c in columns)]
    return sorted([*columns, *(Column(cell, {}) for cell in empty)], key=lambda c: c.extent)


def body_rows(body: Sequence[Line], columns: Sequence[Column]) -> list[Row]:
    return [
        Row(line.number, tuple(field_from(c.cells.get(index, ()), line.number) for c in columns))
        for index, line in enumerate(body)
    ]


def header_rows(header: Sequence[Line], columns: Sequence[Column]) -> list[Row]:
    """A row for each level, in which a label that spans columns is repeated as a merged cell."""
    extents = [column.extent for column in columns]
    rows: list[Row] = []
    underlines: Sequence[Extent] = ()
    below: list[Label] = []
    for line in reversed(header):
        if line.rules:
            underlines = line.rules
            continue
        is_upper = len(below) > 1
        labels = labels_of(line, extents, is_upper=is_upper)
        if is_upper:
            labels = widened(labels, below, extents, [*line.boxes, *underlines])
        else:
            extents = _with_headings(extents, labels)
        fields = [Field("", line.number)] * len(columns)
        for label in labels:
            field = fields[label.first] = field_from(label.words, line.number)
            for index in range(label.first + 1, label.last + 1):
                fields[index] = field._replace(span=None, merged=True)
        # Two lines are one level where pandas puts the name of its index a line lower.
        both = overlaid(fields, rows[0].fields) if rows else None
        if both and min(len(labels), len(below)) < 4:
            rows[0] = rows[0]._replace(fields=both)
            below = sorted([*below, *labels], key=lambda label: label.first)
        else:
            rows.insert(0, Row(line.number, tuple(fields)))
            below = labels
        underlines = ()
    return rows


def _with_headings(extents: Sequence[Extent], labels: Sequence[Label]) -> list[Extent]:
    """A column is as wide as its heading too, if that leaves the columns apart."""
    wider = list(extents)
    for label in labels:
        if label.first == label.last:
            (left, right), (start, end) = wider[label.first], extent_of(label.words)
            wider[label.first] = min(left, start), max(right, end)
    return wider if all(a[1] <= b[0] for a, b in pairwise(wider)) else list(extents)


def with_centred_labels(rows: list[Row]) -> list[Row] | None:
    """Repeat labels that are centred beside their groups of rows, if they tile the rows exactly."""
    result = None
    for column in range(len(rows[0].fields) - 1):
        if rows[0].fields[column].text:
            if all(row.fields[column].text for row in rows):
                break
            continue
        start, filled = 0, []
        for index, row in enumerate(rows):
            label = row.fields[column]
            if label.text and index >= start:
                for other in rows[start : 2 * index - start + 1]:
                    copy = label._replace(line=other.line, span=None, merged=True)
                    filled.append(label if other is row else copy)
                start = 2 * index - start + 1
            elif label.text:
                return result
        if start != len(rows):
            break
        rows = [
            row._replace(fields=(*row.fields[:column], field, *row.fields[column + 1 :]))
            for row, field in zip(rows, filled, strict=True)
        ]
        # A label between two rows has a line to itself.
        rows = result = [row for row in rows if any(f.text for f in row.fields[column + 1 :])]
        if not rows:
            return None
    return result

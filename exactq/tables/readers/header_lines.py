"""The words of a line above a table, put over the columns that they head."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from exactq.tables.readers.placed_words import Extent, Line, Phrase, extent_of, middle, overlap

_FLUSH = 0.3  # two edges that a program lined up differ by less
_CENTRED = 1.5


class Label(NamedTuple):
    words: Phrase
    first: int
    last: int


def flush(one: Extent, other: Extent) -> bool:
    return min(abs(one[0] - other[0]), abs(one[1] - other[1])) < _FLUSH


def labels_of(line: Line, columns: Sequence[Extent], *, is_upper: bool = False) -> list[Label]:
    """The labels, from left to right. No two share a column."""
    cells = line.phrases()
    if len(cells) == len(columns) and (not is_upper or len(cells) > 2):
        return [Label(cell, index, index) for index, cell in enumerate(cells)]
    placed = [part for cell in cells for part in _parts(cell, columns, is_upper)]
    labels: list[Label] = []
    for label in _off_the_gaps(placed, columns, is_upper):
        if labels and label.first <= labels[-1].last:
            before = labels.pop()
            if label.last > before.last:
                labels += [before, label._replace(first=before.last + 1)]
            elif before.first < label.first:
                labels += [before._replace(last=label.first - 1), label]
            else:
                labels.append(before._replace(words=[*before.words, *label.words]))
        else:
            labels.append(label)
    return labels


def _under(words: Phrase, columns: Sequence[Extent]) -> Label:
    """The columns under the words. Over a gap, `first` is the next column and `last` the other."""
    left, right = extent_of(words)
    first = bisect_right(columns, left, key=lambda column: column[1])
    return Label(words, first, bisect_left(columns, right, key=lambda column: column[0]) - 1)


def _parts(words: Phrase, columns: Sequence[Extent], is_upper: bool) -> list[Label]:
    """A phrase, cut at each space that lies over a gap between two columns."""
    whole = _under(words, columns)
    cuts, start = [0], 1
    for left, right in pairwise(columns[whole.first : whole.last + 1]):
        spaces = []
        while start < len(words) and words[start - 1].right <= right[0] + _FLUSH:
            if words[start].left >= left[1] - _FLUSH:
                spaces.append(start)
            start += 1
        misfits = {at: _misfit((words[at - 1].right, words[at].left), left, right) for at in spaces}
        if misfits:
            cuts.append(min(misfits, key=misfits.__getitem__))
    parts = [_under(words[a:b], columns) for a, b in pairwise([*cuts, len(words)])]
    # The spaces of a label over several columns may fall on gaps by chance.
    if is_upper and not all(is_flush(part, columns) for part in parts):
        return [whole]
    return parts


def _misfit(space: Extent, left: Extent, right: Extent) -> float:
    if abs(space[0] - left[1]) < _FLUSH:
        return -2
    if abs(space[1] - right[0]) < _FLUSH:
        return -1
    return abs(middle(space) - middle((left[1], right[0])))


def is_flush(label: Label, columns: Sequence[Extent]) -> bool:
    return label.first == label.last and flush(extent_of(label.words), columns[label.first])


def is_centred(label: Label, columns: Sequence[Extent]) -> bool:
    whole = columns[label.first][0], columns[label.last][1]
    return abs(middle(extent_of(label.words)) - middle(whole)) < _CENTRED / 2


def _off_the_gaps(
    labels: Sequence[Label], columns: Sequence[Extent], is_upper: bool
) -> Iterator[Label]:
    """A label over a gap takes the nearer free column; on an upper level it may take both."""
    taken = {at for label in labels for at in range(label.first, label.last + 1)}
    for label in labels:
        if label.first > label.last:
            extent = extent_of(label.words)
            sides = [at for at in (label.last, label.first) if 0 <= at < len(columns)]
            free = [at for at in sides if at not in taken] or sides
            if not is_upper or not _is_between(extent, [columns[at] for at in free]):
                free = [max(free, key=lambda at: overlap(columns[at], extent))]
            taken.update(free)
            label = Label(label.words, free[0], free[-1])
        yield label


def _is_between(extent: Extent, sides: Sequence[Extent]) -> bool:
    whole = sides[0][0], sides[-1][1]
    return all(abs(middle(extent) - middle(whole)) < abs(middle(extent) - middle(s)) for s in sides)


def widened(
    labels: list[Label],
    below: Sequence[Label],
    columns: Sequence[Extent],
    underlines: Sequence[Extent],
) -> list[Label]:
    """Upper labels over all their columns, as far as rules, repetition or centring show them."""
    if ruled := _over_rules(labels, columns, underlines):
        return ruled
    if grouped := _over_equal_groups(labels, below):
        return grouped
    figures = {label.first for label in below if label.words[0].is_figure}
    result: list[Label] = []
    for index, label in enumerate(labels):
        least = result[-1].last + 1 if result else min(label.first, 1)
        most = labels[index + 1].first - 1 if labels[index + 1 :] else len(columns) - 1
        if label.first in figures and sum(other.first in figures for other in labels) == 1:
            first, last = label.first, label.last
            while first > least and first - 1 in figures:
                first -= 1
            while last < most and last + 1 in figures:
                last += 1
            label = Label(label.words, first, last)
        elif label.first < label.last or label.first in figures:
            label = _centred(label, columns, least, most)
        result.append(label)
    return result


def _over_rules(
    labels: Sequence[Label], columns: Sequence[Extent], rules: Sequence[Extent]
) -> list[Label]:
    """Each label that has a short rule to itself spans the columns under that rule."""
    result, is_ruled = list(labels), False
    for rule in rules[:100]:
        above = [i for i, label in enumerate(labels) if overlap(extent_of(label.words), rule) > 0]
        under = [i for i, column in enumerate(columns) if rule[0] <= middle(column) <= rule[1]]
        if len(above) == 1 and 1 < len(under) < len(columns):
            result[above[0]], is_ruled = Label(labels[above[0]].words, under[0], under[-1]), True
    is_apart = all(before.last < after.first for before, after in pairwise(result))
    return result if is_ruled and is_apart else []


def _over_equal_groups(labels: Sequence[Label], below: Sequence[Label]) -> list[Label]:
    """Where the headings below repeat, each of the last labels spans the round that it is over."""
    texts = [[word.field.text for word in label.words] for label in below]
    for count in range(len(labels), max(len(labels) - 4, 1), -1):
        for size in range(len(below) // count, 1, -1):
            start = len(below) - size * count
            if texts[start:] != texts[start : start + size] * count:
                continue
            groups = [
                Label(label.words, below[at].first, below[at + size - 1].last)
                for label, at in zip(labels[-count:], range(start, len(below), size), strict=True)
            ]
            pairs = zip(groups, labels[-count:], strict=True)
            if all(g.first <= (label.first + label.last) // 2 <= g.last for g, label in pairs) and (
                all(label.last < groups[0].first for label in labels[:-count])
            ):
                return [*labels[:-count], *groups]
    return []


def _centred(label: Label, columns: Sequence[Extent], least: int, most: int) -> Label:
    """The widest run of columns, within the bounds, over whose middle the label stands."""
    centre = middle(extent_of(label.words))
    runs = [
        (first, last)
        for first in range(max(least, label.first - 30), label.first + 1)
        for last in range(label.last, min(most, label.last + 30) + 1)
        if abs(middle((columns[first][0], columns[last][1])) - centre) <= _CENTRED
    ]
    first, last = max(runs, key=lambda run: run[1] - run[0], default=(label.first, label.last))
    return Label(label.words, first, last)

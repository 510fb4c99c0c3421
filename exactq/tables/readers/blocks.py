"""Which lines make one aligned table: its run of data, and the header that stands over it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from exactq.tables.readers.columns import (
    Column,
    body_rows,
    columns_of,
    header_rows,
    strips,
    with_centred_labels,
)
from exactq.tables.readers.data_frames import Grid, is_type_row
from exactq.tables.readers.header_lines import Label, is_centred, is_flush, labels_of
from exactq.tables.readers.placed_words import (
    CAPTION,
    WIDE_GAP,
    Extent,
    Line,
    Word,
    extent_of,
    field_from,
    middle,
    overlap,
    phrases,
)

_NUMBERED = re.compile(r"[^\W\d]{4,} [0-9]+")  # such as `Page 3` or `Case 2`
_MOST_LEVELS = 5
_OVERHANG = 6  # characters by which a heading may overhang its table
_SAMPLE = 200  # lines that show where the columns are, while the header is sought


def is_wrapped(line: Line, row: Line, following: Sequence[Line]) -> bool:
    """Whether it is the rest of the label of the row above, which was too long for its column."""
    cells = row.phrases()
    if line.is_comment or not line.words or line.is_spaced() or not cells or cells[0][0].is_figure:
        return False
    label = field_from(cells[0], 0).text
    if not line.text.lstrip().lstrip("(")[:1].islower() or "=" in line.text or " " not in label:
        return False
    starts = [cell[0].left for each in (row, *following) for cell in each.phrases()[1:2]]
    is_under = 0 <= round(line.words[0].left - row.words[0].left) <= 4
    return is_under and (not starts or line.words[-1].right < min(starts))


def _with_labels_joined(body: Sequence[Line]) -> list[Line]:
    lines: list[Line] = []
    for line in body:
        if lines and not line.has_data() and is_wrapped(line, lines[-1], []):
            label, *cells = lines[-1].phrases()
            field = field_from([*label, *line.words], 0)
            whole = Word(*extent_of(label), field._replace(span=None), False)
            lines[-1] = lines[-1]._replace(words=[whole, *(w for cell in cells for w in cell)])
        else:
            lines.append(line)
    return lines


def numeric_header(run: Sequence[Line]) -> int:
    """How many of the first lines of a run of data head the others, although they have numbers."""
    rows = [index for index, line in enumerate(run[:_SAMPLE]) if line.words]
    count = 0
    while count < min(len(rows) - 1, 3) and _heads(run[rows[count]], run[rows[count + 1] :]):
        count += 1
    return rows[count] if count else 0


def _heads(line: Line, rest: Sequence[Line]) -> bool:
    below = [other for other in rest[:_SAMPLE] if other.has_data()]
    if not below:
        return False
    has_no_corner = line.words[0].left >= min(other.words[0].right for other in below)
    is_shorter = len(line.words) < max(len(other.words) for other in below)
    return (has_no_corner and is_shorter) or all(
        _names(line) > _names(other) for other in below[:3]
    )


def _names(line: Line) -> int:
    """How many cells are words."""
    firsts = (cell[0] for cell in line.cells())
    return sum(not word.is_figure and any(map(str.isalpha, word.field.text)) for word in firsts)


class AlignedBlock(NamedTuple):
    taken: int  # how many of the lines above its data belong to its header
    grid: Grid


def read_block(above: Sequence[Line], run: Sequence[Line]) -> AlignedBlock | None:
    """The table of a run of data, or None if the lines are not aligned."""
    numeric = numeric_header(run)
    body = _with_labels_joined([line for line in run[numeric:] if line.words])
    taken = _header_length(above, run[:numeric], body, strips(body[:_SAMPLE]))
    header = [*above[len(above) - taken :], *run[:numeric]]
    header = [line for line in header if not line.is_blank and not _gives_types(line)]
    levels = [line for line in header if line.words]
    # The lowest level may be short, with only a frame's index or some units.
    heading = max(reversed(levels[-2:]), key=lambda line: len(line.cells()), default=None)
    columns = columns_of(body, heading)
    if len(columns) < 2:
        return None
    if not _shows_alignment(heading, body, columns, above[-1] if above else None):
        return None
    top, rows = header_rows(header, columns), body_rows(body, columns)
    # The first rows of a group whose label is centred look like a header with no corner.
    in_doubt = sum(bool(line.words) for line in run[:numeric])
    for extra in range(min(in_doubt, len(top) - 1), -1, -1):
        lines = [line for line in run[:numeric] if line.words][in_doubt - extra :]
        more = [header_rows([line], columns)[0] for line in lines]
        if centred := with_centred_labels(more + rows):
            top, rows = header_rows([h for h in header if h not in lines], columns), centred
            break
    # R parts its columns by one space, and pandas by two.
    starts = [columns[1].extent[0], *(line.words[0].left for line in levels[:1])]
    is_tight = min(starts) - columns[0].extent[1] < WIDE_GAP
    has_types = any(map(_gives_types, above[-2:]))
    return AlignedBlock(taken, Grid(top, rows, counts_from_one=is_tight or has_types))


def _gives_types(line: Line) -> bool:
    return is_type_row([word.field.text for word in line.words])


def _header_length(
    above: Sequence[Line], numeric: Sequence[Line], body: Sequence[Line], columns: Sequence[Column]
) -> int:
    levels = [line for line in numeric if line.words]
    taken, blanks, is_ruled = 0, 0, False
    for count, line in enumerate(reversed(above[-4 * _MOST_LEVELS :]), 1):
        over = above[-count - 1] if count < len(above) else Line(0)
        if line.is_blank:
            blanks += 1
            if levels or blanks > 2:
                break
        elif line.rules:
            is_ruled = bool(levels) and line.rules[0][0] <= body[0].words[0].right
        elif _gives_types(line):
            taken = count
        elif len(levels) == _MOST_LEVELS or CAPTION.match(line.text):
            break
        elif line.is_comment:  # NumPy writes the header as a comment
            return count if not levels and len(line.words) == len(columns) > 1 else taken
        elif is_ruled and not over.rules and not line.is_spaced():
            break
        elif _is_level(line, over, levels, columns, body):
            levels.insert(0, line)
            taken, is_ruled = count, False
        else:
            break
    return taken


def _is_level(
    line: Line, over: Line, levels: Sequence[Line], columns: Sequence[Column], body: Sequence[Line]
) -> bool:
    """Whether a line of words is one of the header, and not a title or a sentence."""
    if not columns:
        return line.is_spaced() and not levels
    extents = [column.extent for column in columns]
    cells = line.phrases()
    if len(cells) > 1:
        is_prose = any(
            len(cell) > 7 and sum(overlap(extent_of(cell), each) > 0 for each in extents) > 1
            for cell in cells
        )
        return not is_prose or len(cells) > 2
    if _NUMBERED.fullmatch(line.text):
        return False
    labels = labels_of(line, extents)
    if len(labels) > 1 and all(is_flush(label, extents) for label in labels):
        return True
    if line.text.rstrip().endswith((".", ":")) or len(line.words) > 8:
        return False
    extent = extent_of(line.words)
    if not levels and len(line.words) == len(columns) and body[0].words[0].is_figure:
        return True
    if extent[0] < extents[0][1]:  # over the first column: a title, or the name of an index
        if levels:
            return len(line.words) == 1 and "=" not in line.text and levels[0].has_data()
        is_under_a_header = len(over.words) > 1 or any(w.left >= extent[1] for w in over.words)
        return extent[1] <= extents[1 % len(extents)][0] and is_under_a_header
    if not levels and len(line.words) == 1 and not body[0].words[0].is_figure and len(columns) > 3:
        return False  # one word heads no row of cases; it is the foot of a formula
    whole = extents[0][0], extents[-1][1]
    is_title = len(line.words) > 2 and abs(middle(extent) - middle(whole)) < 1 and not over.rules
    return not is_title and extent[0] < whole[1]


def _shows_alignment(
    heading: Line | None, body: Sequence[Line], columns: Sequence[Column], above: Line | None
) -> bool:
    """Whether positions can be trusted. Pasted lines, evenly spaced, may line up by chance."""
    extents = [column.extent for column in columns]
    gaps = {round(b.left - a.right, 1) for line in body for a, b in pairwise(line.words)}
    is_padded = len(gaps) > 1 or len({line.words[0].left for line in body}) > 1
    is_full = all(len(column.cells) == len(body) for column in columns)
    if heading is None:
        lost_its_heading = above and len(above.words) > 1 and not above.is_comment
        if lost_its_heading and all(word.is_figure for word in body[0].words):
            return False
        return is_padded or (is_full and body[0].is_spaced())
    if heading.is_spaced() and len(heading.phrases()) == len(columns) and is_full:
        return True
    labels = labels_of(heading, extents)
    if _has_slipped(heading, labels, extents):
        return False
    is_exact = all(is_flush(label, extents) for label in labels)
    if not is_padded and not body[0].is_spaced():
        is_within = heading.words[-1].right <= extents[-1][1] + _OVERHANG
        return is_exact and is_full and is_within and (heading.is_spaced() or labels[0].first > 0)
    if not is_exact and not heading.is_spaced() and len(heading.words) > 1:
        return len(labels) == len(columns) == len(heading.words)
    return is_padded or is_full or is_exact


def _has_slipped(heading: Line, labels: Sequence[Label], columns: Sequence[Extent]) -> bool:
    """Whether a heading was typed or pasted with no regard to the columns under it."""
    if any(len(phrases(label.words)) > 1 for label in labels):
        return True  # two cells over one column
    cells = heading.phrases()
    is_cut = len(cells) < len(labels) < len(heading.words)  # where to cut was a choice
    if is_cut and not all(is_flush(each, columns) or is_centred(each, columns) for each in labels):
        return True
    if len(labels) == len(columns):
        return False
    is_exact = all(is_flush(label, columns) for label in labels)
    has_no_corner = cells[0][0].left >= columns[0][1]
    if len(heading.words) == len(columns):  # a word for each column, but not one over each
        has_the_rest = has_no_corner and len(cells) == len(columns) - 1
        return not (heading.is_spaced() and (is_exact or has_the_rest))
    return not is_exact and labels[0].first > 0 and not has_no_corner

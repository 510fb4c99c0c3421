"""The rows of a ruled grid on a page, whose cells may wrap or stand at different heights."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from exactq.tables.readers.grouping import grouped
from exactq.tables.readers.text_pieces import Piece, Rule

_NUMBER = re.compile(r"[-−+]?[0-9]*[.,]?[0-9]+%?")
_TALLEST_ROW = 7  # in units of the font's size
_TOUCHING = 1.5  # points, between the parts of one rule
_FEWEST_ROWS = 3  # with fewer, the rules only set off a header


def with_rows_levelled(pieces: Sequence[Piece], rules: Sequence[Rule]) -> list[Piece]:
    """The pieces, with those between two rules of a grid on one line, a piece for each cell."""
    result = list(pieces)
    # The rules of one grid are equally long, and other rules may lie among them.
    for _, group in groupby(sorted(strokes(rules), key=_ends), key=_ends):
        grid = list(group)
        for above, below in pairwise(grid if _FEWEST_ROWS < len(grid) < 200 else ()):
            row = [
                piece
                for piece in result
                if below.base < piece.base < above.base and above.left < piece.left < above.right
            ]
            if row and above.base - below.base < _TALLEST_ROW * row[0].size:
                own = set(row)
                result = [piece for piece in result if piece not in own] + _levelled(row)
    return result


def _ends(rule: Rule) -> tuple[int, int]:
    return round(rule.left / 4), round(rule.right / 4)


def strokes(rules: Sequence[Rule]) -> list[Rule]:
    """Whole rules, from the top down. A grid draws the edge of each cell on its own."""
    downward = sorted(rules, key=lambda rule: -rule.base)
    levels = grouped(downward, lambda level, rule: level[0].base - rule.base <= _TOUCHING)
    whole: list[Rule] = []
    for level in levels:
        for index, (left, right, _) in enumerate(sorted(level)):
            if index and left - whole[-1].right < _TOUCHING:
                whole[-1] = whole[-1]._replace(right=max(whole[-1].right, right))
            else:
                whole.append(Rule(left, right, level[0].base))
    return whole


def _levelled(row: list[Piece]) -> list[Piece]:
    cells = grouped(
        sorted(row, key=lambda piece: piece.left),
        lambda cell, piece: piece.left <= max(other.right for other in cell) + 0.3 * piece.size,
    )
    if len(cells) < 2 or max(p.base for p in row) - min(p.base for p in row) < 0.1 * row[0].size:
        return row
    if not all(map(_is_one_cell, cells)):
        return row
    base = max(piece.base for piece in row)
    return [_on_one_line(cell, base) for cell in cells]


def _is_one_cell(pieces: list[Piece]) -> bool:
    """Numbers one above the other are two rows, and a label over two others is a level."""
    if len(pieces) > 1 and any(_NUMBER.fullmatch(piece.text()) for piece in pieces):
        return False
    flush_left = {round(piece.base) for piece in pieces if piece.left - pieces[0].left < 1}
    if len(flush_left) == len({round(piece.base) for piece in pieces}):
        return True  # a paragraph, in whose justified lines the gaps may be wide
    return not any(
        abs(a.base - b.base) < 0.3 * a.size and b.left - a.right > 0.8 * a.size
        for a, b in pairwise(sorted(pieces, key=lambda piece: (-round(piece.base), piece.left)))
    )


def _on_one_line(cell: list[Piece], base: float) -> Piece:
    """Its lines end to end, squeezed into the width of the cell."""
    left, right = min(piece.left for piece in cell), max(piece.right for piece in cell)
    cell = sorted(cell, key=lambda piece: (-round(piece.base), piece.left))
    scale = (right - left) / (sum(piece.right - piece.left for piece in cell) or 1)
    glyphs = []
    for piece in cell:
        for index, glyph in enumerate(piece.in_order()):
            start, end = (left + (x - piece.left) * scale for x in (glyph.left, glyph.right))
            text = " " + glyph.text if index == 0 and piece is not cell[0] else glyph.text
            size = glyph.size * min(scale, 1)
            glyphs.append(glyph._replace(text=text, left=start, right=end, base=base, size=size))
        left += (piece.right - piece.left) * scale
    return Piece(glyphs)

"""From the pieces of a page to its lines of words, a column of the page at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median

from exactq.tables.readers.equations import script
from exactq.tables.readers.grouping import grouped
from exactq.tables.readers.placed_words import WIDE_GAP, Line, line_of
from exactq.tables.readers.ruled import strokes, with_rows_levelled
from exactq.tables.readers.text_pieces import CHARACTER, Glyph, Piece, Rule, Wall

# Lengths in units of the font's size.
_SPACE = 0.14  # a thin space is 0.17
_THIN_SPACE = 0.2  # an equation editor leaves one after a decimal mark
_SAME_LINE = 0.3
_SAME_BAND = 1.7
_NEW_PARAGRAPH = 1.45  # times the usual distance between lines

_BEFORE_DECIMALS = re.compile("[0-9][.,][0-9]")


def lines_of(
    pieces: Sequence[Piece], rules: Sequence[Rule], walls: Sequence[Wall], first_line: int
) -> list[Line]:
    """The lines from top to bottom, with a blank one wherever the spacing is unusually wide."""
    downward = sorted(with_rows_levelled(pieces, rules), key=lambda piece: -piece.base)
    levels = grouped(downward, lambda level, p: level[0].base - p.base < _SAME_LINE * p.size)
    if not levels:
        return []
    levels = _with_neighbours_joined(levels)
    size = median(glyph.size for piece in pieces for glyph in piece.glyphs)
    unit = size * CHARACTER
    bases = [level[0].base for level in levels]
    steps = [above - below for above, below in pairwise(bases)]
    remaining = sorted(rules, key=lambda rule: rule.base)
    lines: list[Line] = []
    for index, level in enumerate(levels):
        number = first_line + index
        drawn = []
        while remaining and remaining[-1].base > bases[index] + 0.5 * size:
            drawn.append(remaining.pop())
        line = _line(number, [glyph for piece in level for glyph in piece.glyphs], unit)
        if index:
            usual = max(min(steps[max(index - 3, 0) : index + 2]), 1.15 * size)
            between_rows = 0.7 * size if line.is_spaced() or lines[-1].is_spaced() else 0
            slack = size if drawn else between_rows
            if steps[index - 1] > _NEW_PARAGRAPH * usual + slack:
                lines.append(Line(number))
        for _, same_height in groupby(strokes(drawn), key=lambda rule: rule.base):
            lines.append(Line(number, rules=[(r.left / unit, r.right / unit) for r in same_height]))
        crossing = {w.place / unit for w in walls[:5000] if w.low < bases[index] < w.high}
        lines.append(line._replace(boxes=list(pairwise(sorted(crossing)))))
    return lines


def _with_neighbours_joined(levels: Sequence[list[Piece]]) -> list[list[Piece]]:
    """Cells of one row may be a little off each other's baseline, as a formula often is."""
    steps = [above[0].base - below[0].base for above, below in pairwise(levels)]
    joined = [levels[0]]
    for index, level in enumerate(levels[1:]):
        step, others = steps[index], steps[max(index - 1, 0) : index] + steps[index + 1 : index + 2]
        # A label halfway between two rows belongs to both.
        is_near = step < 0.7 * level[0].size and all(other > 1.4 * step for other in others)
        if is_near and all(a.right < b.left or b.right < a.left for a in joined[-1] for b in level):
            joined[-1] = joined[-1] + level
        else:
            joined.append(level)
    return joined


def _line(number: int, glyphs: Sequence[Glyph], unit: float) -> Line:
    text, lefts, rights = "", [], []
    end = None
    for kind, group in groupby(sorted(glyphs, key=lambda g: g.left), key=lambda g: g.script):
        run = list(group)
        if kind:
            whole = script(kind, "".join(glyph.text for glyph in run))
            run = [run[0]._replace(text=whole, right=max(glyph.right for glyph in run))]
        for glyph in run:
            gap = 0.0 if end is None or kind else glyph.left - end
            spaces = 1 if gap > _SPACE * glyph.size else 0
            if gap > WIDE_GAP * unit:
                spaces = 2
            if gap < _THIN_SPACE * glyph.size and _BEFORE_DECIMALS.search(text[-2:] + glyph.text):
                spaces = 0
            # `$` and `~` would be taken for TeX.
            written = " " * spaces + {"$": r"\$", "~": "∼"}.get(glyph.text, glyph.text)
            text += written
            lefts += [glyph.left / unit] * len(written)
            rights += [glyph.right / unit] * len(written)
            end = glyph.right if end is None else max(end, glyph.right)
    return line_of(number, 0, text, lefts, rights)


def regions(
    pieces: Sequence[Piece], rules: Sequence[Rule]
) -> Iterator[tuple[list[Piece], list[Rule]]]:
    """The parts of a page in reading order: each of two columns, and what runs across both."""
    gutter = _gutter(pieces)
    if gutter is None:
        yield list(pieces), list(rules)
        return
    bands = _bands(pieces)
    wide = [rule.base for rule in rules if rule.left < gutter < rule.right]
    is_across = [_runs_across(band, gutter, wide) for band in bands]
    floor = float("inf")
    for across, group in groupby(zip(is_across, bands, strict=True), key=lambda pair: pair[0]):
        part = [piece for _, band in group for piece in band]
        ceiling, floor = floor, min(piece.base for piece in part)
        drawn = [rule for rule in rules if floor <= rule.base < ceiling]
        if across:
            yield part, drawn
        else:
            yield [p for p in part if p.left < gutter], [r for r in drawn if r.right <= gutter]
            yield [p for p in part if p.left >= gutter], [r for r in drawn if r.left >= gutter]


def _gutter(pieces: Sequence[Piece]) -> float | None:
    """Where the columns of a page part: near the middle, beside many lines of prose."""
    prose = [piece for piece in pieces if piece.is_prose()]
    if len(prose) < 4:
        return None
    left, right = min(p.left for p in pieces), max(p.right for p in pieces)
    width = right - left
    long = [piece for piece in prose if piece.right - piece.left > 0.3 * width]

    def score(x: float) -> tuple[int, float]:
        beside = sum(0 < max(x - p.right, p.left - x) < width / 12 for p in long)
        crossing = sum(p.left <= x <= p.right for p in pieces)
        return 2 * beside - crossing if beside > 3 else 0, -abs(x - left - width / 2)

    best = max((left + width * (0.4 + step / 400) for step in range(81)), key=score)
    return best if score(best)[0] > 0 else None


def _bands(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The parts between the strips of white that cross the whole page."""
    downward = sorted(pieces, key=lambda piece: -piece.base)
    return grouped(downward, lambda band, p: band[-1].base - p.base <= _SAME_BAND * p.size)


def _runs_across(band: Sequence[Piece], gutter: float, rules: Sequence[float]) -> bool:
    """Whether it is a title or a wide table, whose gap between columns may lie on the gutter."""
    prose = [piece for piece in band if piece.is_prose()]
    crossing = sum(piece.left < gutter < piece.right for piece in band)
    beside = sum(not piece.left < gutter < piece.right for piece in prose)
    if crossing or beside > 3:
        return crossing > 0 and 4 * crossing > beside
    top, bottom = band[0].base + 2 * band[0].size, band[-1].base - band[-1].size
    if any(bottom < base < top for base in rules):
        return True
    left = {round(piece.base) for piece in band if piece.left < gutter}
    right = {round(piece.base) for piece in band if piece.left >= gutter}
    return not prose and 5 * len(left & right) >= 4 * len(left | right)

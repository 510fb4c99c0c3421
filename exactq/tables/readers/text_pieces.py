"""The characters of a page, gathered into pieces of text with their subscripts and exponents."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from exactq.tables.readers.equations import LOWERED, RAISED, with_scripts
from exactq.tables.readers.grouping import grouped
from exactq.tables.readers.placed_words import WIDE_GAP

# Lengths in units of the font's size.
CHARACTER = 0.5
_SAME_BASE = 0.07
_INSIDE_A_WORD = 0.45  # the widest gap
_FARTHEST_SCRIPT = 0.65
_WATERMARK = 1.3  # times the usual size; a larger character may be one
_AXIS = 0.3  # the height of a fraction's rule

_ACCENTS = {"ˆ": "\u0302", "¯": "\u0304", "˜": "\u0303", "´": "\u0301", "¨": "\u0308"}


class Glyph(NamedTuple):
    text: str
    left: float
    right: float
    base: float  # upwards
    size: float
    script: str = ""


class Rule(NamedTuple):
    left: float
    right: float
    base: float


class Wall(NamedTuple):
    """A vertical rule."""

    place: float
    low: float
    high: float


class Drawing(NamedTuple):
    glyphs: list[Glyph]
    rules: list[Rule]
    walls: list[Wall]
    has_picture: bool


class Piece:
    """Characters on one baseline, with no wide gap among them."""

    def __init__(self, glyphs: list[Glyph]) -> None:
        self.glyphs = glyphs
        self.left, self.right = glyphs[0].left, max(glyph.right for glyph in glyphs)
        self.base, self.size = glyphs[0].base, max(glyph.size for glyph in glyphs)

    def in_order(self) -> list[Glyph]:
        return sorted(self.glyphs, key=lambda glyph: glyph.left)

    def text(self) -> str:
        return "".join(glyph.text for glyph in self.glyphs)

    def is_prose(self) -> bool:
        return sum(glyph.text.isalpha() for glyph in self.glyphs) > 24


def pieces_of(glyphs: Sequence[Glyph], rules: Sequence[Rule]) -> list[Piece]:
    """The pieces of a page, each with its subscripts and exponents."""
    inked = _with_accents(_without_watermarks([glyph for glyph in glyphs if glyph.text != " "]))
    downward = sorted(inked, key=lambda glyph: -glyph.base)
    levels = grouped(downward, lambda level, g: level[0].base - g.base < _SAME_BASE * g.size)
    pieces = [piece for level in levels for piece in _cut(sorted(level, key=lambda g: g.left))]
    return _with_quotients(_with_scripts(_with_fractions(pieces, rules)), rules)


def _without_watermarks(glyphs: Sequence[Glyph]) -> list[Glyph]:
    """A watermark is large, and is written over other text."""
    largest = _WATERMARK * median(glyph.size for glyph in glyphs) if glyphs else 0
    small = sorted((g for g in glyphs if g.size <= largest), key=lambda glyph: glyph.base)
    bases = [glyph.base for glyph in small]
    covered: Counter[int] = Counter()  # by the size of the characters that cover them
    for mark in [glyph for glyph in glyphs if glyph.size > largest][:500]:
        under = small[
            bisect_left(bases, mark.base) : bisect_right(bases, mark.base + mark.size / 2)
        ]
        covered[round(mark.size)] += sum(mark.left < g.left < g.right < mark.right for g in under)
    return [g for g in glyphs if g.size <= largest or covered[round(g.size)] < 8]


def _cut(level: Sequence[Glyph]) -> Iterator[Piece]:
    run = [level[0]]
    for glyph in level[1:]:
        last = run[-1]
        if glyph.text == last.text and glyph.left - last.left < 0.3 * (last.right - last.left):
            continue  # drawn twice, to look bold
        is_resized = min(glyph.size, last.size) < 0.9 * max(glyph.size, last.size)
        if is_resized or glyph.left - last.right > WIDE_GAP * CHARACTER * last.size:
            yield Piece(run)
            run = []
        run.append(glyph)
    yield Piece(run)


def _with_accents(glyphs: list[Glyph]) -> list[Glyph]:
    """TeX draws an accent on its own, over its letter."""
    letters = [glyph for glyph in glyphs if glyph.text not in _ACCENTS]
    for accent in [glyph for glyph in glyphs if glyph.text in _ACCENTS][:300]:
        centre = (accent.left + accent.right) / 2
        for index, letter in enumerate(letters):
            is_above = -1 < accent.base - letter.base < letter.size / 2
            if is_above and letter.left < centre < letter.right:
                letters[index] = letter._replace(text=letter.text + _ACCENTS[accent.text])
                break
    return letters


def _with_fractions(pieces: Sequence[Piece], rules: Sequence[Rule]) -> list[Piece]:
    """Two whole numbers that a short rule parts, as one piece on the line of the rule."""
    numbers = [piece for piece in pieces if all(g.text.isdigit() for g in piece.glyphs)]
    used: set[Piece] = set()
    fractions = []
    for left, right, base in rules if len(rules) * len(numbers) < 1_000_000 else ():
        near = [
            piece
            for piece in numbers
            if left - 1 < piece.left
            and piece.right < right + 1
            and abs(piece.base - base) < 1.1 * piece.size
        ]
        near = sorted(near, key=lambda piece: abs(piece.base - base))[:2]
        if len(near) == 2 and any(right - left < piece.right - piece.left + 2 for piece in near):
            below, above = sorted(near, key=lambda piece: piece.base)
            if below.base < base < above.base:
                text = f"{above.text()}/{below.text()}"
                level = base - _AXIS * above.size
                fractions.append(Piece([Glyph(text, left, right, level, above.size)]))
                used |= {above, below}
    return [piece for piece in pieces if piece not in used] + fractions


def _with_quotients(pieces: list[Piece], rules: Sequence[Rule]) -> list[Piece]:
    """A stacked quotient just after an equals sign, as in a row's label, joins that line."""
    hosts = [piece for piece in pieces if _last(piece).text == "="]
    used: set[Piece] = set()
    for host in hosts if len(hosts) * (len(rules) + len(pieces)) < 1_000_000 else ():
        size, axis = host.size, host.base + _AXIS * host.size
        after = (
            r for r in rules if 0 < r.left - host.right < size and abs(r.base - axis) < size / 4
        )
        if (rule := next(after, None)) is None:
            continue
        inside = (p for p in pieces if rule.left - 1 < p.left and p.right < rule.right + 1)
        near = sorted((p for p in inside if abs(p.base - host.base) < size), key=lambda p: -p.base)
        if len(near) == 2 and near[0].base > rule.base > near[1].base:
            halves = (with_scripts((g.script, g.text) for g in half.in_order()) for half in near)
            text = "".join(f"{{{half}}}" for half in halves)
            host.glyphs.append(Glyph(rf"\frac{text}", rule.left, rule.right, host.base, size))
            host.right = rule.right
            used.update(near)
    return [piece for piece in pieces if piece not in used]


def _last(piece: Piece) -> Glyph:
    return max(piece.glyphs, key=lambda glyph: glyph.left)


def _with_scripts(pieces: list[Piece]) -> list[Piece]:
    """A smaller piece that follows a character, a little off its baseline, belongs to it."""
    pieces.sort(key=lambda piece: piece.base)
    bases = [piece.base for piece in pieces]
    kept = []
    for piece in sorted(pieces, key=lambda piece: (piece.size, piece.left)):
        low, high = piece.base - 1.2 * piece.size, piece.base + 1.2 * piece.size
        near = pieces[bisect_left(bases, low) : bisect_right(bases, high)]
        hosts = [other for other in near if _may_carry(other, piece)]
        loose = []
        # The subscripts of neighbouring letters are close enough to make one piece.
        for part in _words(piece) if hosts else [piece.glyphs]:
            owners = [host for host in hosts if _carries(host, part[0])]
            if owners:
                host = min(owners, key=lambda host: abs(host.base - piece.base))
                kind = RAISED if piece.base > host.base else LOWERED
                host.glyphs += [glyph._replace(script=kind) for glyph in part]
                host.right = max(host.right, part[-1].right)
            else:
                loose += part
        if loose:
            kept.append(piece if len(loose) == len(piece.glyphs) else Piece(loose))
    return kept


def _may_carry(host: Piece, piece: Piece) -> bool:
    is_off = _SAME_BASE < abs(host.base - piece.base) / host.size < _FARTHEST_SCRIPT
    is_beside = host.left < piece.right and piece.left < host.right + host.size
    return 0.45 < piece.size / host.size < 0.9 and is_off and is_beside


def _carries(host: Piece, first: Glyph) -> bool:
    return any(-0.25 < (first.left - glyph.right) / host.size < 0.25 for glyph in host.glyphs)


def _words(piece: Piece) -> list[list[Glyph]]:
    return grouped(piece.in_order(), lambda w, g: g.left - w[-1].right <= _INSIDE_A_WORD * g.size)

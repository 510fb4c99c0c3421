"""Lines of words that know where they stand, whether in a text or on the page of a PDF.

Positions are in widths of a character, so that one geometry serves both.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

from exactq.tables.markup import plain
from exactq.tables.readers.grouping import grouped
from exactq.tables.readers.pasted import WORD, joined, unquoted
from exactq.tables.sheet import MAX_COLUMNS, Field, Row, comment, limit_columns

Extent: TypeAlias = tuple[float, float]

WIDE_GAP = 1.6  # more than the space between two words of one cell

CAPTION = re.compile(
    r"\s*(?:tab(?:le|leau|elle|ela|la|el|ella|\.)|exhibit|cuadro|таблица|表)\s*[A-Z]?[0-9IVX]",
    re.IGNORECASE,
)
_FIGURE = re.compile(
    r"[-+<>≈~(\[$]?[.,]?[0-9].*(?<![,;])|[-+]?(?:∞|inf|infinity|nan|na|n/a)", re.IGNORECASE
)
_FILLER = re.compile(r"[-—―…⋮·.*\"〃]+")
_ELLIPSES = ("..", "...", "…", "⋮")
_RULE = re.compile(r"[\s=_~+|:-]*")
_STROKE = re.compile(r"\S+")
_TAB_STOP = 8
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,40}m")


class Word(NamedTuple):
    left: float
    right: float
    field: Field
    is_figure: bool  # it starts as a number does, like 0.25, 95% and 0.5±0.1

    @property
    def extent(self) -> Extent:
        return self.left, self.right


Phrase: TypeAlias = Sequence[Word]


class Line(NamedTuple):
    number: int
    text: str = ""
    words: Phrase = ()
    rules: Sequence[Extent] = ()  # of a line that is only drawn
    is_comment: bool = False
    boxes: Sequence[Extent] = ()  # between the vertical rules that cross it

    @property
    def is_blank(self) -> bool:
        return not self.words and not self.rules

    def phrases(self) -> list[Phrase]:
        return phrases(self.words)

    def cells(self) -> list[Phrase]:
        """Its phrases, or its words if no wide gap parts them."""
        return self.phrases() if self.is_spaced() else [[word] for word in self.words]

    def is_spaced(self) -> bool:
        return any(is_wide(*pair) for pair in pairwise(self.words))

    def has_data(self) -> bool:
        """Whether its numbers stand as in a row of a table, and not as in a sentence."""
        if len(self.words) > 1 and all(word.field.text in _ELLIPSES for word in self.words):
            return self.is_spaced()
        figures = sum(word.is_figure for word in self.words)
        if self.is_comment or not figures or len(self.words) < 2:
            return False
        cells = self.phrases()
        if len(cells) > 1:
            has_a_number = any(cell[0].is_figure and len(cell) < 5 for cell in cells)
            return has_a_number or 2 * figures > len(self.words)
        fillers = sum(bool(_FILLER.fullmatch(word.field.text)) for word in self.words)
        return figures + fillers > 1 and 2 * (figures + fillers) > len(self.words)

    def as_comment(self) -> Row:
        return comment(plain(self.text.strip()), self.number)


def text_line(number: int, offset: int, text: str) -> Line:
    """A line in a font of fixed width. `offset` is its place in the text."""
    coloured, text = text, without_colours(text)
    if _RULE.fullmatch(text) and re.search("[-=_~]{3}|-- ", text):
        return Line(number, rules=[match.span() for match in _STROKE.finditer(text.expandtabs())])
    is_comment = text.lstrip().startswith("#") and not re.match(r"\s*#(?:  | of )", text)
    if is_comment:
        text = re.sub("#+", lambda marks: " " * len(marks[0]), text, count=1)
    if " " not in text.strip():
        text = text.replace("\xa0", " ")
    edges = _edges(text if text is coloured else _with_unseen_colours(text, coloured))
    return line_of(number, offset, text, edges, edges[1:])._replace(is_comment=is_comment)


def without_colours(text: str) -> str:
    """Spaces in place of a terminal's colour codes, which keeps every offset."""
    return _COLOUR.sub(lambda code: " " * len(code[0]), text) if "\x1b" in text else text


def _with_unseen_colours(text: str, coloured: str) -> str:
    """A combining mark, which has no width, for each character of the codes."""
    marks = _COLOUR.sub(lambda code: "\u0300" * len(code[0]), coloured)
    return "".join(x if x == "\u0300" else y for x, y in zip(marks, text, strict=True))


def line_of(
    number: int, offset: int, text: str, lefts: Sequence[float], rights: Sequence[float]
) -> Line:
    """`lefts` and `rights` are the edges of each character."""
    words = []
    for match in islice(WORD.finditer(text), MAX_COLUMNS + 1):
        if not (written := match[0].strip()):
            continue
        start = match.start() + match[0].index(written)
        end = start + len(written)
        span = (offset + start, offset + end)
        field = Field(plain(unquoted(written)), number, span)
        is_figure = _FIGURE.fullmatch(field.text) is not None
        words.append(Word(lefts[start], rights[end - 1], field, is_figure))
    limit_columns(len(words), number)
    return Line(number, text, words)


def _edges(text: str) -> Sequence[int]:
    if text.isascii() and "\t" not in text:
        return range(len(text) + 1)
    edges = [0]
    for character in text:
        if character == "\t":  # a tab parts two cells even where it is one character wide
            width = _TAB_STOP - edges[-1] % _TAB_STOP
            edges.append(edges[-1] + (width if width > 1 else width + _TAB_STOP))
        elif unicodedata.combining(character):
            edges.append(edges[-1])
        else:
            edges.append(edges[-1] + (2 if unicodedata.east_asian_width(character) in "WF" else 1))
    return edges


def is_wide(before: Word, after: Word) -> bool:
    return after.left - before.right > WIDE_GAP


def phrases(words: Iterable[Word]) -> list[Phrase]:
    """The words in the groups that wide gaps part."""
    return list(grouped(words, lambda group, word: not is_wide(group[-1], word)))


def extent_of(phrase: Phrase) -> Extent:
    return phrase[0].left, phrase[-1].right


def field_from(phrase: Phrase, line: int) -> Field:
    if not phrase:
        return Field("", line)
    return phrase[0].field if len(phrase) == 1 else joined([word.field for word in phrase])


def middle(extent: Extent) -> float:
    return (extent[0] + extent[1]) / 2


def overlap(one: Extent, other: Extent) -> float:
    """The width that they share, or minus the gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])

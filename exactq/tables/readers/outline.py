"""A document as its paragraphs and tables, and from that each table under what introduces it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exactq.tables.markup import plain
from exactq.tables.readers.placed_words import CAPTION
from exactq.tables.sheet import Field, FieldCount, Row, Sheet, comment, limit_columns, row_of

_SETTING = re.compile(r"[^=]{1,40}=.{1,80}")
_LONGEST_PARAGRAPH = 1_500


class Paragraph(NamedTuple):
    text: str
    line: int
    is_heading: bool = False


Block: TypeAlias = Paragraph | Sheet


class Spanning(NamedTuple):
    """A cell, with the numbers of columns and of rows that it covers."""

    field: Field
    columns: int = 1
    rows: int = 1


def spanned_rows(table: Sequence[tuple[int, Sequence[Spanning]]], count: FieldCount) -> list[Row]:
    """Each line's cells as a row, in which a cell that spans others is repeated as merged."""
    rows = []
    hanging: dict[int, tuple[Field, int]] = {}  # by column: a cell above, and its last row
    for index, (line, cells) in enumerate(table):
        hanging = {column: cell for column, cell in hanging.items() if cell[1] >= index}
        fields = {column: field.repeated(line) for column, (field, _) in hanging.items()}
        column = 0
        for field, width, height in cells:
            while column in fields:
                column += 1
            limit_columns(column + width, line)
            for at in range(column, column + width):
                fields[at] = field if at == column else field.repeated(line)
                hanging[at] = field, index + height - 1
        width = max(fields, default=-1) + 1
        count.add(width)
        if any(field.text for field in fields.values()):
            blank = Field("", line)
            rows.append(row_of([fields.get(at, blank) for at in range(width)], line))
    return rows


def bounded_count(text: str | None) -> int:
    """A number of columns, rows or repeats as an attribute gives it; 1 if it gives none."""
    match = re.match(r"\s*0*([1-9][0-9]{0,9})", text or "")
    return int(match[1]) if match else 1


def introduced(blocks: Iterable[Block]) -> list[Sheet]:
    """The tables, each with its heading, the paragraph above it and its caption as comments."""
    found = [block for block in blocks if isinstance(block, Sheet) or block.text.strip()]
    above = sum(_is_caption(a) and isinstance(b, Sheet) for a, b in pairwise(found))
    below = sum(isinstance(a, Sheet) and _is_caption(b) for a, b in pairwise(found))
    sheets: list[Sheet] = []
    prose: list[Paragraph] = []
    taken = -1
    for index, block in enumerate(found):
        if isinstance(block, Paragraph):
            if index != taken:
                prose.append(block)
            continue
        prose = _introduction(prose)
        caption = found[index + 1] if index + 1 < len(found) else None
        has_its_own = bool(prose) and _is_caption(prose[-1])
        is_anothers = any(isinstance(other, Sheet) for other in found[index + 2 : index + 3])
        is_below = below > above or not (has_its_own or is_anothers)
        if isinstance(caption, Paragraph) and _is_caption(caption) and is_below:
            prose, taken = [*prose, caption], index + 1
        comments = [comment(plain(p.text[-_LONGEST_PARAGRAPH:]), p.line) for p in prose]
        sheets.append(replace(block, rows=comments + block.rows))
        prose = []
    return sheets


def _is_caption(block: Block) -> bool:
    return isinstance(block, Paragraph) and CAPTION.match(block.text) is not None


def _introduction(prose: list[Paragraph]) -> list[Paragraph]:
    """The last heading, and under it the last paragraph with any caption and lines of settings."""
    last = max((index for index, each in enumerate(prose) if each.is_heading), default=-1)
    start = len(prose)
    while start > last + 1 and (
        _is_caption(prose[start - 1]) or _SETTING.fullmatch(prose[start - 1].text.strip())
    ):
        start -= 1
    return prose[max(last, 0) : last + 1] + prose[max(start - 1, last + 1) :]

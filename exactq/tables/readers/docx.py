"""A Word document: its tables, as they stand once tracked changes are accepted."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Element

from exactq.tables.markup import plain
from exactq.tables.readers.archive import readable, tree_of
from exactq.tables.readers.equations import (
    LOWERED,
    RAISED,
    attribute,
    child,
    from_office_math,
    in_font,
    name_of,
    with_scripts,
)
from exactq.tables.readers.markdown import with_typed_tables
from exactq.tables.readers.outline import (
    Block,
    Paragraph,
    Spanning,
    bounded_count,
    introduced,
    spanned_rows,
)
from exactq.tables.sheet import Field, FieldCount, Sheet

MAIN_PART = "word/document.xml"

_UNSEEN = ("del", "moveFrom", "Fallback", "pPr", "txbxContent")
_SCRIPTS = {"subscript": LOWERED, "superscript": RAISED}
_CHARACTERS = {"tab": "\t", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_PICTURES = ("drawing", "object", "pict")


def read_word(data: bytes) -> list[Sheet]:
    with readable("Word document"):
        reader = _Reader()
        blocks = list(reader.blocks(tree_of(data, MAIN_PART)))
        return introduced(with_typed_tables(blocks, reader.count))


class _Reader:
    def __init__(self) -> None:
        self.count = FieldCount()
        self._lines = count(1)  # each paragraph and each row is a line

    def blocks(self, element: Element) -> Iterator[Block]:
        for each in element:
            name = name_of(each)
            if name == "tbl" and sum(name_of(inner) == "tbl" for inner in each.iter()) == 1:
                yield self._table(each)
                continue
            if name == "p":
                style = attribute(child(each, "pPr", "pStyle"), "val") or ""
                is_heading = style.lower().startswith(("heading", "title")) or style.isdigit()
                yield Paragraph(with_scripts(_runs(each, "")), next(self._lines), is_heading)
            if name not in ("del", "Fallback"):  # a text box holds paragraphs too
                yield from self.blocks(each)

    def _table(self, table: Element) -> Sheet:
        lines: list[tuple[int, list[Spanning]]] = []
        starts: dict[int, tuple[list[Spanning], int]] = {}  # the cell last begun in each column
        for row in _within(table, "tr"):
            if child(row, "trPr", "del") is not None:
                continue
            line = next(self._lines)
            before = attribute(child(row, "trPr", "gridBefore"), "val")
            column = bounded_count(before) if before not in (None, "0") else 0
            cells = [Spanning(Field("", line), column)] if column else []
            begun = {}
            for cell in _within(row, "tc"):
                width = bounded_count(attribute(child(cell, "tcPr", "gridSpan"), "val"))
                if _continues(cell, "vMerge") and column in starts:
                    above, index = begun[column] = starts[column]
                    above[index] = above[index]._replace(rows=above[index].rows + 1)
                elif _continues(cell, "hMerge") and cells:
                    cells[-1] = cells[-1]._replace(columns=cells[-1].columns + width)
                else:
                    texts = (with_scripts(_runs(p, "(a picture)")) for p in _within(cell, "p"))
                    begun[column] = cells, len(cells)
                    cells.append(Spanning(Field(plain(" ".join(texts).strip()), line), width))
                column += width
            starts = begun
            lines.append((line, cells))
        return Sheet(spanned_rows(lines, self.count))


def _continues(cell: Element, merge: str) -> bool:
    mark = child(cell, "tcPr", merge)
    return mark is not None and attribute(mark, "val") != "restart"


def _within(element: Element, name: str) -> Iterator[Element]:
    """Its parts of that name, which a content control or an insertion may wrap."""
    for each in element:
        if name_of(each) == name:
            yield each
        elif name_of(each) not in _UNSEEN:
            yield from _within(each, name)


def _runs(element: Element, picture: str) -> Iterator[tuple[str, str]]:
    for each in element:
        name = name_of(each)
        if name == "oMath":
            yield "", from_office_math(each)
        elif name == "r" and not _is_hidden(each):
            kind = _SCRIPTS.get(attribute(child(each, "rPr", "vertAlign"), "val") or "", "")
            font = attribute(child(each, "rPr", "rFonts"), "ascii") or ""
            for part in each:
                is_picture = name_of(part) in _PICTURES
                yield kind, picture if is_picture else _characters(part, font)
        elif name not in (*_UNSEEN, "r"):
            yield from _runs(each, picture)


def _is_hidden(run: Element) -> bool:
    mark = child(run, "rPr", "vanish")
    return mark is not None and attribute(mark, "val") not in ("0", "false", "off")


def _characters(part: Element, font: str) -> str:
    if name_of(part) == "sym":
        code = int(attribute(part, "char") or "FFFD", 16)
        return in_font(chr(code), attribute(part, "font") or "")
    if name_of(part) == "t":
        return in_font(part.text or "", font)
    return _CHARACTERS.get(name_of(part), "")

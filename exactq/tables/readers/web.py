"""HTML: its tables, and its preformatted text. Nothing that a page links to is opened."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from exactq.tables.markup import plain
from exactq.tables.readers.data_frames import Grid, is_type_row
from exactq.tables.readers.equations import LOWERED, RAISED, from_mathml, in_font, name_of, script
from exactq.tables.readers.outline import Block, Paragraph, Spanning, bounded_count, spanned_rows
from exactq.tables.readers.tags import Tag, parsed, tag_set
from exactq.tables.sheet import Field, FieldCount, Sheet, comment

TextReader: TypeAlias = Callable[[str, int], list[Sheet]]  # from a text and its first line

_START = re.compile(
    r"[\ufeff\s]*+(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)*+<(!doctype html|\w+)", re.I | re.S
)
_UNSEEN = tag_set("head script style template noscript svg nav button select del rt")
_HEADINGS = tag_set("h1 h2 h3 h4 h5 h6")
_BLOCKS = _HEADINGS | tag_set(
    "p div section article figure figcaption blockquote center li dd dt br hr tr td th"
)
_DRAWN_TWICE = frozenset(("katex", "mwe-math-element", "math"))
_MATHJAX = re.compile(r"MathJax|MJX")
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_DISPLAYED = re.compile(r"\\\[(.*?)\\\]", re.S)


def is_web_page(text: str, *, or_a_part: bool) -> bool:
    start = _START.match(text[:100_000])
    if start is None:
        return False
    is_whole = start[1].lower() in ("!doctype html", "html")
    return is_whole or (or_a_part and re.search(r"<(?:table|pre)\b", text, re.I) is not None)


class WebPage:
    def __init__(self, read_text: TextReader, count: FieldCount) -> None:
        self._read_text = read_text
        self._count = count

    def blocks(self, text: str, first_line: int = 1, offset: int = 0) -> list[Block]:
        return list(self._blocks(parsed(text, first_line, offset)))

    def _blocks(self, element: Tag) -> Iterator[Block]:
        words: list[Tag] = []
        for each in [*element.children(), Tag("p")]:
            if each.tag in _UNSEEN - {"head", "script"} or each.tag == "title":
                continue
            if each.tag not in _BLOCKS and not _holds_blocks(each):
                words.append(each)
                continue
            if (text := _joined(words)).strip():
                yield Paragraph(text.strip(), words[0].line, element.tag in _HEADINGS)
            words = []
            if each.tag == "pre":
                yield from self._read_text(_preformatted(each), each.line)
            elif each.tag == "table" and not _only_lays_out(each):
                yield from self._table(each)
            elif len(each):
                yield from self._blocks(each)

    def _table(self, table: Tag) -> Iterator[Sheet]:
        groups = sorted(_row_groups(table), key=lambda group: group[0] == "tfoot")
        lines = [
            (row.line, [_cell(cell, len(rows) - index) for cell in _cells(row)])
            for _, rows in groups
            for index, row in enumerate(rows)
        ]
        rows = spanned_rows(lines, self._count)
        levels = sum(len(rows) for name, rows in groups if name == "thead") or 1
        header = [row for row in rows[:levels] if not is_type_row(row.texts())]
        titles = (each for each in table.children() if each.tag == "caption")
        captions = [comment(plain(_text(each)), each.line) for each in titles]
        if rows:
            grid = Grid(header, rows[levels:], captions)
            grid.fold_header()
            yield Sheet(grid.rows())


def _holds_blocks(element: Tag) -> bool:
    return any(each.tag in ("table", "pre", "p", "div", "li") for each in element.iter())


def _only_lays_out(table: Tag) -> bool:
    return sum(each.tag in ("table", "pre") for each in table.iter()) > 1


def _row_groups(table: Tag) -> Iterator[tuple[str, list[Tag]]]:
    loose: list[Tag] = []
    for each in table.children():
        if each.tag in ("thead", "tbody", "tfoot"):
            yield "", loose
            yield each.tag, _rows(each)
            loose = []
        else:
            loose += [each] if each.tag == "tr" else _rows(each)
    yield "", [table, *loose] if _cells(table) else loose


def _rows(group: Tag) -> list[Tag]:
    rows = [each for each in group.iter("tr") if isinstance(each, Tag) and not _is_hidden(each)]
    return [group, *rows] if _cells(group) else rows


def _cells(row: Tag) -> list[Tag]:
    return [each for each in row.children() if each.tag in ("td", "th")]


def _cell(cell: Tag, rows_left: int) -> Spanning:
    height = rows_left if cell.get("rowspan") == "0" else bounded_count(cell.get("rowspan"))
    field = Field(plain(_text(cell).strip()), cell.line, (cell.start, cell.end))
    return Spanning(field, bounded_count(cell.get("colspan")), min(height, rows_left))


def _is_hidden(element: Tag) -> bool:
    return "hidden" in element.attrib or bool(_HIDDEN.search(element.get("style") or ""))


def _joined(elements: list[Tag]) -> str:
    """MathJax leaves its drawing of a formula before the script that holds the formula's TeX."""
    if any(_is_tex(each) for each in elements):
        elements = [each for each in elements if not _MATHJAX.match(each.get("class") or "")]
    return _DISPLAYED.sub(r"\1", "".join(map(_text, elements)))


def _is_tex(element: Tag) -> bool:
    return element.tag == "script" and (element.get("type") or "").startswith("math/tex")


def _text(element: Tag) -> str:
    """What a reader sees, with formulas as TeX."""
    if not element.tag:
        return in_font(element.text or "")
    if _is_tex(element):
        return "".join(element.itertext())
    classes = element.get("class") or ""
    is_marked = _DRAWN_TWICE.intersection(classes.split()) or _MATHJAX.match(classes)
    if is_marked or name_of(element) in ("math", "mjx-container"):
        for each in element.iter():
            if name_of(each) == "math":
                return from_mathml(each)
    if element.tag in _UNSEEN or _is_hidden(element):
        return ""
    if element.tag == "img":
        return element.get("alt") or "(a picture)"
    text = _joined(element.children())
    if element.tag == "sup":
        is_footnote = any(each.tag == "a" for each in element.iter())
        return "" if is_footnote else script(RAISED, text)
    if element.tag == "sub":
        return script(LOWERED, text)
    return f" {text} " if element.tag in _BLOCKS else in_font(text, element.get("face") or "")


def _preformatted(element: Tag) -> str:
    return "".join("\n" if each.tag == "br" else each.text or "" for each in element.iter())

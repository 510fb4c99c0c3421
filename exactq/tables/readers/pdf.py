"""The tables of a PDF, found by the same geometry as those of aligned text."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import NamedTuple

from exactq.core.errors import InputError
from exactq.tables.readers.aligned import read_aligned
from exactq.tables.readers.archive import readable
from exactq.tables.readers.grouping import grouped
from exactq.tables.readers.outline import Block, Paragraph, introduced
from exactq.tables.readers.page_lines import lines_of, regions
from exactq.tables.readers.placed_words import CAPTION, Line
from exactq.tables.readers.text_pieces import Drawing, pieces_of
from exactq.tables.sheet import ALIGNED, PAIRS, PASTED, Field, FieldCount, Row, Sheet

_FEWEST_CHARACTERS = 80  # a scan may have a stamp or a page number as text
_TOP_LINES = 3
_MOST_PAGES_BACK = 20
_DECIMAL = re.compile(r"-?[0-9]*[.,][0-9]+(?![(0-9])[^=]*")
_LOOSE_SIGN = re.compile(r"^[=+·√\ufffd]|[=+·√]$|= =|[0-9]\) ?= ?[0-9]|\(\ufffd")
_FIGURE = re.compile(r"-?[.,]?[0-9][^=]*$")
_SCANNED = "a scanned picture with no text; recognise its text first, or type the table"


class _Page(NamedTuple):
    number: int
    blocks: list[Block]
    is_scanned: bool


def is_pdf(content: bytes) -> bool:
    return content.startswith(b"%PDF") or (b"%PDF-" in content[:1024] and b"endobj" in content)


def read_pdf(data: bytes, page: int | None) -> list[Sheet]:
    if find_spec("pdfminer") is None:
        raise InputError("reading a PDF needs the extra `pdf`: pip install 'exactq[pdf]'")
    count = FieldCount()
    with readable("PDF"), _quiet():
        pages = _pages(data, page, count)
        # The header of a long table may be some pages back.
        while page and 1 < pages[0].number > page - _MOST_PAGES_BACK and _goes_on(pages[0]):
            pages = _pages(data, pages[0].number - 1, count) + pages
    sheets = introduced(block for each in pages for block in each.blocks)
    for index, sheet in enumerate(sheets[1:], 1):
        if _page_of(sheet) == _page_of(sheets[index - 1]) + 1:
            sheets[index] = _continued(sheet, sheets[index - 1])
    sheets = [sheet for sheet in sheets if page in (None, _page_of(sheet))]
    scanned = [each.number for each in pages if each.is_scanned and page in (None, each.number)]
    if not sheets:
        where = "the PDF" if page is None else f"page {page}"
        if len(scanned) == (len(pages) if page is None else 1):
            raise InputError(f"{where} is {_SCANNED}")
        cause = f"page {scanned[0]} is {_SCANNED}" if scanned else "one in a picture cannot be read"
        raise InputError(f"{where} has no table; {cause}")
    if scanned:
        more = f", as are {len(scanned) - 1} more" if len(scanned) > 1 else ""
        note = f"page {scanned[0]} is a picture with no text{more}, and was not read"
        sheets = [replace(sheet, notes=(note,)) for sheet in sheets]
    return sheets


def _pages(data: bytes, page: int | None, count: FieldCount) -> list[_Page]:
    from exactq.tables.readers.glyphs import drawings

    return [
        _Page(
            number,
            list(_blocks(drawing, f"page {number}", count)),
            drawing.has_picture and len(drawing.glyphs) < _FEWEST_CHARACTERS,
        )
        for number, drawing in drawings(data, page)
    ]


def _page_of(sheet: Sheet) -> int:
    return int(sheet.place.split()[-1])


def _goes_on(page: _Page) -> bool:
    """Whether it begins with rows of numbers that have no header."""
    first = next((block.rows[0] for block in page.blocks if isinstance(block, Sheet)), None)
    return first is not None and first.line <= _TOP_LINES and all(_shape(first))


@contextmanager
def _quiet() -> Iterator[None]:
    """pdfminer logs each oddity of a file, which Python would print for want of a handler."""
    logger, handler = logging.getLogger("pdfminer"), logging.NullHandler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _blocks(drawing: Drawing, place: str, count: FieldCount) -> Iterator[Block]:
    first_line = 1
    for pieces, rules in regions(pieces_of(drawing.glyphs, drawing.rules), drawing.rules):
        lines = lines_of(pieces, rules, drawing.walls, first_line)
        first_line = lines[-1].number + 1 if lines else first_line
        count.add(sum(len(line.words) for line in lines))
        for sheet in filter(_is_a_table, read_aligned(lines)[0]):
            start = sheet.data()[0].line
            rows = [row for row in sheet.rows if row.line >= start or not row.comment]
            end = max(field.line for row in rows for field in row.fields)
            yield from _paragraphs([line for line in lines if line.number < start])
            yield replace(sheet, rows=rows, place=place)
            # Pairs may also be the settings of the next table.
            end = start - 1 if sheet.separator == PAIRS else end
            lines = [line for line in lines if line.number > end]
        yield from _paragraphs(lines)


def _is_a_table(sheet: Sheet) -> bool:
    """The parts of a displayed formula line up too, but few of them are bare numbers."""
    rows = [row.filled() for row in sheet.data()]
    texts = [field.text for row in rows for field in row]
    signs = sum(_LOOSE_SIGN.search(text) is not None for text in texts)
    decimals = sum(_DECIMAL.fullmatch(text) is not None for text in texts)
    numbers = [sum(map(_is_figure, row)) for row in rows]
    comments = {row.line: row for row in sheet.rows if row.comment}
    above = comments.get(rows[0][0].line - 1) if rows and rows[0] else None
    if sheet.separator != PAIRS and above and CAPTION.match(above.words()):
        return len(rows) > 1 and 5 * signs <= sum(numbers) > 0
    if len(rows) < 2 or 5 * signs > decimals:
        return False
    if sheet.separator == PAIRS:
        return len({row[0].line for row in rows}) == len(rows) and decimals > 0
    if sheet.separator == PASTED:
        if 3 * sum(len(row) == 1 for row in rows) > len(rows):
            return False  # the ticks of a chart's axes
        return sum(2 * count > len(row) > 1 for count, row in zip(numbers, rows, strict=True)) > 2
    return decimals > 1 or sum(count > 1 for count in numbers) > 2


def _is_figure(field: Field) -> bool:
    return _FIGURE.match(field.text) is not None


def _paragraphs(lines: Sequence[Line]) -> Iterator[Paragraph]:
    for each in grouped(lines, _runs_on):
        if not each[0].words or (len(each) == 1 and each[0].text.isdigit()):
            continue  # a blank line, or the page's number
        # Short lines are a list, as of settings, and not one sentence.
        is_list = all("=" in line.text and len(line.text) < 40 for line in each)
        for part in [[line] for line in each] if is_list else [each]:
            yield Paragraph(" ".join(line.text for line in part), part[0].number)


def _runs_on(paragraph: list[Line], line: Line) -> bool:
    """A caption starts a paragraph, unless it is only a mention of a table in mid-sentence."""
    last = paragraph[-1]
    is_ended = last.text.endswith((".", ":")) or len(last.text) < 30
    return bool(last.words and line.words) and not (is_ended and CAPTION.match(line.text))


def _continued(sheet: Sheet, before: Sheet) -> Sheet:
    """A table that goes on from the page before, with no header of its own, gets that one."""
    rows, earlier = sheet.data(), before.data()
    if sheet.separator != ALIGNED or before.separator != ALIGNED or rows[0].line > _TOP_LINES:
        return sheet
    if any(CAPTION.match(row.words()) for row in sheet.rows if row.comment):
        return sheet
    shape = _shape(earlier[-1])
    if len(rows[0].fields) != len(shape) or not _fits(rows[0], shape):
        return sheet
    start = next((index for index, row in enumerate(before.rows) if _fits(row, shape)), 0)
    header = [row for row in before.rows[:start] if row.comment or row in earlier[:4]]
    return replace(sheet, rows=header + rows)


def _fits(row: Row, shape: Sequence[bool]) -> bool:
    """Whether it has numbers where the shape does, but for blank cells after the first."""
    cells = zip(row.fields, _shape(row), shape, strict=False)
    is_like = all(own == wanted or not field.text for field, own, wanted in cells)
    return is_like and not row.comment and bool(row.fields[0].text)


def _shape(row: Row) -> list[bool]:
    """Which of its fields are numbers."""
    return list(map(_is_figure, row.fields))

"""What the pages of a PDF draw: each character with its place, and the rules.

This module alone imports pdfminer, and is itself imported only to read a PDF.
"""

from __future__ import annotations

import io
import math
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from pdfminer.lzw import LZWDecoder
from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdfdocument import PDFDocument, PDFPasswordIncorrect
from pdfminer.pdffont import PDFUnicodeNotDefined
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import LITERALS_FLATE_DECODE, LITERALS_LZW_DECODE, PDFStream
from pdfminer.psparser import LIT
from pdfminer.utils import apply_matrix_pt, mult_matrix

from exactq.core.errors import InputError
from exactq.tables.readers.equations import in_font
from exactq.tables.readers.text_pieces import Drawing, Glyph, Rule, Wall
from exactq.tables.sheet import MAX_FILE_BYTES

MAX_PAGES = 2_000
MAX_MARKS = 200_000  # characters and strokes of one page

_UNKNOWN = "\ufffd"  # no number has it, so a cell with an unknown character is never misread
_THICKEST_RULE = 3.0  # points
_RUN_LENGTH_GROWTH = 64


def drawings(data: bytes, page: int | None) -> Iterator[tuple[int, Drawing]]:
    """Each page's number and what it draws; only that of `page`, if one is given."""
    try:
        document = PDFDocument(_Parser(data))
    except PDFPasswordIncorrect:
        raise InputError("the PDF needs a password; save a copy that has none") from None
    resources = PDFResourceManager()
    number = 0
    for number, content in enumerate(PDFPage.create_pages(document), 1):
        if page is None and number > MAX_PAGES:
            raise InputError(f"the PDF is past the limit of {MAX_PAGES:,} pages; choose one")
        if page in (None, number):
            recorder = _Recorder(resources)
            PDFPageInterpreter(resources, recorder).process_page(content)
            yield number, recorder.drawing()
        if page == number:
            return
    if page is not None or not number:
        raise InputError(f"the PDF has {number} page{'' if number == 1 else 's'}")


class _Parser(PDFParser):
    """Makes each stream count against one limit, since pdfminer would unpack any amount."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        self.room = MAX_FILE_BYTES

    def push(self, *entries: Any) -> None:
        for position, item in entries:
            super().push((position, _Stream(item, self) if isinstance(item, PDFStream) else item))

    def spend(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise InputError(f"the PDF unpacks past the limit of {MAX_FILE_BYTES >> 20} MB")


class _Stream(PDFStream):
    def __init__(self, stream: PDFStream, parser: _Parser) -> None:
        super().__init__(stream.attrs, stream.rawdata or b"", stream.decipher)
        self._parser = parser

    def decode(self) -> None:
        data = self.rawdata or b""
        if self.decipher:
            data = self.decipher(self.objid or 0, self.genno or 0, data, self.attrs)
        for method, settings in self.get_filters():
            self._parser.spend(_unpacked_size(method, data, self._parser.room))
            data = PDFStream({"Filter": method, "DecodeParms": settings}, data).get_data()
        self.data, self.rawdata = data, None


def _unpacked_size(method: Any, data: bytes, room: int) -> int:
    """At least the size, or else more than `room`."""
    if method is LIT("CCITTFaxDecode") or method is LIT("CCF"):
        raise InputError("the PDF is damaged: its text is stored as a fax")
    if method in LITERALS_LZW_DECODE:
        pieces = LZWDecoder(io.BytesIO(data)).run()
    elif method in LITERALS_FLATE_DECODE:
        pieces = _inflated(data)
    else:
        return len(data) * (_RUN_LENGTH_GROWTH if method.name in ("RunLengthDecode", "RL") else 1)
    size = 0
    for piece in pieces:
        size += len(piece)
        if size > room:
            break
    return size


def _inflated(data: bytes) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    try:
        for start in range(0, len(data), 1024):  # each gives at most about a megabyte
            yield inflater.decompress(data[start : start + 1024])
    except zlib.error:  # pdfminer keeps what precedes a damaged end
        return


class _Recorder(PDFTextDevice):
    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        # By direction in quarter turns, since a wide table may be set sideways.
        self._glyphs: dict[int, list[Glyph]] = {turn: [] for turn in range(4)}
        self._boxes: list[tuple[float, float, float, float]] = []
        self._has_picture = False
        self._marks = 0
        self._outer: list[Any] = []

    def drawing(self) -> Drawing:
        turn = max(self._glyphs, key=lambda turn: len(self._glyphs[turn]))
        rules, walls = [], []
        for x0, y0, x1, y1 in self._boxes:
            (left, right), (low, high) = map(
                sorted, zip(_turned(x0, y0, turn), _turned(x1, y1, turn), strict=True)
            )
            if high - low < _THICKEST_RULE < right - left:
                rules.append(Rule(left, right, (low + high) / 2))
            elif right - left < _THICKEST_RULE < high - low:
                walls.append(Wall((left + right) / 2, low, high))
        return Drawing(self._glyphs[turn], rules, walls, self._has_picture)

    def _count(self) -> None:
        self._marks += 1
        if self._marks > MAX_MARKS:
            raise InputError(f"a page is past the limit of {MAX_MARKS:,} characters and figures")

    def begin_figure(self, name: str, bbox: Any, matrix: Any) -> None:
        self._count()
        self._outer.append(self.ctm)

    def end_figure(self, name: str) -> None:
        self.ctm = self._outer.pop()  # pdfminer leaves that of the figure

    def render_image(self, name: str, stream: PDFStream) -> None:
        self._has_picture = True

    def paint_path(
        self, graphicstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]
    ) -> None:
        if len(self._boxes) > MAX_MARKS or any(step[0] not in "mlh" for step in path):
            return
        outlines: list[list[tuple[float, float]]] = [[]]
        for step in path:
            if step[0] == "m":
                outlines.append([])
            if len(step) == 3 and self.ctm:
                outlines[-1].append(apply_matrix_pt(self.ctm, step[1:]))
        for points in filter(None, outlines):
            if stroke and len(points) <= 5:
                self._boxes += [(*a, *b) for a, b in pairwise(points)]
            elif fill:
                xs, ys = zip(*points, strict=True)
                self._boxes.append((min(xs), min(ys), max(xs), max(ys)))

    def render_char(
        self,
        matrix: Any,
        font: Any,
        fontsize: float,
        scaling: float,
        rise: float,
        cid: int,
        ncs: Any,
        graphicstate: Any,
    ) -> float:
        self._count()
        advance: float = font.char_width(cid) * fontsize * scaling
        a, b, c, d, x, y = mult_matrix((1, 0, 0, 1, 0, rise), matrix)
        quarters = math.atan2(b * fontsize, a * fontsize) / (math.pi / 2)
        size = abs(fontsize) * math.hypot(c, d)
        if font.__class__.__name__ == "PDFType3Font":  # such a font has a scale of its own
            size *= _type3_size(font)
        if abs(quarters - round(quarters)) < 0.02 and size > 0:  # a watermark is slanted
            turn = round(quarters) % 4
            left, base = _turned(x, y, turn)
            right = left + abs(advance) * math.hypot(a, b)
            self._glyphs[turn].append(Glyph(_character(font, cid), left, right, base, size))
        return advance


def _type3_size(font: Any) -> float:
    """A digit is about half as wide as its font is high."""
    widths = [font.char_width(code) for code in range(48, 58)]
    widths = [w for w in widths if w] or [font.char_width(code) for code in range(256)]
    widths = sorted(abs(width) for width in widths if width) or [0.5]
    return float(2 * widths[len(widths) // 2])


def _character(font: Any, code: int) -> str:
    try:
        text = font.to_unichr(code)
    except PDFUnicodeNotDefined:
        return _UNKNOWN
    if text.isascii() and text.isprintable():
        return in_font(text, str(font.fontname))
    if "\ufb00" <= text <= "\ufb06":  # a ligature
        return unicodedata.normalize("NFKC", text)
    text = " " if text.isspace() else in_font(text)
    return text if text.isprintable() and text else _UNKNOWN


def _turned(x: float, y: float, turn: int) -> tuple[float, float]:
    return [(x, y), (y, -x), (-x, -y), (-y, x)][turn]

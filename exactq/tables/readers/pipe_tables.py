"""Tables whose columns are parted by bars: Markdown's, and boxes drawn in characters."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from exactq.tables.markup import plain
from exactq.tables.readers.data_frames import Grid, is_type_row
from exactq.tables.sheet import MAX_COLUMNS, Field, Row, Sheet, row_of

_RULE = re.compile(r"[ \t|:+=-]*")
_CELL = re.compile(r"((?:\\.|[^|\\]|\\$)*+)(?:\||$)")
_PART_OF_A_RULE = re.compile(r"\+(?:[-=]{3,}+\+)++")
_TWO_NUMBERS = re.compile(r"[0-9]  +[-+]?\.?[0-9]")


def _stroke(character: str) -> str:
    name = unicodedata.name(character)
    if " AND " in name or "ARC" in name:
        return "+"
    if "VERTICAL" in name:
        return "|"
    return " " if name.endswith(("UP", "DOWN")) else "-"


_STROKES = str.maketrans({chr(code): _stroke(chr(code)) for code in range(0x2500, 0x257C)})


class TextLine(NamedTuple):
    number: int
    offset: int
    text: str


def with_plain_strokes(text: str) -> str:
    """The text with `|`, `-` and `+` for the characters that draw boxes."""
    return text if text.isascii() else text.translate(_STROKES)


def is_rule(line: str) -> bool:
    if not _RULE.fullmatch(line) or not ("-" in line or "==" in line):
        return False
    return "--" in line or "==" in line or ":" in line or "|-|" in line


def read_barred(lines: Sequence[TextLine]) -> list[Sheet]:
    """A sheet for each table in the lines; none if the bars leave columns unparted."""
    texts = [line.text for line in lines if line.text.strip() and not is_rule(line.text)]
    if 2 * sum(bool(_TWO_NUMBERS.search(text)) for text in texts) >= len(texts):
        return []
    return [_sheet(table) for table in _tables(lines) if table]


def _tables(lines: Sequence[TextLine]) -> Iterator[list[TextLine]]:
    """After a blank line, a table goes on unless a new one shows by its rule."""
    table: list[TextLine] = []
    for index, line in enumerate(lines):
        if not line.text.strip():
            if any(is_rule(other.text) for other in lines[index + 1 : index + 3]):
                yield table
                table = []
        elif not is_rule(line.text):
            table.append(line._replace(text=_with_single_bars(line.text)))
    yield table


def _with_single_bars(text: str) -> str:
    """A rule under some of a row's cells leaves them empty, and a wiki doubles its bars."""
    text = _PART_OF_A_RULE.sub(lambda rule: re.sub("[-=]", " ", rule[0]).replace("+", "|"), text)
    is_doubled = text.startswith("||") and text.count("|") == 2 * text.count("||") > 4
    return text.replace("||", "| ") if is_doubled else text


def _sheet(lines: Sequence[TextLine]) -> Sheet:
    bars = max((_bars(line.text) for line in lines), key=len)
    # In a table with no border, a bar that starts a line follows an empty cell.
    inner = {line.text.find("|") for line in lines if line.text.lstrip(" \t>")[:1] != "|"}
    rows = [_spanned(_row(line, inner), _bars(line.text), bars) for line in lines]
    rows[1:4] = [row for row in rows[1:4] if not is_type_row(row.texts())]
    grid = Grid(rows[:1], rows[1:])
    return Sheet(grid.rows() if grid.body else rows, separator="|")


def _bars(text: str) -> list[int]:
    return [match.start() for match in re.finditer(r"\|", text)]


def _row(line: TextLine, inner_bars: Container[int]) -> Row:
    number, offset, text = line
    body = text.rstrip()
    start = len(body) - len(body.lstrip(" \t>"))
    has_border = body.startswith("|", start) and (start < 2 or start not in inner_bars)
    start = start + 1 if has_border else 0
    fields = []
    for cell in islice(_CELL.finditer(body, start), MAX_COLUMNS + 1):
        if cell[0]:
            span = (offset + cell.start(1), offset + cell.end(1))
            fields.append(Field(plain(html.unescape(cell[1].strip())), number, span))
    return row_of(fields or [Field("", number)], number)


def _spanned(row: Row, own: Sequence[int], bars: Sequence[int]) -> Row:
    """In a drawn box, a cell spans the columns whose bars its row lacks."""
    if not 1 < len(own) < len(bars) or len(own) != len(row.fields) + 1:
        return row
    places = {bar: index for index, bar in enumerate(bars)}
    if own[0] != bars[0] or own[-1] != bars[-1] or not places.keys() >= set(own):
        return row
    fields = []
    for field, left, right in zip(row.fields, own, own[1:], strict=False):
        fields += [field] + [field.repeated(field.line)] * (places[right] - places[left] - 1)
    return row._replace(fields=tuple(fields))

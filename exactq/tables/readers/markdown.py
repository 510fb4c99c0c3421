"""Markdown's pipe tables. Each table of a document is a sheet."""

from __future__ import annotations

import html
import re
from itertools import islice

from exactq.tables.markup import plain
from exactq.tables.readers.decoding import line_ends, lines
from exactq.tables.sheet import MAX_COLUMNS, Field, Row, Sheet, comment, limit_fields, row_of

_RULE = re.compile(r"[ \t|:+=-]*")
_CELL = re.compile(r"((?:\\.|[^|\\]|\\$)*+)(?:\||$)")
_COMMENT = re.compile(r"\s*(?:<!--\s*#*|\\?#+)(.*)")


def is_markdown(text: str) -> bool:
    return any("|" in line and _is_rule(line) for _, _, line in lines(text[:200_000]))


def read_markdown(text: str) -> list[Sheet]:
    limit_fields(text.count("|") + line_ends(text))
    tables: list[list[Row]] = [[]]
    inside = False
    for number, offset, line in lines(text):
        if _is_rule(line) or not line.strip():
            continue
        remark = _COMMENT.match(line)
        in_table = "|" in line and not remark
        if inside and not in_table:
            tables.append([])
        inside = in_table
        if in_table:
            tables[-1].append(_row(line, number, offset))
        else:
            words = remark[1].strip().removesuffix("-->") if remark else line.lstrip("-*> ")
            tables[-1].append(comment(plain(html.unescape(words)), number))
    if not inside and len(tables) > 1:
        tables.pop()
    return [Sheet(rows, separator="|") for rows in tables]


def _is_rule(line: str) -> bool:
    if not _RULE.fullmatch(line) or "-" not in line:
        return False
    return "--" in line or ":" in line or "|-|" in line


def _row(line: str, number: int, offset: int) -> Row:
    body = line.rstrip()
    start = len(body) - len(body.lstrip())
    start += body.startswith("|", start)
    fields = [
        Field(
            plain(html.unescape(cell[1].strip())),
            number,
            (offset + cell.start(1), offset + cell.end(1)),
        )
        for cell in islice(_CELL.finditer(body, start), MAX_COLUMNS + 1)
        if cell[0]
    ]
    return row_of(fields, number)

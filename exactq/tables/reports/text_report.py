"""The report for a terminal. Wrong digits are in brackets, so that the marks survive a pipe."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from exactq.output.escaping import plain_text
from exactq.tables.cells import Cell, CheckedTable
from exactq.tables.reports.contents import (
    READ_TITLES,
    SERIOUS,
    Fault,
    faults,
    has_faults,
    hints,
    how_read,
    marked,
    panels,
    remaining_notes,
    settings_line,
    summary_line,
    title,
)

if TYPE_CHECKING:
    from exactq.tables.report import Report

_MOST_ROWS = 50  # of a longer table, only the rows with a fault are shown
_WIDEST = 72  # a longer field does not widen its column
_GAP = "  "
_BREAK = re.compile(r"(?<![-+=<>≤≥]) (?![-+=<>≤≥] |[^()\[\]]{0,40}[)\]])")
_RED, _YELLOW, _PLAIN = "\x1b[1;31m", "\x1b[33m", "\x1b[0m"


class _Shown(NamedTuple):
    text: str
    width: int


def text_lines(report: Report, width: int = 100, colour: bool = False) -> Iterator[str]:
    if report.name:
        yield plain_text(report.name)
    for table in report._tables:
        if name := title(table, report):
            yield plain_text(name)
        if table.settings:
            yield plain_text(settings_line(table.settings))
        yield ""
        read = [READ_TITLES, *how_read(table)]
        yield from _aligned([list(map(_shown, line)) for line in read], left=(1, 2))
        yield ""
        yield from _table(table, width, colour)
        listed = [
            [_cell(cell, colour) if name == "printed" else _shown(text) for name, text in fields]
            for cell, fault in faults(table)
            for fields in [fault._asdict().items()]
        ]
        if listed:
            yield from _aligned([list(map(_shown, Fault._fields)), *listed], left=(2, 5))
            yield ""
        yield from (f"hint: {plain_text(hint)}" for hint in hints(table))
        yield from [""] * (table is not report._tables[-1] and any(hints(table)))
    yield from (f"note: {plain_text(note)}" for note in remaining_notes(report))
    yield summary_line(report.summary)


def _table(table: CheckedTable, width: int, colour: bool) -> Iterator[str]:
    """The table, in panels that each fit the width and repeat the leading columns."""
    rows = table.rows
    if is_long := len(rows) > _MOST_ROWS:
        rows = [row for row in rows if has_faults(row.cells)]
        yield f"{len(table.rows) - len(rows):,} of {len(table.rows):,} rows are correct throughout"
        yield ""
    words = [_levels(heading) for heading in ["line", *table.headings]]
    header = [list(map(_shown, level)) for level in zip_longest(*words, fillvalue="")]
    body = [
        [_shown(str(row.line)), *(_cell(field, colour) for field in row.fields())] for row in rows
    ]
    for panel in panels(_widths(header + body), min(table.value_columns) + 1, width, len(_GAP)):
        shown = [
            line
            for row, line in zip(rows, body, strict=True)
            if not is_long or has_faults(c for c in row.cells if c._entry.column + 1 in panel)
        ]
        if shown and any(index - 1 in table.value_columns for index in panel):
            yield from _aligned([[line[index] for index in panel] for line in header + shown])
            yield ""


def _levels(heading: str) -> list[str]:
    """The heading on up to three lines, broken between words and not inside a formula."""
    return _BREAK.split(heading, 2)


def _aligned(lines: Sequence[Sequence[_Shown]], left: Collection[int] = ()) -> Iterator[str]:
    widths = _widths(lines)
    for line in lines:
        padded = (
            text + " " * (room - width) if index in left else " " * (room - width) + text
            for index, ((text, width), room) in enumerate(zip(line, widths, strict=True))
        )
        if text := _GAP.join(padded).rstrip():
            yield text


def _widths(lines: Sequence[Sequence[_Shown]]) -> list[int]:
    return [
        max((shown.width for shown in column if shown.width <= _WIDEST), default=_WIDEST)
        for column in zip(*lines, strict=True)
    ]


def _cell(field: str | Cell, colour: bool) -> _Shown:
    if isinstance(field, str):
        return _shown(field)
    before, wrong, after = map(plain_text, marked(field))
    if not wrong:
        return _shown(before)
    shown = _shown(f"{before}[{wrong}]{after}")
    if not colour:
        return shown
    ink = _RED if field.verdict in SERIOUS else _YELLOW
    return shown._replace(text=f"{before}{ink}[{wrong}]{_PLAIN}{after}")


def _shown(text: str) -> _Shown:
    text = plain_text(text)
    if text.isascii():
        return _Shown(text, len(text))
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return _Shown(text, len(text) + wide - sum(bool(unicodedata.combining(x)) for x in text))

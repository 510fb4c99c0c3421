"""What R, pandas and their like print around a data frame, which is no part of its table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from exactq.tables.printed import is_number
from exactq.tables.readers.placed_words import Line
from exactq.tables.sheet import Field, Row

_TYPE = re.compile(
    r"<\w{3,6}>|[fiu](?:8|16|32|64)|str|bool|---|(?:Float|U?Int)[0-9]*\??|String[0-9]*|Any|Bool"
    r"|double|u?int[0-9]*|float[0-9]*|varchar|_{3,}"
)
_ROW_NUMBER = re.compile(r"([0-9]{1,9}):?|\[([0-9]{1,9}),\]")
_ELLIPSIS = re.compile(r"\.{2,3}|[…⋮]|---")


@dataclass
class Grid:
    header: list[Row]
    body: list[Row]
    comments: list[Row] = field(default_factory=list)
    goes_on: bool = False  # pandas ends a block with a backslash if more columns follow
    counts_from_one: bool = False  # it looks like R's, whose rows are numbered from 1

    @property
    def width(self) -> int:
        return max(len(row.fields) for row in self.header + self.body[:1])

    def rows(self) -> list[Row]:
        again = _texts(self.header)
        body = (row for row in self.body if not _is_ellipsis(row) and _texts([row]) != again)
        rows = [*self.header, *body]
        if self._has_row_numbers():
            rows = [row._replace(fields=row.fields[1:] or row.fields) for row in rows]
        return self.comments + rows

    def fold_header(self) -> None:
        """pandas gives the name of an index a row of its own, under an empty corner."""
        if len(self.header) > 1:
            upper, lower = self.header[-2:]
            columns = range(self.width)
            if fields := overlaid(map(upper.at, columns), map(lower.at, columns)):
                self.header[-2:] = [upper._replace(fields=fields)]

    def join(self, other: Grid) -> bool:
        """Take on the columns of the next block, if both are parts of one wrapped frame."""
        if not (self.header and len(self.header) == len(other.header)) or other.comments:
            return False
        if len(self.body) != len(other.body) or _texts(other.header) == _texts(self.header):
            return False
        rows, more = self.header + self.body, other.header + other.body
        if any(len(row.fields) != self.width for row in rows):
            return False
        shared = 0
        while shared < min(self.width, other.width) - 1 and all(
            a.at(shared).text == b.at(shared).text for a, b in zip(rows, more, strict=True)
        ):
            shared += 1
        if not (self.goes_on or (shared and not self.header[0].fields[0].text)):
            return False
        rows = [
            a._replace(fields=(*a.fields, *b.fields[shared:]))
            for a, b in zip(rows, more, strict=True)
        ]
        self.header, self.body = rows[: len(self.header)], rows[len(self.header) :]
        self.goes_on = other.goes_on
        return True

    def _has_row_numbers(self) -> bool:
        """Whether the first column only counts the rows. Under numbers it is a parameter."""
        if not (self.header and self.body) or any(row.fields[0].text for row in self.header):
            return False
        names = [row.fields[0].text for row in self.body if row.fields[1:]]
        if all(name.endswith((":", ",]")) for name in names):
            return bool(names) and all(_count(name) is not None for name in names[:1])
        if self.width < 3 or all(is_number(f.text) for f in self.header[-1].fields[1:]):
            return False
        counts = [_count(name) for name in names]
        if counts[0] != 0 and not (counts[0] == 1 and self.counts_from_one):
            return False
        return all(
            _ELLIPSIS.fullmatch(name) if count is None else before is None or count == before + 1
            for name, (before, count) in zip(names[1:], pairwise(counts), strict=True)
        )


def overlaid(upper: Iterable[Field], lower: Iterable[Field]) -> tuple[Field, ...]:
    """Two rows as one; nothing if both fill some column."""
    pairs = list(zip(upper, lower, strict=True))
    clash = any(a.text and b.text for a, b in pairs)
    return () if clash else tuple(a if a.text else b for a, b in pairs)


def as_vector(run: Sequence[Line]) -> Grid | None:
    """R wraps a vector into lines, each of which starts with the index of its first number."""
    rows: list[Row] = []
    for line in run:
        texts = [word.field.text for word in line.words]
        if texts[:1] != [f"[{len(rows) + 1}]"] or not all(map(is_number, texts[1:])):
            return None
        for word in line.words[1:]:
            rows.append(Row(line.number, (Field(str(len(rows) + 1), line.number), word.field)))
    first = run[0].number
    header = Row(first, (Field("index", first), Field("value", first)))
    return Grid([header], rows) if len(rows) > 1 else None


def is_type_row(texts: Sequence[str]) -> bool:
    """Whether it gives the type of each column, as under the header of a tibble."""
    filled = [text for text in texts if text]
    return len(filled) > 1 and all(_TYPE.fullmatch(text) for text in filled)


def _count(name: str) -> int | None:
    match = _ROW_NUMBER.fullmatch(name)
    return int(match[1] or match[2]) if match else None


def _is_ellipsis(row: Row) -> bool:
    return all(_ELLIPSIS.fullmatch(field.text) for field in row.filled())


def _texts(rows: Sequence[Row]) -> list[list[str]]:
    return [row.texts() for row in rows]

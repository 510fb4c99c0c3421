"""A table as its file has it: rows of text, each field with its place, and no meaning yet."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, overload

from exactq.core.errors import InputError

MAX_FILE_BYTES = 64 << 20  # also of a workbook once unpacked
MAX_FIELDS = 3_000_000
MAX_COLUMNS = 20_000
MAX_FIELD_LENGTH = 200_000

# A sheet's separator, where no character parts its fields.
PASTED = " "  # only spaces, so a blank cell leaves no trace
ALIGNED = "  "  # the positions of the words
PAIRS = "="  # each row was a line such as `name = value` or `name: value`

_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")  # of a spreadsheet
_DIGITS = re.compile("[0-9]+")


class Field(NamedTuple):
    text: str  # as a reader sees it, without markup
    line: int
    span: tuple[int, int] | None = None  # where it is in the document's text
    stored: str | None = None  # a number that was not text, before any format rounds it
    merged: bool = False  # it repeats a field that spans several rows or columns
    written: str = ""  # the text with what was taken for markup, in a file that has none of its own

    def repeated(self, line: int) -> Field:
        """What stands in another cell that this one spans."""
        return self._replace(line=line, span=None, merged=bool(self.text))


class PackedFields(Sequence[Field]):
    """Plain fields, kept as the text of their row. As objects they take ten times the memory."""

    __slots__ = ("_line", "_separator", "_start", "text")

    def __init__(self, text: str, start: int, separator: str, line: int) -> None:
        self.text, self._start, self._separator, self._line = text, start, separator, line

    def texts(self) -> list[str]:
        return self.text.split(self._separator)

    def __len__(self) -> int:
        return self.text.count(self._separator) + 1

    def __iter__(self) -> Iterator[Field]:
        start = self._start
        for text in self.texts():
            yield Field(text, self._line, (start, start + len(text)))
            start += len(text) + 1

    @overload
    def __getitem__(self, index: int) -> Field: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Field]: ...

    def __getitem__(self, index: int | slice) -> Field | Sequence[Field]:
        if isinstance(index, slice):
            return tuple(self)[index]
        texts = self.texts()
        start = self._start + sum(map(len, texts[:index])) + index % len(texts)
        return Field(texts[index], self._line, (start, start + len(texts[index])))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)


class Row(NamedTuple):
    line: int
    fields: Sequence[Field]
    comment: bool = False
    problem: str | None = None  # why the fields cannot be matched with the columns

    def at(self, index: int) -> Field:
        try:
            return self.fields[index]
        except IndexError:
            return Field("", self.line)

    def texts(self, width: int = 0) -> list[str]:
        """The text of each field, with empty ones added up to this width."""
        fields = self.fields
        texts = fields.texts() if type(fields) is PackedFields else [f.text for f in fields]
        return texts + [""] * (width - len(texts)) if width > len(texts) else texts

    def is_plain(self) -> bool:
        """Whether each field is known to be no more than its text."""
        return type(self.fields) is PackedFields

    def shape(self) -> str:
        """What rows share if they differ only in their digits, as most rows of a table do."""
        if type(fields := self.fields) is PackedFields:
            return _DIGITS.sub("0", fields.text)
        return _DIGITS.sub("0", "\n".join(f" {f.text}" if f.merged else f.text for f in fields))

    def filled(self) -> list[Field]:
        return [field for field in self.fields if field.text and not field.merged]

    def words(self) -> str:
        return " ".join(field.text for field in self.filled())

    def text(self) -> str:
        return ", ".join(field.text for field in self.filled())


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    name: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()  # what its reader could not follow
    place: str = ""  # such as `page 3`, in a file whose lines do not show where a table is

    def data(self) -> list[Row]:
        return [row for row in self.rows if not row.comment]

    @property
    def is_pasted(self) -> bool:
        """Whether nothing but spacing tells the fields apart."""
        return self.separator == PASTED


@dataclass(frozen=True)
class Document:
    """The sheets of one source, and what is needed to write a copy of it."""

    kind: str
    sheets: list[Sheet]
    text: str = ""
    encoding: str = "utf-8"
    workbook: bytes = b""
    path: Path | None = None


def comment(text: str, line: int) -> Row:
    return Row(line, (Field(text.strip(), line),), comment=True)


def row_of(fields: list[Field], line: int) -> Row:
    """A row, or a comment if it starts with `#`, even one that a spreadsheet cut at its commas."""
    limit_columns(len(fields), line)
    row = Row(line, tuple(fields))
    first = next((field.text for field in fields if field.text), "")
    numbers_the_rows = first == "#" and len(row.filled()) > 2
    if not first.startswith("#") or numbers_the_rows or _ERROR.fullmatch(first):
        return row
    return comment(row.text().lstrip("#"), line)


def limit_columns(count: int, line: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"line {line} is past the limit of {MAX_COLUMNS:,} columns")


def limit_fields(count: int) -> None:
    if count > MAX_FIELDS:
        raise InputError(f"the table is past the limit of {MAX_FIELDS:,} fields")


class FieldCount:
    """Counts the fields of a document before they are made, since one cell may stand for many."""

    def __init__(self) -> None:
        self._count = 0

    def add(self, count: int) -> None:
        self._count += count
        limit_fields(self._count)

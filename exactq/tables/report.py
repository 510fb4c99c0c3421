"""The result of checking a table."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from exactq.core.errors import InputError
from exactq.output.files import FilePath, format_of, replacing_bytes
from exactq.output.writers import csv_row, json_opening
from exactq.tables.cells import Cell, CheckedTable
from exactq.tables.column_readings import Column
from exactq.tables.fixing import fixed_copy, refuse_the_input
from exactq.tables.reports.contents import summary_line
from exactq.tables.reports.html_report import fragment, page_lines
from exactq.tables.reports.markdown_and_latex import LATEX, MARKDOWN
from exactq.tables.reports.text_report import text_lines
from exactq.tables.sheet import Document
from exactq.tables.verdicts import VERDICTS


def _json_lines(report: Report) -> Iterator[str]:
    yield json_opening("columns")
    yield from _records(report.columns)
    yield '], "cells": ['
    yield from _records(report.cells)
    yield f'], "notes": {json.dumps(report.notes)}, "summary": {json.dumps(report.summary)}}}'


def _records(items: Sequence[Column | Cell]) -> Iterator[str]:
    for count, item in enumerate(items, 1):
        yield "  " + json.dumps(item.record()) + ("," if count < len(items) else "")


def _csv_lines(report: Report) -> Iterator[str]:
    yield csv_row(report.cells[0].record())
    for cell in report.cells:
        parameters = " ".join(f"{name}={text}" for name, text in cell.parameters.items())
        record = cell.record() | {"parameters": parameters}
        yield csv_row("" if value is None else str(value) for value in record.values())


FORMATS: dict[str, Callable[[Report], Iterable[str]]] = {
    "text": text_lines,
    "json": _json_lines,
    "csv": _csv_lines,
    "markdown": MARKDOWN.lines,
    "latex": LATEX.lines,
    "html": page_lines,
}


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """Every cell with its verdict. Reports come from `check`; the constructor is not public."""

    name: str
    cells: tuple[Cell, ...]  # in reading order
    notes: tuple[str, ...]  # what was skipped or assumed in reading
    strict: bool
    _tables: list[CheckedTable] = field(repr=False)
    _document: Document = field(repr=False)
    _unread: tuple[str, ...] = field(repr=False)  # the tables about the queue that failed whole

    @property
    def columns(self) -> tuple[Column, ...]:
        """How each column of numbers was read."""
        return tuple(column for table in self._tables for column in table.columns)

    @property
    def summary(self) -> Counter[str]:
        """How many cells have each verdict."""
        counts = Counter(cell.verdict for cell in self.cells)
        return Counter({verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]})

    @property
    def findings(self) -> tuple[Cell, ...]:
        """The cells that are wrong or undefined; if `strict`, all that are not correct."""
        kinds = set(VERDICTS) - {"correct"} if self.strict else {"wrong", "undefined"}
        return tuple(cell for cell in self.cells if cell.verdict in kinds)

    @property
    def ok(self) -> bool:
        """Whether every cell was read and decided, with no finding."""
        is_whole = not self._unread and not {"unreadable", "undecided"} & self.summary.keys()
        return is_whole and not self.findings

    def records(self) -> list[dict[str, Any]]:
        """One dict for each cell, fit for JSON or for a DataFrame."""
        return [cell.record() for cell in self.cells]

    def render(self, format: str = "text") -> str:
        """The report as `text`, `json`, `csv`, `markdown`, `latex` or `html`."""
        return "\n".join(FORMATS[format_of(None, format, list(FORMATS))](self)) + "\n"

    def write_fixed(self, path: FilePath) -> None:
        """Write a copy of the table with each true value at its cell's printed precision."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"the copy needs a path, not {type(path).__name__}")
        refuse_the_input(self._document.path, path)
        content = fixed_copy(self._document, self._tables, path)
        with replacing_bytes(path) as stream:
            stream.write(content)

    def __str__(self) -> str:
        return self.render().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<Report of {summary_line(self.summary)}>"

    def _repr_html_(self) -> str:
        return fragment(self)

"""A judged cell, and a table of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactq.core.enclosure import Enclosure, decimal_bounds
from exactq.tables.column_readings import Column
from exactq.tables.layout.body import Table
from exactq.tables.layout.entries import Entry
from exactq.tables.layout.parameter_names import Assignments
from exactq.tables.printed import Printed
from exactq.tables.restyling import restyled
from exactq.tables.sheet import Row


@dataclass(frozen=True, slots=True)
class Cell:
    """One printed value and its verdict. Lines and columns are counted from 1."""

    line: int
    column: int
    printed: str
    verdict: str
    value: Enclosure | None  # of the true value, if there is one
    correct_digits: int | None  # how many leading significant digits are right
    reason: str | None  # why the value is undefined, undecided or unreadable
    heading: str
    model: str | None
    quantity: str | None
    parameters: Mapping[str, str]
    sheet: str | None  # of a workbook
    _entry: Entry = field(repr=False, compare=False)
    _true: Printed | None = field(repr=False)

    @property
    def corrected(self) -> str | None:
        """The true value, as the table would have printed it."""
        if self.verdict == "correct":
            return self.printed
        return self._true and restyled(self._true, self.printed, self._entry.notation)

    def record(self) -> dict[str, Any]:
        """The cell as `exactq check --format json` writes it."""
        lower, upper = (None, None) if self.value is None else decimal_bounds(self.value)
        has_digits = self.value is not None and not str(self.value).startswith("[")
        return {
            "line": self.line,
            "column": self.column,
            "printed": self.printed,
            "value": str(self.value) if has_digits else None,
            "verdict": self.verdict,
            "correct_digits": self.correct_digits,
            "corrected": self.corrected,
            "lower": lower,
            "upper": upper,
            "reason": self.reason,
            "heading": self.heading,
            "model": self.model,
            "quantity": self.quantity,
            "parameters": dict(self.parameters),
            "sheet": self.sheet,
        }


class CheckedRow(NamedTuple):
    table: Table
    row: Row
    cells: tuple[Cell, ...]
    section: Assignments  # those of the row that opens its part of the table

    @property
    def line(self) -> int:
        return self.row.line

    def fields(self) -> list[str | Cell]:
        """What stands in each column."""
        cells = {cell._entry.column: cell for cell in self.cells}
        return [cells.get(index, text) for index, text in enumerate(self.table.shown(self.row))]


class CheckedTable(NamedTuple):
    layout: Table
    settings: Mapping[str, str]
    rows: list[CheckedRow]
    columns: tuple[Column, ...]
    notes: list[str]
    unjudged: list[str]  # a note for each column that is not judged

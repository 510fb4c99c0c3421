"""What every format shows: the wrong digits of a cell, the list of faults and the summary."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from exactq.output.writers import Field, Marked
from exactq.tables.cells import Cell, CheckedRow, CheckedTable
from exactq.tables.column_readings import IGNORE, Column
from exactq.tables.layout.parameter_names import is_known
from exactq.tables.layout.units import amount
from exactq.tables.printed import mantissa_span

if TYPE_CHECKING:
    from exactq.tables.report import Report

SERIOUS = ("wrong", "undefined", "unreadable")
_MOST_NAMED = 6  # of the columns that share a hint


class Fault(NamedTuple):
    """A cell that is not correct, as a line of the list under a table."""

    line: str
    column: str
    where: str
    printed: Marked
    true: str
    verdict: str


WORDS_OF_A_FAULT = (Fault._fields.index("where"), Fault._fields.index("verdict"))


class Read(NamedTuple):
    """A column, or a run of columns that differ only in their assignments."""

    column: str
    heading: str
    read_as: str


READ_TITLES = ("column", "heading", "read as")


def how_read(table: CheckedTable) -> Iterator[Read]:
    def kind(column: Column) -> object:
        quantity, assigns, _ = column.read_as.partition("=")
        return (quantity, column.note) if assigns and column.column else id(column)

    for _, run in groupby(table.columns, kind):
        first, *rest = run
        read_as = "not judged" if first.read_as == IGNORE else first.read_as
        note = f": {first.note}" if first.note else ""
        if len(rest) > 1:
            last = rest[-1]
            headings = f"{first.heading} ... {last.heading}"
            yield Read(f"{first.column}-{last.column}", headings, f"{read_as}, and so on{note}")
        else:
            yield Read(str(first.column or "row"), first.heading, read_as + note)
            yield from (Read(str(each.column), each.heading, each.read_as + note) for each in rest)


def hints(table: CheckedTable) -> Iterator[str]:
    """Each hint once, with the columns that it is for."""
    headings: dict[str, list[str]] = {}
    for column in table.columns:
        if column.hint:
            headings.setdefault(column.hint, []).append(column.heading or f"column {column.column}")
    for hint, names in headings.items():
        others = " and others" if len(names) > _MOST_NAMED else ""
        yield f"for {', '.join(names[:_MOST_NAMED])}{others}, {hint}"


def title(table: CheckedTable, report: Report) -> str:
    """What tells a table from the others of its file, if it needs telling."""
    sheet, number = table.layout.sheet, table.layout.number
    if sheet.name:
        return f"sheet {sheet.name}"
    is_alone = len(report._tables) == 1 and number == 1
    return "" if is_alone else f"table {number} ({sheet.place or f'line {table.layout.line}'})"


def remaining_notes(report: Report) -> list[str]:
    """The notes, but for those that the list of columns has already given."""
    listed = {note for table in report._tables for note in table.unjudged}
    return [note for note in report.notes if note not in listed]


def marked(cell: Cell) -> Marked:
    """The printed text, cut before its first wrong digit and after its last."""
    text = cell.printed
    if cell.verdict in ("correct", "rounded_input"):
        return Marked(text)
    start, end = mantissa_span(text)
    digits = [index for index in range(start, end) if text[index].isdigit()]
    zeros = next((count for count, index in enumerate(digits) if text[index] != "0"), len(digits))
    if not cell.correct_digits or zeros + cell.correct_digits >= len(digits):
        return Marked("", text, "", cell.verdict in SERIOUS)
    cut = digits[zeros + cell.correct_digits]
    return Marked(text[:cut], text[cut:end], text[end:], cell.verdict in SERIOUS)


def marked_row(row: CheckedRow) -> list[Field]:
    return [field if isinstance(field, str) else marked(field) for field in row.fields()]


def faults(table: CheckedTable) -> Iterator[tuple[Cell, Fault]]:
    for row in table.rows:
        for cell in row.cells:
            if cell.verdict != "correct":
                place = str(cell.line), str(cell.column), where(cell)
                yield cell, Fault(*place, marked(cell), true_value(cell), explained(cell))


def explained(cell: Cell) -> str:
    return f"{cell.verdict}: {cell.reason}" if cell.reason else cell.verdict


def where(cell: Cell) -> str:
    """What tells the cell from the others of its table."""
    named = [
        text if name in ("model", "quantity") else f"{name}={text}"
        for name, text in cell._entry.own
        if not name.startswith("_")
        and (name in cell.parameters or is_known(name) or len(name) == 1 or not amount(text))
    ]
    heading = [] if cell.heading.casefold() == "value" else [cell.heading]
    return " ".join(heading + named).strip()


def true_value(cell: Cell) -> str:
    """The true value at the printed precision, or else as much as is known of it."""
    return cell.corrected or ("" if cell.value is None else str(cell.value))


def settings_line(settings: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in settings.items())


def summary_line(summary: Mapping[str, int]) -> str:
    total = sum(summary.values())
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in summary.items())
    return f"{total:,} {'cell' if total == 1 else 'cells'}: {counts}"

"""The tables of a sheet: which rows are settings, headers, data, and mere titles or notes."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exactq.catalog.names import find_model
from exactq.core.errors import InputError, nearest, quoted
from exactq.core.formula import parse
from exactq.tables.layout.header import key_columns, pasted_levels, read_header
from exactq.tables.layout.headings import (
    TEXT_COLUMNS,
    Assignments,
    Heading,
    is_known,
    read_heading,
    settings_in,
    usual_name,
    usual_quantity,
)
from exactq.tables.printed import is_empty, is_number
from exactq.tables.readers.pasted import fitted
from exactq.tables.sheet import Document, Row, Sheet

_MOST_LEVELS = 4
_MOST_TITLE_ROWS = 1_000
_DITTO = ('"', "''", "〃", "”", "„", "ditto")
_WORDS = re.compile(r"[^\W\d]\w*")


class Line(NamedTuple):
    row: Row
    section: Assignments = ()  # what a row such as `λ = 2`, inside the table, sets for those below


@dataclass
class Table:
    sheet: Sheet
    settings: dict[str, str]
    headings: list[Heading]
    line: int
    keys: dict[int, dict[str, int]]  # for each column of values, the column of each name
    lines: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_tables(document: Document, given: Mapping[str, object]) -> list[Table]:
    """Every table that has values to check. `given` is what the user sets for all of them."""
    tables: list[Table] = []
    skipped: list[str] = []
    for sheet in document.sheets:
        # Each sheet of a workbook stands alone; the tables of a text share what precedes them.
        inherited = tables[-1].settings if tables and not sheet.name else {}
        found = _Finder(sheet, inherited, given).tables()
        tables += found
        numbers = (row for row in sheet.rows if not row.comment and _has_number(row))
        if not found and (row := next(numbers, None)):
            where = (
                f"the sheet {quoted(sheet.name)}" if sheet.name else f"the table at line {row.line}"
            )
            skipped.append(f"{where} has no column of values, and was not checked")
    if not tables:
        raise _no_values(document)
    tables[-1].notes += skipped
    return tables


def _no_values(document: Document) -> InputError:
    rows = [row for sheet in document.sheets for row in sheet.rows[:_MOST_TITLE_ROWS]]
    rows = [row for row in rows if not row.comment and row.filled()]
    if not rows:
        return InputError("there is no table, only comments or empty rows")
    header = next((row for row in rows if _is_understood(row)), rows[0])
    misspelt = [f.text for f in header.filled()[:100] if nearest(f.text, ["value"])]
    return InputError(
        f"line {header.line}: no column of values in {quoted(header.text())}; "
        + (f"did you mean 'value' for {quoted(misspelt[0])}?" if misspelt else "")
        + ("" if misspelt else "head one by value, by a quantity or by assignments such as t=1")
    )


class _Finder:
    def __init__(self, sheet: Sheet, inherited: dict[str, str], given: Mapping[str, object]):
        self.sheet = sheet
        self.rows = [row for row in sheet.rows if any(f.text for f in row.fields)]
        self.pasted = sheet.separator == " "
        self.given = given
        self.settings = inherited
        self.pending: list[tuple[Row, Assignments]] = []  # settings since the last row of data
        self.section: dict[str, str] = {}
        self.found: list[Table] = []

    def tables(self) -> list[Table]:
        index = 0
        while index < len(self.rows) and (self.found or index < _MOST_TITLE_ROWS):
            row = self.rows[index]
            index += 1
            if assigned := self._settings(row, self.rows[index : index + 1]):
                self.pending.append((row, assigned))
            elif row.comment:
                continue
            elif levels := self._start_table(index - 1):
                index += levels - 1
            elif self.found:
                self._add(row, self.found[-1])
        for table in self.found:
            _drop_notes(table)
        return self.found

    def _settings(self, row: Row, following: Sequence[Row]) -> Assignments:
        """What a comment sets, or a row that has assignments and heads no columns."""
        if row.comment:
            return settings_in(row.fields[0].text)
        filled, first = row.filled(), row.fields[0].text
        if not self.found and len(filled) == 2 and first and not self.pasted:
            name, value = usual_name(first), filled[1].stored or filled[1].text
            is_value = is_number(value) or _is_model(value) or value.endswith(")")
            if usual_quantity(value) if name == "quantity" else is_known(name) and is_value:
                is_header = not read_heading(value).assigned and not read_heading(value).percent
                return ((name, value),) if is_header else ()
        if "=" not in first or (self.found and self.found[-1].headings[0].name == "parameters"):
            return ()
        assigned = settings_in(" ".join(f.text for f in filled) if self.pasted else row.text())
        heads_numbers = any(_has_number(f) and not _is_understood(f) for f in following)
        if heads_numbers and (not self.found or (len(filled) > 1 and not self.pasted)):
            return ()
        return assigned if len(dict(assigned)) == len(assigned) else ()

    def _start_table(self, index: int) -> int:
        """Start a table if its header is here, and return the number of the header's rows."""
        end = index
        while end < min(len(self.rows), index + _MOST_LEVELS):
            if not self._may_head(self.rows[end], self.rows[index:end]):
                break
            end += 1
        levels = self.rows[index:end]
        below = (row for row in self.rows[end : end + _MOST_TITLE_ROWS] if not row.comment)
        first_row = next(filter(_has_number, below), None) if levels else None
        if not levels or (first_row is None and self.found):
            return 0
        if self.pasted:
            levels = pasted_levels(levels, first_row or levels[-1])
            if not _is_wordless(levels[-1]) and first_row and _is_title(levels[-1], first_row):
                return 0
        formulas = [*self.settings.values(), *map(str, self.given.values())]
        formulas += [value for _, assigned in self.pending for _, value in assigned]
        headings = read_header(levels, _helpers(formulas))
        if not any(heading.holds_values for heading in headings):
            return 0
        # A header that is only repeated, as on a new page, continues its table.
        if not self.found or self.pending or headings != self.found[-1].headings:
            line = levels[-1].line
            self._take_settings()
            self.found.append(
                Table(self.sheet, self.settings, headings, line, key_columns(headings, line))
            )
        return end - index

    def _may_head(self, row: Row, above: Sequence[Row]) -> bool:
        filled = row.filled()
        if row.comment or not filled:
            return False
        names = [read_heading(f.text) for level in above for f in level.filled()]
        if is_number(filled[0].text):
            # Numbers under a lone name are its values, if the first column is left for the rows'.
            lone = len(names) <= 2 and all(is_known(h.name) or h.across for h in names)
            return bool(above) and lone and not row.fields[0].text
        if _has_number(row):
            first = read_heading(filled[0].text)
            is_data = any(h.holds_values for h in names) and any(h.name for h in names)
            has_corner = any(read_heading(f.text).across for f in filled[:_MOST_LEVELS])
            return has_corner or (is_known(first.name) and not is_data)
        headings = self.found[-1].headings if self.found and not above else ()
        if above:
            headings = [read_heading(f.text) for f in above[-1].fields]
        # In these columns, data look like headings.
        data = {i for i, h in enumerate(headings) if h.name in TEXT_COLUMNS}
        return any(
            read_heading(f.text).is_understood()
            and (i not in data or read_heading(f.text).name in TEXT_COLUMNS)
            for i, f in enumerate(row.fields)
        )

    def _take_settings(self) -> None:
        own: dict[str, str] = {}
        for row, assigned in self.pending:
            for name, value in assigned:
                if own.setdefault(name, value) != value and is_known(name):
                    raise InputError(f"line {row.line}: {name} is set twice")
        kept = {} if "model" in own else self.settings
        if "rho" in own and "rho" not in _helpers(kept.values()):
            kept = {name: value for name, value in kept.items() if name != "lambda"}
        self.settings, self.pending, self.section = {**kept, **own}, [], {}

    def _add(self, row: Row, table: Table) -> None:
        for setting, assigned in self.pending:
            if not setting.comment:
                self.section.update(assigned)
            elif any(is_known(name) for name, _ in assigned):
                table.notes.append(f"line {setting.line} is below the header, so it sets nothing")
        self.pending = []
        table.lines.append(Line(row, tuple(self.section.items())))


def _drop_notes(table: Table) -> None:
    """Keep the rows of data, each with one field for each column or else with its problem."""
    lines, table.lines = table.lines, []
    pasted = table.sheet.separator == " "
    prose = [_is_prose(line.row, table.headings) for line in lines]
    last = max((index for index, is_prose in enumerate(prose) if not is_prose), default=len(lines))
    for index, line in enumerate(lines):
        row = line.row
        if prose[index] and (index > last or not _has_values(row, table, pasted)):
            if _has_values(row, table, pasted):
                table.notes.append(f"line {row.line} was taken for a note")
        elif pasted and len(row.fields) == 1 < len(table.headings):
            table.notes.append(f"line {row.line} has a single field, and was skipped")
        else:
            row = (
                fitted(row, len(table.headings), _group_ends(table))
                if pasted
                else _fitted(row, table)
            )
            table.lines.append(line._replace(row=_without_dittos(row, table)))


def _fitted(row: Row, table: Table) -> Row:
    width = len(table.headings)
    if any(is_number(extra.text) for extra in row.fields[width:]):
        hint = "; quote a number that has a comma" if table.sheet.separator == "," else ""
        return row._replace(problem=f"{len(row.fields)} fields for {width} columns{hint}")
    is_short = len(row.fields) < width and len(row.fields) not in _group_ends(table)
    if is_short and table.sheet.separator and any(index < len(row.fields) for index in table.keys):
        table.notes.append(f"line {row.line} is short; its last cells were taken to be empty")
    return row


def _group_ends(table: Table) -> list[int]:
    """The widths of rows that lack whole groups of columns, as the last rows often do."""
    first = table.headings[0].name
    return [index for index, h in enumerate(table.headings) if index and first and h.name == first]


def _without_dittos(row: Row, table: Table) -> Row:
    if not table.lines or not any(f.text in _DITTO for f in row.fields):
        return row
    above = table.lines[-1].row
    fields = (
        above.at(index)._replace(line=f.line, span=None, merged=True) if f.text in _DITTO else f
        for index, f in enumerate(row.fields)
    )
    return row._replace(fields=tuple(fields))


def _has_values(row: Row, table: Table, pasted: bool) -> bool:
    """Whether a row that starts with words has numbers where the values are."""
    if pasted and len(row.fields) != len(table.headings):
        return 2 * sum(is_number(f.text) for f in row.fields) > len(row.fields)
    return any(is_number(row.at(index).text) for index in table.keys)


def _is_prose(row: Row, headings: Sequence[Heading]) -> bool:
    """Whether the row starts with words that its first column could not hold."""
    texts = ((i, f.text) for i, f in enumerate(row.fields) if not is_empty(f.text))
    index, text = next(texts, (0, ""))
    heading = headings[index] if index < len(headings) else Heading("")
    if is_number(text) or text in _DITTO:
        return False
    if heading.name in TEXT_COLUMNS and (
        settings_in(text) or usual_quantity(text) or _is_model(text)
    ):
        return False
    filled = row.filled()
    if not _has_number(row):
        return len(headings) > 1 and (len(filled) == 1 or not _is_formula(text) or text.isalpha())
    if not is_known(heading.name) and not heading.holds_values:
        # A column of labels may hold any words, but a note does not fill the columns after it.
        return 2 * sum(is_number(f.text) for f in filled) < min(len(filled), len(headings) - 1)
    words = sum(
        len(word) > 1 for f in filled for word in f.text.split() if word.strip(":.,").isalpha()
    )
    return (words > 1 or ":" in text) and not _is_formula(text.replace(" ", "  ")) or words > 2


def _is_formula(text: str) -> bool:
    try:
        parse(text)
    except InputError:
        return False
    return True


def _is_model(text: str) -> bool:
    try:
        find_model(text[:100])
    except InputError:
        return False
    return True


def _has_number(row: Row) -> bool:
    return any(is_number(f.text) for f in row.fields)


def _is_understood(row: Row) -> bool:
    return any(read_heading(f.text).is_understood() for f in row.fields)


def _is_wordless(row: Row) -> bool:
    return all(
        not f.text or is_number(f.text) or read_heading(f.text).is_understood() for f in row.fields
    )


def _is_title(row: Row, first_row: Row) -> bool:
    """Whether pasted words, though some are exactq's own, are too many to head the columns."""
    return len(row.fields) > len(first_row.fields)


def _helpers(formulas: Collection[str]) -> set[str]:
    return {usual_name(word) for text in formulas for word in _WORDS.findall(text)}

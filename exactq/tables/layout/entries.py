"""Each cell of a table as a printed number, with the question that it claims to answer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from exactq.core.errors import InputError, quoted
from exactq.core.limits import MAX_DIGITS, MAX_EXPONENT
from exactq.core.parameters import whole
from exactq.core.reading import read_number
from exactq.tables.layout.body import Line, Table
from exactq.tables.layout.headings import (
    RECORDED,
    Assignments,
    is_known,
    names_used,
    settings_in,
    split_assignments,
)
from exactq.tables.printed import Notation, Printed, is_empty, is_number, read_printed
from exactq.tables.sheet import Field

_POINT = frozenset(".")
_RAISED_LETTER = re.compile(r"\^([a-z])$")
_FOOTNOTE_LETTERS = frozenset("abcdef")
_DECIMAL_COMMA = re.compile(r"(?<![^\W\d])(?<!\)),(?=[0-9])")


@dataclass(frozen=True)
class Reading:
    """What the user declares of all the tables."""

    given: Mapping[str, object]  # parameters, and perhaps the model and the quantity
    digits: object = None
    decimals: object = None
    decimal_mark: str | None = None


class Entry(NamedTuple):
    field: Field
    column: int  # counted from 0
    notation: Notation
    printed: Printed | None = None
    given: Mapping[str, object] = {}  # every name that holds for the cell
    own: Assignments = ()  # those that its row gives, as they are printed
    blank: tuple[str, ...] = ()  # the names whose field in its row is empty
    problem: str | None = None


class Entries:
    """The entries of one table, row by row."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.ignored = _ignored(table, reading)
        self.notation, self.notations = _notations(table, reading.decimal_mark, self.ignored)
        self.footnotes = _FOOTNOTE_LETTERS - {*table.names(), *table.settings, *reading.given}
        declared = {"digits": reading.digits, "decimals": reading.decimals}
        if reading.digits is None and reading.decimals is None:
            declared = {name: table.settings.get(name) for name in declared}
        self.digits = _declared("digits", declared["digits"], 1, MAX_DIGITS)
        self.decimals = _declared("decimals", declared["decimals"], 0, MAX_EXPONENT)

    def of(self, line: Line) -> Iterator[Entry]:
        row = line.row
        if row.problem:
            whole_row = Field(" ".join(field.text for field in row.filled()), row.line)
            yield Entry(whole_row, 0, self.notation, problem=row.problem)
            return
        for column in self.table.keys:
            field = row.at(column)
            if is_empty(field.text):
                continue
            entry = Entry(field, column, self._notation_of(field, column))
            try:
                printed = read_printed(field.text, entry.notation)
                entry = entry._replace(printed=printed.declared(self.digits, self.decimals))
                yield self._with_names(entry, line)
            except InputError as error:
                yield entry._replace(problem=str(error))

    def _notation_of(self, field: Field, column: int) -> Notation:
        notation = self.notations[column]
        return notation._replace(marks=_POINT) if field.stored is not None else notation

    def _with_names(self, entry: Entry, line: Line) -> Entry:
        heading = self.table.headings[entry.column]
        if heading.problem:
            raise InputError(heading.problem)
        own: list[tuple[str, str]] = []
        local: dict[str, str] = {}
        blank = []
        for name, column in self.table.keys[entry.column].items():
            field = line.row.at(column)
            if name in self.ignored:
                continue
            if is_empty(field.text):
                blank.append(name)
                continue
            notation = self._notation_of(field, column)
            if field.stored is not None and field.text.endswith("%"):
                notation = notation._replace(percent=False)
            assigned = _in_a_row(name, field.stored or field.text, is_first=column == 0)
            own += assigned
            _assign(local, assigned, notation, self.footnotes)
        _assign(local, heading.assigned, self.notation, self.footnotes)
        # A point in a setting is a decimal point, as in any formula.
        given: dict[str, object] = {
            name: _value(name, text, self.notation if "," in text else Notation(), self.footnotes)
            for name, text in (*self.table.settings.items(), *line.section)
            if name not in self.ignored
        }
        given |= local
        given |= self.reading.given
        if heading.quantity:
            given["quantity"] = _completed(heading.quantity, str(given.get("quantity", "")))
        return entry._replace(given=given, own=(*line.section, *own), blank=tuple(blank))


def _ignored(table: Table, reading: Reading) -> set[str]:
    """The names that only record how the values were made, unless a formula uses them."""
    formulas = {*table.settings.values(), *map(str, reading.given.values())}
    formulas.update(text for heading in table.headings for _, text in heading.assigned)
    columns = [i for i, h in enumerate(table.headings) if h.name and h.name not in RECORDED]
    for row, section in table.lines:
        formulas.update([*(row.at(index).text for index in columns), *dict(section).values()])
    return set(RECORDED) - names_used(formulas)


def _completed(quantity: str, of_the_table: str) -> str:
    """A heading such as `sf`, in a table of `busy_period.cdf`, is `busy_period.sf`."""
    group = of_the_table.partition(".")[0]
    return f"{group}.{quantity}" if group and "." not in quantity else quantity


def _in_a_row(name: str, text: str, *, is_first: bool) -> Assignments:
    if name != "parameters":
        may_assign = "=" in text and (is_first or is_known(name))  # as in the label `λ = 2`
        return (settings_in(text) if may_assign else ()) or ((name, text),)
    rest, assigned = split_assignments(text)
    if rest:
        raise InputError(f"expected assignments such as t=1 in parameters, not {quoted(rest)}")
    return assigned


def _assign(
    names: dict[str, str], assigned: Assignments, notation: Notation, footnotes: frozenset[str]
) -> None:
    for name, text in assigned:
        value = _value(name, text, notation, footnotes)
        if names.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {quoted(names[name])} and {quoted(value)}")


@lru_cache(maxsize=4096)
def _value(name: str, text: str, notation: Notation, footnotes: frozenset[str]) -> str:
    """A parameter's value as the formula parser spells it. 0.5^n is a power, not a footnote."""
    raised = _RAISED_LETTER.search(text)
    if is_number(text) and (raised is None or raised[1] in footnotes):
        try:
            return read_printed(text, notation).formula()
        except InputError as error:
            if is_known(name):
                raise InputError(f"{name}: {error}") from None
    # In f(1,5) the comma may separate arguments. It cannot where something else does that.
    has_arguments = re.search(r"\w\(", text) and ";" not in text and ", " not in text
    if (";" in text or notation.marks == {","}) and not has_arguments:
        text = _DECIMAL_COMMA.sub(".", text).replace(";", ",")
    return f"({text})/100" if notation.percent else text


def _notations(
    table: Table, declared: str | None, ignored: set[str]
) -> tuple[Notation, list[Notation]]:
    """The table's notation and each column's, which follows the table where it shows none."""
    rows = [line.row for line in table.lines if not line.row.problem]
    columns = [
        Notation.shown_by(
            {field.text for row in rows if (field := row.at(index)).stored is None}
            if heading.name not in ignored
            else ()
        )
        for index, heading in enumerate(table.headings)
    ]
    above = Notation.shown_by(text for heading in table.headings for _, text in heading.assigned)
    marks = frozenset[str]().union(*(column.marks for column in columns)) or above.marks
    presumed = not declared and not marks and table.sheet.separator == ";"
    if declared or presumed:
        marks = frozenset(declared or ",")
    bracketed = any(column.bracketed_exponents for column in columns)
    # A spreadsheet gives its numbers decimal commas, but leaves a heading such as mu=1.125 alone.
    is_typed = not declared and not above.marks and not any(h.across for h in table.headings)
    header = marks if declared else above.marks or marks
    return Notation(header, bracketed, presumed=presumed or is_typed), [
        Notation(
            marks if declared else column.marks or marks,
            bracketed,
            heading.percent and not heading.across,
            presumed,
        )
        for column, heading in zip(columns, table.headings, strict=True)
    ]


def _declared(name: str, given: object, least: int, limit: int) -> int | None:
    if given is None:
        return None
    return whole(name, read_number(given, name), at_least=least, limit=limit)

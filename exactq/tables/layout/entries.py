"""Each cell of a table as a printed number, with the question that it claims to answer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactq.catalog.names import LOADS, QUANTITY_NAMES, find_model
from exactq.core.errors import InputError, quoted
from exactq.core.limits import MAX_DIGITS, MAX_EXPONENT
from exactq.core.parameters import whole
from exactq.core.reading import read_number
from exactq.tables.layout.body import Line, Table
from exactq.tables.layout.glossary import Reading
from exactq.tables.layout.header import BLANK
from exactq.tables.layout.headings import NOT_JUDGED, Heading
from exactq.tables.layout.parameter_names import (
    RECORDED,
    Assignments,
    is_known,
    is_model,
    names_used,
    settings_in,
    split_assignments,
)
from exactq.tables.layout.questions import Request, repeatable, request_of
from exactq.tables.layout.scales import ONE, Scales
from exactq.tables.layout.units import measured
from exactq.tables.printed import Notation, Printed, is_empty, read_printed
from exactq.tables.sheet import Field, Row

_POINT = frozenset(".")
_LONG_RUN = re.compile("[0-9]{4,}")
_OF_THE_NUMBER = ("pmf", "cdf", "sf", "mean", "variance")


class Entry(NamedTuple):
    field: Field
    column: int  # counted from 0
    notation: Notation
    series: Heading = BLANK  # of its column, or of its row if the table runs by rows
    printed: Printed | None = None
    given: Mapping[str, object] = {}  # every name that holds for the cell
    own: Assignments = ()  # those that its row gives, as they are printed
    blank: tuple[str, ...] = ()  # the names whose field in its row is empty
    scale: Fraction = ONE  # how many of its units of time make one of the parameters'
    problem: str | None = None

    def request(self) -> Request:
        return request_of(self.given, self.blank, self.scale)

    def asking(self, quantity: str) -> Entry:
        return self._replace(given={**self.given, "quantity": quantity})


class Entries:
    """The entries of one table, row by row."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.ignored = _ignored(table, reading)
        self.notation, self.notations = _notations(table, reading.decimal_mark, self.ignored)
        self.scales = Scales(table, reading.given)
        declared = {"digits": reading.digits, "decimals": reading.decimals}
        if reading.digits is None and reading.decimals is None:
            declared = {name: table.settings.get(name) for name in declared}
        self.digits = _declared("digits", declared["digits"], 1, MAX_DIGITS)
        self.decimals = _declared("decimals", declared["decimals"], 0, MAX_EXPONENT)
        self.given = {
            name: self.scales.parameter(name, value, Notation())
            if isinstance(value, str) and self.scales.measured(value).unit
            else value
            for name, value in reading.given.items()
        }
        self.compares_models = len(set(_models(table))) > 1
        self.above: dict[int, Row] = {}  # the last row that filled each column of a name
        self._named = {
            i for keys in table.keys.values() for x, i in keys.items() if x not in self.ignored
        }
        # Most rows repeat most of their parameters, which are then read and stored once.
        self._gives = lru_cache(maxsize=512)(self._read_parameter)
        self._settings = lru_cache(maxsize=64)(self._read_settings)
        self.empty_cells = 0
        self.repeated: set[str] = set()  # the names whose empty field was the one above

    def of(self, line: Line) -> Iterator[Entry]:
        row = line.row
        if row.problem:
            whole_row = Field(" ".join(field.text for field in row.filled()), row.line)
            yield Entry(whole_row, 0, self.notation, problem=row.problem)
            return
        is_judged = line.label is None or line.label.source not in NOT_JUDGED
        texts = row.texts(len(self.table.headings))
        filled = {column: texts[column] for column in self._named if not is_empty(texts[column])}
        for column in self.table.value_columns(line):
            if is_empty(texts[column]):
                self.empty_cells += 1
            elif is_judged:
                yield self._entry(line, column, filled)
        self.above |= dict.fromkeys(filled, row)

    def readings(self, entry: Entry) -> list[str]:
        """The quantities that the entry's heading may mean."""
        return [self._quantity(text, entry.given) for text in entry.series.readings()]

    def _entry(self, line: Line, column: int, filled: Mapping[int, str]) -> Entry:
        field, heading = line.row.at(column), self.table.headings[column]
        series = line.labels.get(column, heading)
        notation = self._notation_of(field.stored, column, series)
        found = measured(field.text)
        scale = self.scales.of_values(found.unit or series.unit or heading.unit)
        printed = None
        try:
            printed = read_printed(found.number, notation).declared(self.digits, self.decimals)
            names = self._names(line, column, series, filled)
        except InputError as error:
            return Entry(field, column, notation, series, printed, problem=str(error))
        return Entry(field, column, notation, series, printed, *names, scale)

    def _notation_of(self, stored: str | None, column: int, label: Heading) -> Notation:
        notation = self.notations[column]
        if label.percent and not label.across and not notation.percent:
            notation = notation._replace(percent=True)
        return notation._replace(marks=_POINT) if stored is not None else notation

    def _names(
        self, line: Line, place: int, series: Heading, filled: Mapping[int, str]
    ) -> tuple[dict[str, object], Assignments, tuple[str, ...]]:
        """The `given`, `own` and `blank` of the cell in this column."""
        headings = self.table.headings
        heading = headings[place]
        if problem := series.problem or heading.problem:
            raise InputError(problem)
        own: list[tuple[str, str]] = []
        local: dict[str, str] = {}
        blank: dict[str, int] = {}
        is_plain = line.row.is_plain()
        for name, column in self.table.keys[place].items():
            if column in filled:
                stored = None if is_plain else line.row.at(column).stored
                values, printed = self._gives(headings[column], filled[column], stored, column)
                _add(local, values)
                own += printed
            elif name not in self.ignored:
                blank[name] = column
        for label, field in line.beside.get(place, ()):
            own += self._give(local, label, field, place)
        for each in (heading, series, line.label or BLANK):
            if each.assigned:
                _add(local, self._values(each.assigned, self.notation))
        given: dict[str, object] = {**self._settings(line.section), **local, **self.given}
        if "model" in self.given and "model" in local and self._keeps_its_model(local["model"]):
            given["model"] = local["model"]
        if series.quantity:
            given["quantity"] = self._quantity(series.quantity, given)
        # A row that gives nothing of its own does not repeat the one above.
        for name in repeatable(given, blank) if blank and (own or line.labels) else ():
            if (column := blank[name]) in self.above:
                repeated: dict[str, str] = {}
                own += self._give(repeated, headings[column], self.above[column].at(column), column)
                given = repeated | given
                self.repeated.add(name)
                del blank[name]
        return given, (*line.section, *own), tuple(blank)

    def _read_settings(self, section: Assignments) -> dict[str, str]:
        # A point in a setting is a decimal point, as in any formula.
        return {
            name: self.scales.parameter(name, text, self.notation if "," in text else Notation())
            for name, text in (*self.table.settings.items(), *section)
            if name not in self.ignored
        }

    def _give(
        self, names: dict[str, str], heading: Heading, field: Field, column: int
    ) -> Assignments:
        """Add what a parameter's field gives to the names, and return it as it is printed."""
        values, printed = self._gives(heading, field.text, field.stored, column)
        _add(names, values)
        return printed

    def _read_parameter(
        self, heading: Heading, text: str, stored: str | None, column: int
    ) -> tuple[Assignments, Assignments]:
        notation = self._notation_of(stored, column, heading)
        if stored is not None and text.endswith("%"):
            notation = notation._replace(percent=False)
        if heading.name == "model" and not is_model(text) and "model" in self.given:
            return (), ()
        printed = _in_a_row(heading.name, stored or text, is_first=column == 0)
        values = self._values(printed, notation, heading)
        if heading.assigned:
            values += self._values(heading.assigned, self.notation)
        if heading.inverse:
            printed = tuple((f"1/{name}", text) for name, text in printed)
        return values, printed

    def _values(
        self, assigned: Assignments, notation: Notation, heading: Heading = BLANK
    ) -> Assignments:
        read = self.scales.parameter
        return tuple([(name, read(name, text, notation, heading)) for name, text in assigned])

    def _keeps_its_model(self, own: str) -> bool:
        """The model that is given yields to one of several, and to one of its own family."""
        with suppress(InputError):
            family, written_in = find_model(str(self.given.get("model", own)))
            if find_model(own)[0] is family and not written_in:
                return True
        return self.compares_models

    def _quantity(self, text: str, given: Mapping[str, object]) -> str:
        """A heading such as `sf`, in a table of `busy_period.cdf`, is `busy_period.sf`."""
        of_the_table = (self.table.settings | self.given).get("quantity", given.get("quantity", ""))
        group, dot, _ = str(of_the_table).partition(".")
        if group == "transient" and text.partition("(")[0].partition(".")[2] in _OF_THE_NUMBER:
            loose = any(h.loose and text in h.readings() for h in self.table.headings)
            text = text.replace("stationary.", "transient.") if loose else text
        if text.isidentifier() and text not in LOADS and group.isidentifier():
            is_a_group = bool(dot) or group in ("busy_period", "transient", "first_passage")
            if is_a_group and f"{group}.{text}" in QUANTITY_NAMES:
                text = f"{group}.{text}"
        return self.scales.quantity(text, self.notation) if "(t=" in text else text


def _add(names: dict[str, str], values: Assignments) -> None:
    for name, value in values:
        if names.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {quoted(names[name])} and {quoted(value)}")


def _models(table: Table) -> Iterator[str]:
    for named in table.lines[-1].beside.values() if table.lines else ():
        yield from (field.text for label, field in named if label.name == "model")
    labels = table.all_headings() + table.line_labels()
    yield from (text for label in labels for name, text in label.assigned if name == "model")


def _ignored(table: Table, reading: Reading) -> set[str]:
    """The names that only record how the values were made, unless a formula uses them."""
    formulas = {*table.settings.values(), *map(str, reading.given.values())}
    formulas.update(text for heading in table.headings for _, text in heading.assigned)
    columns = [i for i, h in enumerate(table.headings) if h.name and h.name not in RECORDED]
    for row in table.one_of_each_shape():
        formulas.update(row.at(index).text for index in columns)
    formulas.update(text for each in {line.section for line in table.lines} for _, text in each)
    return set(RECORDED) - names_used(formulas)


def _in_a_row(name: str, text: str, *, is_first: bool) -> Assignments:
    if name != "parameters":
        may_assign = "=" in text and (is_first or is_known(name))  # as in the label `λ = 2`
        return (settings_in(text) if may_assign else ()) or ((name, text),)
    rest, assigned = split_assignments(text)
    if rest:
        raise InputError(f"expected assignments such as t=1 in parameters, not {quoted(rest)}")
    return assigned


def _notations(
    table: Table, declared: str | None, ignored: set[str]
) -> tuple[Notation, list[Notation]]:
    """The table's notation and each column's, which follows the table where it shows none."""
    width = len(table.headings)
    texts: list[set[str]] = [set() for _ in range(width)]
    for row in (line.row for line in table.lines if not line.row.problem):
        if row.is_plain():
            typed = row.texts()
        else:
            typed = [field.text if field.stored is None else "" for field in row.fields]
        # Runs of four digits or more all show the same of the notation.
        for index, text in enumerate(_LONG_RUN.sub("0000", "\0".join(typed)).split("\0")[:width]):
            texts[index].add(text)
    columns = [
        Notation.shown_by(() if heading.name in ignored else (measured(x).number for x in found))
        for heading, found in zip(table.headings, texts, strict=True)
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
    notations = []
    for column, heading in zip(columns, table.headings, strict=True):
        own = marks if declared else column.marks or marks
        notations.append(Notation(own, bracketed, heading.percent and not heading.across, presumed))
    return Notation(header, bracketed, presumed=presumed or is_typed), notations


def _declared(name: str, given: object, least: int, limit: int) -> int | None:
    if given is None:
        return None
    return whole(name, read_number(given, name), at_least=least, limit=limit)

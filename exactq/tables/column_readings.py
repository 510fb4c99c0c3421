"""How each column of numbers was read, which is the first thing that a report says."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from exactq.catalog.names import RATES
from exactq.tables.choices import Choices
from exactq.tables.layout.body import Table
from exactq.tables.layout.header import ACROSS
from exactq.tables.layout.headings import NOT_JUDGED, Heading
from exactq.tables.layout.parameter_names import RECORDED
from exactq.tables.layout.units import amount, unit_name
from exactq.tables.notes import Usage

IGNORE = "ignore"

_WHY_NOT = {
    "measured": "simulated or measured values are not judged by their digits",
    "other": "it is not an exact value of the queue",
    "ignored": "it is ignored",
}


@dataclass(frozen=True, slots=True)
class Column:
    """A column of numbers, or a row of them that its label names."""

    heading: str
    read_as: str  # a parameter, a quantity with its assignments, `value`, or `ignore`
    hint: str | None  # the likely cause, if most of its cells are wrong
    note: str | None  # why it is not judged, or why it was read so
    table: int  # the number of its table in the file
    column: int | None  # counted from 1; a row has none

    def record(self) -> dict[str, Any]:
        return asdict(self)


def columns_of(
    table: Table, choices: Choices, usage: Usage, hints: Mapping[Heading, str | None]
) -> Iterator[Column]:
    def described(heading: Heading, column: int | None, is_a_case: bool = False) -> Column:
        if is_a_case:
            read_as, note = " ".join(_assignments(heading, choices)) or "value", None
        elif heading.holds_values:
            read_as, note = _of_values(heading, choices, usage)
        else:
            read_as, note = _of_a_name(heading, choices, usage)
        return Column(heading.text, read_as, hints.get(heading), note, table.number, column)

    rows = table.one_of_each_shape()
    for index, heading in enumerate(table.headings):
        has_numbers = any(amount(row.at(index).text) for row in rows)
        if heading.holds_values or has_numbers or heading.source == "measured":
            is_a_case = heading.holds_values and bool(table.labels)
            yield described(heading, table.margin + index + 1, is_a_case)
    for label in table.labels:
        yield described(label, None)
    skipped = {line.label for line in table.lines if line.label and line.label.source in NOT_JUDGED}
    for label in sorted(skipped, key=lambda each: each.text):
        yield described(label._replace(holds_values=False), None)


def _of_values(heading: Heading, choices: Choices, usage: Usage) -> tuple[str, str | None]:
    if heading in choices.unrelated:
        return IGNORE, "its heading is not clear, and its numbers fit no reading of it"
    quantities = list(usage.quantities.get(heading, ()))
    quantity = quantities[0] if len(quantities) == 1 else heading.quantity or "value"
    words = [quantity, *_assignments(heading, choices)]
    if heading.percent:
        words.append("(%)")
    return " ".join(words), choices.remarks.get(heading) or choices.remarks.get(ACROSS)


def _assignments(heading: Heading, choices: Choices) -> Iterator[str]:
    changes = {change.source: change for change in choices.changes}
    for name, text in heading.assigned:
        change = changes.get(name)
        yield f"{change.target}={change.formula.format(text)}" if change else f"{name}={text}"


def _of_a_name(heading: Heading, choices: Choices, usage: Usage) -> tuple[str, str | None]:
    if heading.source in NOT_JUDGED and heading.word not in RECORDED:
        return IGNORE, _WHY_NOT[heading.source]
    change = next((each for each in choices.changes if each.source == heading.name), None)
    if heading.name in usage.given:
        return IGNORE, f"the {heading.name} that was given replaces it"
    if not (change or usage.is_used(heading.name)):
        is_recorded = heading.word in RECORDED
        return IGNORE, "it records how the values were made" if is_recorded else "nothing uses it"
    name = change.target if change else usage.spelling.get(heading.name, heading.name)
    if change and " + " in change.formula:
        name += f" - {change.formula.rpartition(' ')[2]}"
    read_as = f"1/{name}" if heading.inverse else name
    if heading.unit:
        per = "per " if name in RATES and not heading.inverse else ""
        read_as += f" ({per}{unit_name(heading.unit)})"
    elif heading.percent:
        read_as += " (%)"
    return read_as.strip(), choices.remarks.get(heading.name)

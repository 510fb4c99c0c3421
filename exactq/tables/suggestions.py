"""For numbers under a heading that is not understood: the quantity that they would fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import islice

from exactq.catalog.names import find_model, group_members
from exactq.core.errors import InputError
from exactq.tables.hints import are_telling, briefly, column_option
from exactq.tables.layout.body import Table
from exactq.tables.layout.entries import Entries, Entry
from exactq.tables.layout.glossary import Reading
from exactq.tables.layout.header import key_columns
from exactq.tables.layout.headings import Heading
from exactq.tables.layout.parameter_names import RECORDED, is_known
from exactq.tables.trials import Change, Trials, asking, changed, sample_of, score

_MOST_COLUMNS = 12
_MOST_LINES = 40


def suggestions(
    table: Table, reading: Reading, trials: Trials, changes: Sequence[Change], used: Set[str]
) -> Iterator[tuple[Heading, str]]:
    """A hint for each such column or row. It stays unjudged until the user says what it is."""
    unknown = (
        heading
        for heading in table.labels or table.headings
        if heading.name
        and not (is_known(heading.name) or heading.name in used or heading.name in RECORDED)
    )
    for heading in islice(unknown, _MOST_COLUMNS):
        try:
            cells = [changed(cell, changes) for cell in _cells_under(heading, table, reading)]
            fitting = _fitting(cells, briefly(trials)) if are_telling(cells) else None
        except InputError:
            continue
        if fitting:
            yield (
                heading,
                f"the numbers fit {fitting}; add {column_option(table, heading, fitting)}",
            )


def _cells_under(heading: Heading, table: Table, reading: Reading) -> list[Entry]:
    """Some cells of a copy of the table in which only this heading holds values."""

    def probed(other: Heading) -> Heading:
        return heading.as_values() if other == heading else other._replace(holds_values=False)

    lines = table.lines[:_MOST_LINES]
    if table.labels:
        lines = [x._replace(labels={i: probed(h) for i, h in x.labels.items()}) for x in lines]
        copy = replace(table, lines=lines)
    else:
        headings = list(map(probed, table.headings))
        copy = replace(
            table, headings=headings, keys=key_columns(headings, table.line), lines=lines
        )
    reader = Entries(copy, reading)
    return sample_of([entry for line in lines for entry in reader.of(line)])


def _fitting(cells: Sequence[Entry], trials: Trials) -> str | None:
    model = find_model(str(cells[0].given.get("model")))[0]
    names = [member.name for member in group_members(model, "stationary")]
    for name in [*names, "stationary.pmf(j=0)", "stationary.pmf", "busy_period.mean"]:
        if score([asking(name)(cell) for cell in cells], trials.fit):
            return name
    return None

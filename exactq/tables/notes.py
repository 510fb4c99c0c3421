"""What a table holds that was not used, so that nothing is passed over in silence."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from exactq.core.errors import quoted
from exactq.tables.layout.body import Table
from exactq.tables.layout.headings import RECORDED, TEXT_COLUMNS, is_known
from exactq.tables.layout.questions import Request
from exactq.tables.printed import is_empty, is_number

_MOST_NOTES = 20


class Usage:
    """The names that the cells of one table have needed."""

    def __init__(self, table: Table, given: Mapping[str, object]) -> None:
        self.table, self.given = table, given
        self.used: set[str] = set()
        self.defaulted: dict[str, None] = {}

    def record(self, request: Request, unused: tuple[str, ...] | None) -> None:
        self.defaulted.update(dict.fromkeys(request.defaulted))
        if unused is not None:
            self.used.update(old for old, new in request.spelling.items() if new not in unused)

    def notes(self) -> list[str]:
        notes = [*self._overruled(), *self._unused(), *self._empty(), *self.table.notes]
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [f"and {len(notes) - _MOST_NOTES:,} more notes"]
        sheet = self.table.sheet.name
        return [f"sheet {quoted(sheet)}: {note}" if sheet else note for note in notes]

    def _overruled(self) -> Iterator[str]:
        headings = self.table.headings
        own = {h.name for h in headings} | {name for h in headings for name, _ in h.assigned}
        for name in self.given:
            if name in own:
                yield f"the {name} that was given replaces those of the table's columns"

    def _unused(self) -> Iterator[str]:
        if not self.used:  # no question was read to the end, so nothing is known of them
            return
        quiet = {*self.used, *TEXT_COLUMNS, *RECORDED, "digits", "decimals"}
        for index, heading in enumerate(self.table.headings):
            if heading.holds_values or heading.name in quiet:
                continue
            if any(is_number(line.row.at(index).text) for line in self.table.lines):
                name = f", {quoted(heading.text)}," if heading.text else ""
                column = self.table.margin + index + 1
                yield f"column {column}{name} is not used, and was not checked"
        assigned = [name for heading in self.table.headings for name, _ in heading.assigned]
        for name in dict.fromkeys([*self.given, *assigned, *filter(is_known, self.table.settings)]):
            if name not in quiet:
                yield f"{name} is set, but nothing uses it"

    def _empty(self) -> Iterator[str]:
        for name in self.defaulted:
            yield f"where {name} is empty it has its default, not the value above"
        rows = [line.row for line in self.table.lines if not line.row.problem]
        count = sum(is_empty(row.at(index).text) for row in rows for index in self.table.keys)
        if count:
            yield "1 cell is empty" if count == 1 else f"{count:,} cells are empty"

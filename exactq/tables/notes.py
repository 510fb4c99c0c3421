"""What a table holds that was not used, so that nothing is passed over in silence."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from exactq.core.errors import quoted
from exactq.tables.layout.body import Table
from exactq.tables.layout.headings import Heading, names_of
from exactq.tables.layout.parameter_names import RECORDED, TEXT_COLUMNS, is_known
from exactq.tables.layout.questions import Request

_MOST_NOTES = 20


class Usage:
    """The names that the cells of one table have needed, and the quantities that they asked."""

    def __init__(self, table: Table, given: Mapping[str, object], empty_cells: int) -> None:
        self.table, self.given, self.empty_cells = table, given, empty_cells
        self.used: set[str] = set()
        self.spelling: dict[str, str] = {}
        self.defaulted: dict[str, None] = {}
        self.quantities: dict[Heading, dict[str, None]] = {}
        self._last: object = None  # most cells ask what the one before did

    def record(self, series: Heading, request: Request, unused: tuple[str, ...] | None) -> None:
        asked = (series, request.quantity, request.spelling, request.defaulted, unused)
        if asked == self._last:
            return
        self._last = asked
        self.quantities.setdefault(series, {})[request.quantity] = None
        self.defaulted.update(dict.fromkeys(request.defaulted))
        self.spelling.update(request.spelling)
        if unused is not None:
            self.used.update(old for old, new in request.spelling.items() if new not in unused)

    def is_used(self, name: str) -> bool:
        """If no question was read to the end, a name that some model takes is presumed to be."""
        return name in self.used if self.used else is_known(name)

    def notes(self) -> list[str]:
        notes = [*self._overruled(), *self._unused(), *self._empty(), *self.table.notes]
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [f"and {len(notes) - _MOST_NOTES:,} more notes"]
        return [self.placed(note) for note in notes]

    def placed(self, note: str) -> str:
        sheet = self.table.sheet
        where = f"sheet {quoted(sheet.name)}" if sheet.name else sheet.place
        return f"{where}: {note}" if where else note

    def _overruled(self) -> Iterator[str]:
        own = names_of(self.table.all_headings())
        for name in self.given:
            if name in own and name != "model":
                yield f"the {name} that was given replaces those of the table's columns"

    def _unused(self) -> Iterator[str]:
        if not self.used:  # no question was read to the end, so nothing is known of them
            return
        quiet = {*self.used, *TEXT_COLUMNS, *RECORDED, "digits", "decimals"}
        assigned = [name for heading in self.table.headings for name, _ in heading.assigned]
        for name in dict.fromkeys([*self.given, *assigned, *filter(is_known, self.table.settings)]):
            if name not in quiet:
                yield f"{name} is set, but nothing uses it"

    def _empty(self) -> Iterator[str]:
        for name in self.defaulted:
            yield f"where {name} is empty it has its default, not the value above"
        if count := self.empty_cells:
            yield "1 cell is empty" if count == 1 else f"{count:,} cells are empty"

"""One table on its way from entries to verdicts."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator

from flint import fmpq

from exactq.core.errors import InputError, quoted
from exactq.tables.cells import Cell, CheckedRow, CheckedTable
from exactq.tables.choices import Choices
from exactq.tables.column_readings import IGNORE, Usage
from exactq.tables.hints import likely_cause, suggestions
from exactq.tables.layout.body import Line, Table
from exactq.tables.layout.entries import Entries, Entry
from exactq.tables.layout.glossary import Reading
from exactq.tables.layout.headings import Heading
from exactq.tables.layout.parameter_names import RECORDED, is_known
from exactq.tables.layout.units import unit_name
from exactq.tables.tasks import Outcome, Task
from exactq.tables.trials import Trials
from exactq.tables.verdicts import Judgement

_MOST_HINTS = 30  # columns of one table for which a cause is sought
_NO_NAMES: dict[str, object] = {}


class PreparedTable:
    def __init__(self, table: Table, reading: Reading, trials: Trials) -> None:
        self.table, self.reading, self.trials = table, reading, trials
        self.reader = Entries(table, reading)
        lines = [list(self.reader.of(line)) for line in table.lines]
        trials.allowance.grant(sum(map(len, lines)))
        self.choices = Choices(self.reader, [entry for line in lines for entry in line], trials)
        self.lines: deque[list[tuple[Entry, Task | None]]] = deque()
        lines.reverse()
        while lines:  # each row's names are let go as its questions are made
            kept = (entry for entry in lines.pop() if entry.series not in self.choices.unrelated)
            self.lines.append([self._asked(self.choices.applied(entry)) for entry in kept])

    def _asked(self, entry: Entry) -> tuple[Entry, Task | None]:
        problem, task = entry.problem, None
        try:
            task = self.trials.task(entry) if entry.printed and not problem else None
        except InputError as error:
            problem = str(error)
        return entry._replace(problem=problem, given=_NO_NAMES), task

    def tasks(self) -> list[Task]:
        return [task for line in self.lines for _, task in line if task]

    def checked(self, outcomes: Iterator[Outcome]) -> CheckedTable:
        """The table with its verdicts. It takes one outcome for each task, and lets the task go."""
        table, reading = self.table, self.reading
        usage = Usage(self.choices)
        rows = [self._row(line, outcomes, usage) for line in table.lines]
        usage.used.update(c.source for c in self.choices.changes if c.target in usage.used)
        if self.reader.repeated & usage.used:
            table.notes.append("an empty parameter was taken to repeat the one above")
        if (base := self.reader.scales.base) and self.reader.scales.is_mixed:
            table.notes.append(
                f"a time or a rate with no unit is measured by the {unit_name(base)}"
            )
        given = {name: _text(value) for name, value in reading.given.items()}
        declared = {"digits": reading.digits, "decimals": reading.decimals}
        given |= {name: _text(value) for name, value in declared.items() if value is not None}
        settings = {x: text for x, text in table.settings.items() if is_known(x) or x in usage.used}
        columns = tuple(usage.columns(self._hints(rows, usage)))
        unjudged = [
            usage.placed(f"{_place(each.column, each.heading)} is not used, and was not checked")
            for each in columns
            if each.read_as == IGNORE
            and each.heading not in RECORDED
            and "was given" not in str(each.note)
        ]
        return CheckedTable(table, settings | given, rows, columns, usage.notes(), unjudged)

    def _hints(self, rows: list[CheckedRow], usage: Usage) -> dict[Heading, str | None]:
        changes, cells = self.choices.changes, [cell for row in rows for cell in row.cells]
        hints = {}
        if wrong := _mostly(cells, ("wrong", "undefined")):
            has_a_right_one = any("." in x.quantity for x in _mostly(cells, ("correct",)))
            for series in wrong[:_MOST_HINTS]:
                sample = self.choices.samples[series]
                hints[series] = likely_cause(sample, self.reader, self.trials, has_a_right_one)
        used = usage.used | {change.source for change in changes}
        return hints | dict(suggestions(self.table, self.reading, self.trials, changes, used))

    def _row(self, line: Line, outcomes: Iterator[Outcome], usage: Usage) -> CheckedRow:
        table, row = self.table, line.row
        cells = []
        for entry, task in self.lines.popleft():
            request = task and task.request
            judgement = Judgement("unreadable", reason=entry.problem)
            parameters = {}
            if request is not None:
                judgement, unused = next(outcomes)
                usage.record(entry.series, request, unused)
                needed = (x for x in request.parameters if x not in (unused or ()) and x[0] != "_")
                parameters = {name: _text(request.parameters[name]) for name in needed}
            heading = "" if row.problem else table.headings[entry.column].text
            field = entry.field
            cell = Cell(
                line=field.line,
                column=table.margin + entry.column + 1,
                printed=field.text if entry.printed else field.written or field.text,
                verdict=judgement.verdict,
                value=judgement.enclosure,
                correct_digits=judgement.correct_digits,
                reason=judgement.reason,
                heading=f"{entry.series.text} {heading}".strip() if table.labels else heading,
                model=request and request.model,
                quantity=request and request.quantity,
                parameters=parameters,
                sheet=table.sheet.name or None,
                _entry=entry,
                _true=judgement.corrected,
            )
            cells.append(cell)
        return CheckedRow(table, row, tuple(cells), line.section)


def _mostly(cells: list[Cell], verdicts: tuple[str, ...]) -> list[Heading]:
    """The series in which most cells have one of these verdicts."""
    found = Counter(cell._entry.series for cell in cells if cell.verdict in verdicts)
    counts = Counter(cell._entry.series for cell in cells) if found else found
    return [series for series, count in found.items() if 2 * count > counts[series]]


def _place(column: int | None, heading: str) -> str:
    if column is None:
        return f"the row {quoted(heading)}"
    return f"column {column}, {quoted(heading)}," if heading else f"column {column}"


def _text(value: object) -> str:
    return str(fmpq(value) if type(value) is int else value)  # str(int) stops at 4,300 digits

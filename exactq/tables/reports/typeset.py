"""The report for a document, in Markdown or LaTeX. Wrong digits are bold."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from exactq.tables.cells import Cell
from exactq.tables.escaping import latex_text, markdown_text
from exactq.tables.reports.marking import Fault, faults, marked, settings_line, summary_line

if TYPE_CHECKING:
    from exactq.tables.report import Report


def markdown_table(rows: Sequence[Sequence[str]], left: Collection[int] = ()) -> Iterator[str]:
    rule = [":--" if index in left else "--:" for index in range(len(rows[0]))]
    for row in (rows[0], rule, *rows[1:]):
        yield f"| {' | '.join(row)} |"


def latex_table(rows: Sequence[Sequence[str]], left: Collection[int] = ()) -> Iterator[str]:
    columns = "".join("l" if index in left else "r" for index in range(len(rows[0])))
    yield rf"\begin{{tabular}}{{{columns}}}"
    yield r"\hline"
    for index, row in enumerate(rows):
        yield " & ".join(row) + r" \\" + r" \hline" * (index in (0, len(rows) - 1))
    yield r"\end{tabular}"


class Language(NamedTuple):
    escape: Callable[[str], str]
    bold: str
    table: Callable[[Sequence[Sequence[str]], Collection[int]], Iterable[str]]

    def lines(self, report: Report) -> Iterator[str]:
        for table in report._tables:
            title = ": ".join(
                filter(None, [report.name, table.sheet, settings_line(table.settings)])
            )
            if title:
                yield from (self.escape(title), "")
            rows: list[Sequence[str | Cell]] = [table.headings, *(row.fields for row in table.rows)]
            yield from self.table([list(map(self._field, row)) for row in rows], ())
            yield ""
            listed = [
                [self._field(cell if name == "printed" else text) for name, text in fields]
                for cell, fault in faults(table)
                for fields in [fault._asdict().items()]
            ]
            if listed:
                yield from self.table([Fault._fields, *listed], (2, 5))
                yield ""
        for note in report.notes:
            yield from (self.escape(f"Note: {note}"), "")
        yield self.escape(summary_line(report.summary))

    def _field(self, field: str | Cell) -> str:
        if isinstance(field, str):
            return self.escape(field)
        before, wrong, after = map(self.escape, marked(field))
        return before + (self.bold % wrong if wrong else "") + after


MARKDOWN = Language(markdown_text, "**%s**", markdown_table)
LATEX = Language(latex_text, r"\textbf{%s}", latex_table)

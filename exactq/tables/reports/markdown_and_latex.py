"""The report for a document, in Markdown or LaTeX. Wrong digits are bold."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from exactq.output.escaping import latex_text, markdown_text
from exactq.tables.cells import Cell, CheckedTable
from exactq.tables.reports.contents import (
    Fault,
    faults,
    hints,
    how_read,
    marked,
    panels,
    remaining_notes,
    settings_line,
    summary_line,
    title,
)

if TYPE_CHECKING:
    from exactq.tables.report import Report

# A tabular breaks neither across pages nor at the margin. These fit an article in \small type.
_PAGE_WIDTH = 72  # characters
_PAGE_ROWS = 40
_COLUMN_GAP = 3
_WIDEST_LABEL = 28  # a longer one wraps


def markdown_table(rows: Sequence[Sequence[str]], left: Collection[int] = ()) -> Iterator[str]:
    rule = [":--" if index in left else "--:" for index in range(len(rows[0]))]
    for row in (rows[0], rule, *rows[1:]):
        yield f"| {' | '.join(row)} |"


def latex_table(rows: Sequence[Sequence[str]], columns: str = "", levels: int = 1) -> Iterator[str]:
    yield rf"\begin{{tabular}}{{{columns or 'r' * len(rows[0])}}}"
    yield r"\hline"
    for count, row in enumerate(rows, 1):
        yield " & ".join(row) + r" \\" + r" \hline" * (count in (levels, len(rows)))
    yield r"\end{tabular}"


class Language(NamedTuple):
    escape: Callable[[str], str]
    bold: str
    table: Callable[[CheckedTable], Iterable[str]]

    def lines(self, report: Report) -> Iterator[str]:
        for table in report._tables:
            parts = [
                report.name,
                table.sheet or title(table, report),
                settings_line(table.settings),
            ]
            if any(parts):
                yield from (self.escape(": ".join(filter(None, parts))), "")
            read = [f"{each.heading or each.column} as {each.read_as}" for each in how_read(table)]
            yield from (self.escape(f"Read: {'; '.join(read)}."), "")
            yield from self.table(table)
            for hint in hints(table):
                yield from (self.escape(f"Hint: {hint}"), "")
        for note in remaining_notes(report):
            yield from (self.escape(f"Note: {note}"), "")
        yield self.escape(summary_line(report.summary))

    def field(self, field: str | Cell) -> str:
        if isinstance(field, str):
            return self.escape(field)
        before, wrong, after = map(self.escape, marked(field))
        return before + (self.bold % wrong if wrong else "") + after


def _in_markdown(table: CheckedTable) -> Iterator[str]:
    rows: list[Sequence[str | Cell]] = [table.headings, *(row.fields() for row in table.rows)]
    yield from markdown_table([list(map(MARKDOWN.field, row)) for row in rows])
    yield ""
    listed = [
        [MARKDOWN.field(cell if name == "printed" else text) for name, text in fields]
        for cell, fault in faults(table)
        for fields in [fault._asdict().items()]
    ]
    if listed:
        yield from markdown_table([Fault._fields, *listed], (2, 5))
        yield ""


def _in_latex(table: CheckedTable) -> Iterator[str]:
    words = [heading.split(" ", 2) for heading in table.headings]
    header = list(zip_longest(*words, fillvalue=""))
    texts = [[f if isinstance(f, str) else f.printed for f in row.fields()] for row in table.rows]
    widths, kinds = [], []
    for column in zip(*header, *texts, strict=True):
        wraps = any(len(text) > _WIDEST_LABEL and " " in text for text in column)
        widths.append(_WIDEST_LABEL if wraps else max(map(len, column)))
        kinds.append(f"p{{{_WIDEST_LABEL // 2}em}}" if wraps else "r")
    for panel in panels(widths, min(table.value_columns), _PAGE_WIDTH, _COLUMN_GAP):
        for part in _pages(texts, [index for index in panel if kinds[index] != "r"]):
            rows: list[Sequence[str | Cell]] = [
                *header,
                *(row.fields() for row in table.rows[part]),
            ]
            shown = [[LATEX.field(row[index]) for index in panel] for row in rows]
            yield r"\begin{center}\small"
            yield from latex_table(shown, "".join(kinds[index] for index in panel), len(header))
            yield from (r"\end{center}", "")
    items = [
        rf"\item Line {fault.line}, column {fault.column}"
        + latex_text(f" ({fault.where})" * bool(fault.where))
        + f": {LATEX.field(cell)}"
        + latex_text(f", true value {fault.true}" * bool(fault.true) + f"; {fault.verdict}.")
        for cell, fault in faults(table)
    ]
    if items:
        yield from (r"\begin{itemize}\small\raggedright", *items, r"\end{itemize}", "")


def _pages(texts: Sequence[Sequence[str]], wrapped: Sequence[int]) -> Iterator[slice]:
    start = height = 0
    for index, row in enumerate(texts):
        lines = 1 + max((len(row[column]) // _WIDEST_LABEL for column in wrapped), default=0)
        if height and height + lines > _PAGE_ROWS:
            yield slice(start, index)
            start, height = index, 0
        height += lines
    yield slice(start, None)


MARKDOWN = Language(markdown_text, "**%s**", _in_markdown)
LATEX = Language(latex_text, r"\textbf{%s}", _in_latex)

"""The report as one HTML page, which loads nothing and runs nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from exactq.core.version import VERSION
from exactq.output.escaping import html_text
from exactq.output.writers import HTML_OPENING, Verbatim, html_cell, html_row
from exactq.tables.cells import Cell, CheckedTable
from exactq.tables.reports import contents
from exactq.tables.reports.contents import WORDS_OF_A_FAULT, Fault

if TYPE_CHECKING:
    from exactq.tables.report import Report

# Every rule is under .exactq, since a notebook shows the report inside its own page.
_STYLE = """<style>
.exactq { font: 15px/1.45 system-ui, sans-serif; }
.exactq h1 { font-size: 1.4em; margin: 0 0 .6em; overflow-wrap: anywhere; }
.exactq h2 { font-size: 1.05em; margin: 1.6em 0 .4em; }
.exactq .scroll { overflow: auto; max-height: 85vh; margin: .6em 0 1.6em; }
.exactq table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.exactq th, .exactq td { padding: .25em .7em; text-align: right; vertical-align: top;
  border-bottom: 1px solid #8884; }
.exactq td { white-space: nowrap; }
.exactq thead th { position: sticky; top: 0; background: Canvas; vertical-align: bottom;
  box-shadow: 0 1px #888; }
.exactq .words { text-align: left; white-space: normal; }
.exactq .line, .exactq .quiet { opacity: .65; font-weight: normal; }
.exactq .count { display: inline-block; padding: .15em .7em; border-radius: 1em; }
.exactq .correct { background: #1a7f3722; }
.exactq .slight { background: #d4a72c30; }
.exactq .serious { background: #e5484d24; }
.exactq mark { background: none; color: inherit; font-weight: bold; text-decoration: underline; }
.exactq .serious mark { color: #d92d35; }
.exactq ins { display: block; text-decoration: none; color: #22863a; }
@media print { .exactq .scroll { max-height: none; overflow: visible; } }
</style>"""


def page_lines(report: Report) -> Iterator[str]:
    yield HTML_OPENING
    yield '<meta name="color-scheme" content="light dark">'
    yield (
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
    )
    yield f"<title>{_title(report)}</title>\n{_STYLE}\n</head>"
    yield '<body style="margin: 2em">'
    yield from _body(report)
    yield "</body>\n</html>"


def fragment(report: Report) -> str:
    return "\n".join([_STYLE, *_body(report)])


def _title(report: Report) -> str:
    return f"Check of {html_text(report.name or 'a table')}"


def _body(report: Report) -> Iterator[str]:
    yield f'<div class="exactq">\n<h1>{_title(report)}</h1>\n<p>'
    for verdict, count in report.summary.items():
        yield f'<span class="count {_kind(verdict)}">{count:,} {verdict}</span>'
    yield "</p>"
    yield from (f"<p>Note: {html_text(note)}.</p>" for note in contents.remaining_notes(report))
    for table in report._tables:
        if name := table.layout.sheet.name or contents.title(table, report):
            yield f"<h2>{html_text(name)}</h2>"
        if table.settings:
            yield f"<p><code>{html_text(contents.settings_line(table.settings))}</code></p>"
        yield "<ul>"
        for column, heading, read_as in contents.how_read(table):
            place = "Row" if column == "row" else f"Column {column}"
            yield f"<li>{place} <code>{html_text(heading)}</code>: {html_text(read_as)}</li>"
        yield "</ul>"
        yield from (f"<p><b>Hint:</b> {html_text(hint)}</p>" for hint in contents.hints(table))
        yield from _table(table)
        yield from _faults(table)
    yield (
        '<p class="quiet">Wrong digits are underlined, with the true value beneath at the printed '
        f"precision. Checked by exactq {VERSION}.</p>\n</div>"
    )


def _table(table: CheckedTable) -> Iterator[str]:
    headings = [html_cell(_breakable(heading), tag="th") for heading in table.layout.titles()]
    yield '<div class="scroll"><table>'
    yield f"<thead>{html_row([_line_number('line'), *headings])}</thead>"
    for row in table.rows:
        yield html_row([_line_number(str(row.line)), *map(_field, row.fields())])
    yield "</table></div>"


def _faults(table: CheckedTable) -> Iterator[str]:
    listed = list(contents.faults(table))
    if not listed:
        return
    kinds = ["words" if index in WORDS_OF_A_FAULT else "" for index in range(len(Fault._fields))]
    names = [html_cell(name, tag="th", kind=kinds[i]) for i, name in enumerate(Fault._fields)]
    yield "<h2>Cells that are not correct</h2>"
    yield f'<div class="scroll"><table>\n<thead>{html_row(names)}</thead>'
    for cell, fault in listed:
        yield html_row(
            html_cell(field, kind=kind) if isinstance(field, str) else _faulty(cell)
            for field, kind in zip(fault, kinds, strict=True)
        )
    yield "</table></div>"


def _line_number(text: str) -> str:
    return html_cell(text, tag="th", kind="line")


def _field(field: str | Cell) -> str:
    if isinstance(field, str):
        return html_cell(field)
    if field.verdict == "correct":
        return html_cell(field.printed)
    return _faulty(field, Verbatim(f"<ins>{html_text(contents.true_value(field))}</ins>"))


def _faulty(cell: Cell, *beneath: str) -> str:
    before, wrong, after, _ = contents.marked(cell)
    parts = before, Verbatim(f"<mark>{html_text(wrong)}</mark>"), after, *beneath
    return html_cell(*parts, kind=_kind(cell.verdict), title=contents.explained(cell))


def _breakable(heading: str) -> Verbatim:
    dotted = re.sub(r"(?<=[a-z]\.)(?=[a-z])", "<wbr>", html_text(heading))
    return Verbatim(dotted.replace(" ", "<br>", 1))


def _kind(verdict: str) -> str:
    if verdict == "correct":
        return "correct"
    return "serious" if verdict in contents.SERIOUS else "slight"

"""The report as one HTML page, which loads nothing and runs nothing."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from exactq.core.version import VERSION
from exactq.output.escaping import plain_text
from exactq.tables.cells import Cell, CheckedTable
from exactq.tables.reports.contents import (
    SERIOUS,
    Fault,
    faults,
    hints,
    how_read,
    marked,
    remaining_notes,
    settings_line,
    title,
    true_value,
)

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
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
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
    return f"Check of {_text(report.name or 'a table')}"


def _body(report: Report) -> Iterator[str]:
    yield f'<div class="exactq">\n<h1>{_title(report)}</h1>\n<p>'
    for verdict, count in report.summary.items():
        yield f'<span class="count {_kind(verdict)}">{count:,} {verdict}</span>'
    yield "</p>"
    yield from (f"<p>Note: {_text(note)}.</p>" for note in remaining_notes(report))
    for table in report._tables:
        if name := table.sheet or title(table, report):
            yield f"<h2>{_text(name)}</h2>"
        if table.settings:
            yield f"<p><code>{_text(settings_line(table.settings))}</code></p>"
        yield "<ul>"
        for column, heading, read_as in how_read(table):
            place = "Row" if column == "row" else f"Column {column}"
            yield f"<li>{place} <code>{_text(heading)}</code>: {_text(read_as)}</li>"
        yield "</ul>"
        yield from (f"<p><b>Hint:</b> {_text(hint)}</p>" for hint in hints(table))
        yield from _table(table)
        yield from _faults(table)
    yield (
        '<p class="quiet">Wrong digits are underlined, with the true value beneath at the printed '
        f"precision. Checked by exactq {VERSION}.</p>\n</div>"
    )


def _table(table: CheckedTable) -> Iterator[str]:
    headings = "".join(f"<th>{_breakable(heading)}</th>" for heading in table.headings)
    yield '<div class="scroll"><table>'
    yield f'<thead><tr><th class="line">line</th>{headings}</tr></thead>'
    for row in table.rows:
        yield f'<tr><th class="line">{row.line}</th>{"".join(map(_field, row.fields()))}</tr>'
    yield "</table></div>"


def _faults(table: CheckedTable) -> Iterator[str]:
    listed = list(faults(table))
    if not listed:
        return
    kinds = [' class="words"' if name in ("where", "verdict") else "" for name in Fault._fields]
    names = "".join(
        f"<th{kind}>{name}</th>" for name, kind in zip(Fault._fields, kinds, strict=True)
    )
    yield "<h2>Cells that are not correct</h2>"
    yield f'<div class="scroll"><table>\n<thead><tr>{names}</tr></thead>'
    for cell, fault in listed:
        fields = [f"<td{kind}>{_text(text)}</td>" for text, kind in zip(fault, kinds, strict=True)]
        fields[Fault._fields.index("printed")] = _cell(cell, "")
        yield f"<tr>{''.join(fields)}</tr>"
    yield "</table></div>"


def _field(field: str | Cell) -> str:
    if isinstance(field, str):
        return f"<td>{_text(field)}</td>"
    if field.verdict == "correct":
        return f"<td>{_text(field.printed)}</td>"
    return _cell(field, f"<ins>{_text(true_value(field))}</ins>")


def _cell(cell: Cell, beneath: str) -> str:
    before, wrong, after = map(_text, marked(cell))
    hint = _text(f"{cell.verdict}: {cell.reason}" if cell.reason else cell.verdict)
    attributes = f'class="{_kind(cell.verdict)}" title="{hint}"'
    return f"<td {attributes}>{before}<mark>{wrong}</mark>{after}{beneath}</td>"


def _breakable(heading: str) -> str:
    return re.sub(r"(?<=[a-z]\.)(?=[a-z])", "<wbr>", _text(heading)).replace(" ", "<br>", 1)


def _kind(verdict: str) -> str:
    return "correct" if verdict == "correct" else "serious" if verdict in SERIOUS else "slight"


def _text(text: str) -> str:
    return html.escape(plain_text(text))

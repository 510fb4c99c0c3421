"""What the text and the page both show of an audit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from exactq.output.writers import Field
from exactq.papers.results import AuditedClaim, AuditedPaper
from exactq.tables.cells import Cell
from exactq.tables.report import Report
from exactq.tables.reports.contents import marked, true_value, where

CAVEAT = "Each paper is checked as transcribed from a scan, so a slip may be the scan's."
_COLUMNS = ("proved", "refuted", "correct", "last_digit", "wrong", "undefined", "undecided")


def totals(papers: Sequence[AuditedPaper]) -> list[list[str]]:
    """A header, a row for each paper and, for several, their sum."""
    counts = {paper.citation: paper.summary for paper in papers}
    whole: Counter[str] = sum(counts.values(), Counter())
    verdicts = list(dict.fromkeys([*_COLUMNS, *whole]))
    if len(papers) > 1:
        counts["All"] = whole
    rows = [[name, *(str(count[v]) for v in verdicts)] for name, count in counts.items()]
    return [["Paper", *verdicts], *rows]


def counted(judged: Sequence[AuditedClaim | Cell], noun: str) -> str:
    """Such as `6 cells: 4 correct, 2 wrong`."""
    counts: Counter[str] = Counter(each.verdict for each in judged)
    parts = (f"{counts[v]} {v}" for v in dict.fromkeys([*_COLUMNS, *counts]) if counts[v])
    return f"{len(judged)} {noun}: {', '.join(parts)}"


def misprints(report: Report) -> list[list[Field]]:
    """A row for each cell that has a true value, and does not print it. All count as serious."""
    return [
        [_place(cell), marked(cell)._replace(is_serious=True), true_value(cell), cell.verdict]
        for cell in report.cells
        if cell.verdict not in ("correct", "undefined")
    ]


def _place(cell: Cell) -> str:
    return where(cell).removeprefix("busy_period.")


def undefined(report: Report) -> list[str]:
    """A sentence for each reason why cells have no true value."""
    rows: dict[str, list[Cell]] = {}
    for cell in report.cells:
        if cell.verdict == "undefined":
            rows.setdefault((cell.reason or "").rpartition(": ")[2], []).append(cell)
    return [
        f"No true value exists at {_rows_of(cells)}, since {reason}."
        for reason, cells in rows.items()
    ]


def _rows_of(cells: Sequence[Cell]) -> str:
    return ", ".join(dict.fromkeys(_place(cell).rpartition(" ")[2] for cell in cells))


def reason(claim: AuditedClaim) -> str:
    """Why the claim is refuted or undecided, as a sentence."""
    text = claim.reason or ""
    return text[:1].upper() + text[1:].removesuffix(".") + "."


def with_standing(claim: AuditedClaim) -> str:
    """What it says, and then such as `(Proved for n = 4 only.)`."""
    if claim.verdict != "proved":
        return f"{claim.says} ({claim.verdict.capitalize()}: {claim.reason}.)"
    return f"{claim.says} (Proved {claim.note}.)" if claim.note else f"{claim.says} (Proved.)"

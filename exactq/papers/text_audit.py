"""An audit for a terminal. One paper is shown in full; of several, the proofs are only named."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence

from exactq.output.writers import BOLD, GREEN, RED, YELLOW, aligned_table, inked
from exactq.papers import findings
from exactq.papers.results import AuditedClaim, AuditedPaper
from exactq.tables.report import Report

_INKS = {"proved": GREEN, "refuted": RED, "undecided": YELLOW, "title": BOLD}
_LABEL = 11  # the width of the longest label, with a gap
_UNDER_AN_ENTRY = 4  # the indent of what belongs to it
_NARROWEST, _WIDEST = 50, 100  # of prose that is easy to read
_FOOTNOTE = "* Proved in a special case or a restated form, which 'exactq audit PAPER' spells out."
_UNBROKEN = re.compile(r"\S [=<≤≥] \S|\(\w, \w\)")


def lines(
    papers: Sequence[AuditedPaper], width: int = _WIDEST, colour: bool = False
) -> Iterator[str]:
    writer = _Writer(min(max(width, _NARROWEST), _WIDEST), colour)
    for paper in papers:
        yield from writer.paper(paper, in_full=len(papers) == 1)
    totals = [[_shortened(name), *counts] for name, *counts in findings.totals(papers)]
    yield from aligned_table(totals, left=(0,))
    yield ""
    yield findings.counted([claim for paper in papers for claim in paper.claims], "claims")
    if cells := [cell for paper in papers for cell in paper.cells]:
        yield findings.counted(cells, "cells")
    yield ""
    yield from wrap(findings.CAVEAT, writer.width)
    if len(papers) > 1:
        yield from wrap(_FOOTNOTE, writer.width)


def wrap(text: str, width: int, indent: int = 0) -> list[str]:
    """Lines that are not broken inside `λ = 1` or `π(n, r)`."""
    joined = _UNBROKEN.sub(lambda match: match[0].replace(" ", "\xa0"), text)
    rows = textwrap.wrap(joined, width - indent, break_on_hyphens=False)
    return [" " * indent + row.replace("\xa0", " ") for row in rows]


def _shortened(citation: str) -> str:
    """With `et al.` for three authors or more."""
    first, has_more, _ = citation.partition(",")
    return f"{first} et al. {citation.split()[-1]}" if has_more else citation


class _Writer:
    def __init__(self, width: int, colour: bool) -> None:
        self.width, self._colour = width, colour

    def _inked(self, text: str, kind: str) -> str:
        return inked(text, _INKS[kind]) if self._colour and kind in _INKS else text

    def _entry(self, label: str, body: str, indent: int = 2) -> Iterator[str]:
        rows = wrap(body, self.width - indent - _LABEL)
        yield " " * indent + self._inked(label, label) + " " * (_LABEL - len(label)) + rows[0]
        yield from (" " * (indent + _LABEL) + row for row in rows[1:])

    def paper(self, paper: AuditedPaper, *, in_full: bool) -> Iterator[str]:
        title = wrap(f"{paper.citation}: {paper.subject}", self.width)
        yield from (self._inked(row, "title") for row in title)
        yield "─" * max(map(len, title))
        proved = [claim for claim in paper.claims if claim.verdict == "proved"]
        if in_full:
            for claim in proved:
                says = findings.with_standing(claim) if claim.note else claim.says
                yield from self._entry("proved", f"{claim.source}: {says}")
            for formula, role in paper.definitions.items():
                yield from self._entry("no claim", f"{formula} {role}.")
        elif proved:
            limited = {claim.source for claim in proved if claim.note}
            places = dict.fromkeys(
                f"{c.source}{'*' if c.source in limited else ''}" for c in proved
            )
            yield from self._entry("proved", f"{len(proved)} claims, in {'; '.join(places)}")
        yield ""
        for claim in paper.claims:
            if claim.verdict != "proved":
                yield from self._erratum(claim)
        for name, report in paper.tables.items():
            yield from self._table(paper.captions[name], report)

    def _erratum(self, claim: AuditedClaim) -> Iterator[str]:
        yield from self._entry(claim.verdict, f"{claim.source}: {claim.says}")
        yield from self._entry("because", findings.reason(claim), _UNDER_AN_ENTRY)
        if (fix := claim.corrected) is not None:
            yield from self._entry("instead", findings.with_standing(fix), _UNDER_AN_ENTRY)
        yield ""

    def _table(self, caption: str, report: Report) -> Iterator[str]:
        yield from self._entry("table", f"{caption}. {findings.counted(report.cells, 'cells')}.")
        if rows := findings.misprints(report):
            table = aligned_table([["", "printed", "true", ""], *rows], (0,), self._colour)
            yield from (" " * _UNDER_AN_ENTRY + line for line in table)
        for sentence in findings.undefined(report):
            yield from wrap(sentence, self.width, _UNDER_AN_ENTRY)
        yield ""

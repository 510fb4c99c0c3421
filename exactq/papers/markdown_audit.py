"""An audit as a Markdown page, which for all five papers is `docs/errata.md`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactq.output.escaping import markdown_text
from exactq.output.writers import markdown_table
from exactq.papers import findings
from exactq.papers.results import AuditedClaim, AuditedPaper
from exactq.tables.report import Report

_OPENING = f"""\
# Errata

`exactq audit --format markdown` writes this page, and computes each verdict as it does.
{findings.CAVEAT}

A claim is **proved** only by a certificate that the checker of `exactq prove` has verified. Many
claims are about probabilities, so what is certified is the identity on which the claim rests; where
that is a special case or a restated form, the page says so. A claim is **refuted** by a
counterexample, in exact numbers or disjoint enclosures. The other verdicts are those of
`exactq check` on the cells of tables. Statements that are only approximate are not judged.

`exactq audit PAPER` checks one paper, and `--format json` gives each statement with its certificate
or counterexample. In Python, `exactq.audit()` returns `papers`, each with its `claims` and `cells`.
The exit status is 0 if everything is decided, and 3 if not.
"""


def lines(papers: Sequence[AuditedPaper]) -> Iterator[str]:
    yield _OPENING
    yield from markdown_table(findings.totals(papers), left=(0,))
    for paper in papers:
        yield f"\n## {paper.citation}\n"
        yield f"`{paper.name}`: {paper.subject}. {findings.counted(paper.claims, 'claims')}."
        if errata := [claim for claim in paper.claims if claim.verdict != "proved"]:
            yield "\n### Claims that fail\n"
            yield from (line for claim in errata for line in _erratum(claim))
        for name, report in paper.tables.items():
            yield f"\n### {paper.captions[name]}\n"
            yield from _table(report)
        yield "\n### Claims that hold\n"
        yield from _proved(paper)


def _erratum(claim: AuditedClaim) -> Iterator[str]:
    yield f"- **{claim.source}**, {claim.verdict}. {markdown_text(claim.says)}"
    yield f"  - {markdown_text(findings.reason(claim))}"
    if claim.corrected is not None:
        yield f"  - {markdown_text(findings.with_standing(claim.corrected))}"


def _table(report: Report) -> Iterator[str]:
    counts = findings.counted(report.cells, "cells")
    yield " ".join([f"`exactq check {report.name}`. {counts}.", *findings.undefined(report)])
    if rows := findings.misprints(report):
        yield ""
        yield from markdown_table([["Cell", "Printed", "True", "Verdict"], *rows], left=(0, 3))


def _proved(paper: AuditedPaper) -> Iterator[str]:
    rows = [
        [claim.source or "", claim.says, claim.note or ""]
        for claim in paper.claims
        if claim.verdict == "proved"
    ]
    yield from markdown_table([["Where", "Claim", "Proved"], *rows], left=(0, 1, 2))
    if paper.definitions:
        roles = "; ".join(f"{formula} {role}" for formula, role in paper.definitions.items())
        yield f"\nThese assert nothing: {roles}."

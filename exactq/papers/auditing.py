"""`audit`: a verdict on each printed cell and each claim of the five papers, computed afresh."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from typing import Any

from exactq.core.errors import InputError, quoted, unknown_name
from exactq.core.parameters import seconds
from exactq.core.stopping import one_child
from exactq.output.files import format_of
from exactq.output.writers import json_record
from exactq.papers import markdown_audit, text_audit
from exactq.papers.claims import PAPERS
from exactq.papers.data import TABLES
from exactq.papers.records import Correction, Example, Paper, Statement
from exactq.papers.results import AuditedClaim, AuditedPaper
from exactq.symbolic.api import decide
from exactq.tables.checking import check

FORMATS = ("text", "json", "markdown")
DEFAULT_SECONDS = 120


@dataclass(frozen=True, repr=False, eq=False)
class Audit:
    """The audited papers. Audits come from `audit`; the constructor is not public."""

    papers: tuple[AuditedPaper, ...]

    @property
    def summary(self) -> Counter[str]:
        """How many claims and cells have each verdict."""
        return sum((paper.summary for paper in self.papers), Counter())

    @property
    def decided(self) -> bool:
        """Whether every cell and claim has a verdict, and every correction is proved."""
        open_cells = {"undecided", "unreadable"} & self.summary.keys()
        return not open_cells and not any(paper.unsettled for paper in self.papers)

    def as_dict(self) -> dict[str, Any]:
        """The record that `exactq audit --format json` prints."""
        papers = [paper.as_dict() for paper in self.papers]
        return json_record(papers=papers, summary=dict(self.summary))

    def render(self, format: str = "text") -> str:
        """The audit as `text`, `json` or `markdown`."""
        chosen = format_of(None, format, FORMATS)
        if chosen == "json":
            return json.dumps(self.as_dict(), indent=1) + "\n"
        writer = text_audit.lines if chosen == "text" else markdown_audit.lines
        return "\n".join(writer(self.papers)) + "\n"

    def __str__(self) -> str:
        return self.render().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<Audit of {', '.join(paper.name for paper in self.papers)}: {dict(self.summary)}>"

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


def audit(paper: str | None = None, *, time_limit: float | None = DEFAULT_SECONDS) -> Audit:
    """Check every printed cell and every claim of one paper, or of all five.

    The papers are `le-ny`, `leguesdron`, `hlynka-yan`, `ferreira` and `haight`. A cell or a claim
    is `undecided` after `time_limit` seconds.
    """
    return Auditor(time_limit).audit(chosen_papers(paper))


def chosen_papers(name: str | None) -> list[Paper]:
    """By name, by a part of it that only one paper begins with, or by citation."""
    if name is None:
        return list(PAPERS.values())
    if not isinstance(name, str):
        raise InputError(f"a paper is given by its name, not as {quoted(name)}")
    asked = _letters(name)
    found = [
        paper
        for paper in PAPERS.values()
        if asked.startswith(_letters(paper.name)) or _letters(paper.citation).startswith(asked)
    ]
    if len(found) != 1:
        raise unknown_name("paper", name, PAPERS)
    return found


def _letters(name: str) -> str:
    return re.sub(r"\W|_", "", name.casefold())


def size(papers: Sequence[Paper]) -> int:
    """How many times an auditor advances."""
    return sum(len(paper.assertions) + len(paper.tables) for paper in papers)


class Auditor:
    """One run, in which a statement that several claims rest on is decided once."""

    def __init__(
        self, time_limit: float | None, advance: Callable[[int], None] = lambda steps: None
    ) -> None:
        self._seconds = None if time_limit is None else seconds(time_limit)
        self._advance = advance
        self._decide = cache(partial(decide, time_limit=self._seconds))

    def audit(self, papers: Sequence[Paper]) -> Audit:
        with one_child():
            return Audit(tuple(map(self._paper, papers)))

    def _paper(self, paper: Paper) -> AuditedPaper:
        claims, tables = [], {}
        for assertion in paper.assertions:
            claims.append(self._claim(f"{paper.name}:{assertion.name}", assertion))
            self._advance(1)
        for name in paper.tables:
            tables[name] = replace(check(TABLES[name], time_limit=self._seconds), name=name)
            self._advance(1)
        about = paper.name, paper.citation, paper.subject
        return AuditedPaper(*about, tuple(claims), paper.definitions, tables, paper.tables)

    def _claim(self, name: str, assertion: Statement | Example) -> AuditedClaim:
        claim = self._checked(name, assertion.place, assertion)
        if claim.verdict != "refuted" or assertion.correction is None:
            return claim
        place = f"{assertion.place}, corrected"
        corrected = self._checked(f"{name}-corrected", place, assertion.correction)
        return replace(claim, corrected=corrected)

    def _checked(
        self, name: str, place: str, record: Statement | Example | Correction
    ) -> AuditedClaim:
        if isinstance(record, Example):
            claim = record.decide(self._seconds)
        else:
            claim = self._decide(record.text, record.assume)
        own = {field.name: getattr(claim, field.name) for field in fields(claim)}
        own |= {"name": name, "source": place, "note": record.only}
        return AuditedClaim(**own, says=record.says, identity=claim.name)

"""The outcome of an audit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exactq.symbolic.claim import Claim
from exactq.tables.cells import Cell
from exactq.tables.report import Report


@dataclass(frozen=True, kw_only=True)
class AuditedClaim(Claim):
    """A paper's claim, which it `says` at the place `source`, with the `statement` that decides it.

    `note` says where that statement is narrower than the paper's. `identity` is its name in the
    catalogue of `prove`, if it has one.
    """

    says: str
    identity: str | None = None
    corrected: AuditedClaim | None = None

    def as_dict(self) -> dict[str, Any]:
        corrected = None if self.corrected is None else self.corrected.as_dict()
        extra = {"says": self.says, "identity": self.identity, "corrected": corrected}
        return super().as_dict() | extra


@dataclass(frozen=True, repr=False, eq=False)
class AuditedPaper:
    name: str
    citation: str
    subject: str
    claims: tuple[AuditedClaim, ...]
    definitions: Mapping[str, str]  # the numbered formulas that assert nothing
    tables: Mapping[str, Report]  # by the names that `exactq check` knows
    captions: Mapping[str, str]

    @property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(cell for report in self.tables.values() for cell in report.cells)

    @property
    def errata(self) -> tuple[AuditedClaim, ...]:
        return tuple(claim for claim in self.claims if claim.verdict == "refuted")

    @property
    def unsettled(self) -> tuple[AuditedClaim, ...]:
        """The claims that are undecided, and the corrections that are not proved."""
        corrections = (claim.corrected for claim in self.claims if claim.corrected is not None)
        open_claims = (claim for claim in self.claims if claim.verdict == "undecided")
        return (*open_claims, *(claim for claim in corrections if claim.verdict != "proved"))

    @property
    def summary(self) -> Counter[str]:
        """How many claims and cells have each verdict."""
        return Counter(each.verdict for each in self.claims + self.cells)

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "citation": self.citation,
            "cells": [
                record | {"table": table}
                for table, report in self.tables.items()
                for record in report.records()
            ],
            "claims": [claim.as_dict() for claim in self.claims],
            "definitions": dict(self.definitions),
            "summary": dict(self.summary),
        }

    def __repr__(self) -> str:
        return f"<AuditedPaper {self.name}: {dict(self.summary)}>"

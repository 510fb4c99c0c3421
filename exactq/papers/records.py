"""What a paper prints, as data. No record holds a verdict."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from exactq.papers.checks import Check


@dataclass(frozen=True)
class Correction:
    says: str
    check: Check
    only: str | None = None


@dataclass(frozen=True)
class Assertion:
    """What the paper says at `place`, and the check that decides it.

    `only` says where the check is narrower than the paper, or what it takes from elsewhere.
    """

    place: str
    says: str
    check: Check
    only: str | None = None
    correction: Correction | None = None
    key: str | None = None

    @property
    def name(self) -> str:
        """The key, or else the first place: `1-5` for (1.5), and `lemma-3-1` for Lemma 3.1."""
        return self.key or "-".join(re.findall(r"\w+", self.place.partition(",")[0].lower()))


@dataclass(frozen=True)
class Paper:
    name: str
    citation: str
    subject: str
    assertions: tuple[Assertion, ...]
    definitions: Mapping[str, str] = field(default_factory=dict)  # formulas that assert nothing
    tables: Mapping[str, str] = field(default_factory=dict)  # each with its caption

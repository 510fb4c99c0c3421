"""What a paper prints, as data. No record holds a verdict."""

from __future__ import annotations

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

    key: str
    place: str
    says: str
    check: Check
    only: str | None = None
    correction: Correction | None = None


@dataclass(frozen=True)
class Paper:
    name: str
    citation: str
    subject: str
    assertions: tuple[Assertion, ...]
    definitions: Mapping[str, str] = field(default_factory=dict)  # formulas that assert nothing
    tables: Mapping[str, str] = field(default_factory=dict)  # each with its caption

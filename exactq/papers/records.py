"""What a paper prints, as data. No record holds a verdict."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial

from exactq.core.errors import PrecisionError
from exactq.core.stopping import within
from exactq.papers.checks import Side, enclosed
from exactq.symbolic.claim import Claim


@dataclass(frozen=True)
class Correction:
    says: str
    text: str
    assume: str | tuple[str, ...] = ()
    only: str | None = None


@dataclass(frozen=True)
class Assertion:
    """What the paper says at `place`.

    `only` says where the check is narrower than the paper, or what it takes from elsewhere.
    """

    place: str
    says: str
    _: KW_ONLY
    only: str | None = None
    correction: Correction | None = None
    key: str | None = None

    @property
    def name(self) -> str:
        """The key, or else the first place: `1-5` for (1.5), and `lemma-3-1` for Lemma 3.1."""
        return self.key or "-".join(re.findall(r"\w+", self.place.partition(",")[0].lower()))


@dataclass(frozen=True)
class Statement(Assertion):
    """It is decided by `prove`. `text` is a statement, or the name of one in the catalogue."""

    text: str
    assume: str | tuple[str, ...] = ()


@dataclass(frozen=True)
class Example(Assertion):
    """One case of left = right, or of left ≤ right. It can refute a claim, and never prove one.

    `story` tells the outcome, with a place for each side's value.
    """

    left: Side
    right: Side
    story: str
    at: Mapping[str, object] = field(default_factory=dict)
    relation: str = "="

    def decide(self, seconds: float | None = None) -> Claim:
        point = {name: str(value) for name, value in self.at.items()}
        fixed = tuple(f"{name} = {value}" for name, value in point.items())
        claim = Claim(None, f"{self.left} {self.relation} {self.right}", fixed, "undecided")
        try:
            left, right = within(seconds, partial(enclosed, (self.left, self.right), fixed))
        except PrecisionError as stop:
            return replace(claim, reason=str(stop))
        if not (left.low > right.high or (self.relation == "=" and left.high < right.low)):
            return replace(claim, reason="the example does not refute it")
        exact = left.low == left.high and right.low == right.high
        return replace(
            claim,
            verdict="refuted",
            method="exact values" if exact else "disjoint enclosures",
            reason=self.story.format(left.shown(), right.shown()),
            _witness=json.dumps({"at": point, "left": left.written(), "right": right.written()}),
        )


@dataclass(frozen=True)
class Paper:
    name: str
    citation: str
    subject: str
    assertions: tuple[Statement | Example, ...]
    definitions: Mapping[str, str] = field(default_factory=dict)  # formulas that assert nothing
    tables: Mapping[str, str] = field(default_factory=dict)  # each with its caption

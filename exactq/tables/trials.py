"""Whether a few cells would be right if they were read in some other way."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactq.catalog.named_parameters import CAPACITY, SERVERS
from exactq.catalog.names import LOADS, find_model
from exactq.core.errors import InputError
from exactq.tables.judging import judge_all
from exactq.tables.layout.entries import Entry
from exactq.tables.layout.questions import Request
from exactq.tables.printed import Form, Notation, read_printed
from exactq.tables.tasks import Span, Task
from exactq.tables.verdicts import Tolerance

BEST_FIT = 2
ROUGHLY = Tolerance(fmpq(1, 20), None)

_FAILED = ("wrong", "undefined", "unreadable", "undecided")
_SAMPLE = 7
_SHARE_OF_THE_LIMIT = 0.6  # so that trials and the verdict together stay within twice the limit
_CONVERTED = re.compile(r"(?P<factor>[0-9]+(?:/[0-9]+)?)(?P<operator>[*/])\((?P<number>[^()]+)\)")
_MOST_PLACES = 1_000


class Change(NamedTuple):
    """The numbers that were read as `source` give `target`, through a formula such as `1/{}`."""

    source: str
    target: str
    formula: str = "{}"

    def __call__(self, entry: Entry) -> Entry:
        if self.source not in entry.given:
            return entry
        given = dict(entry.given)
        # A letter stays, since a formula may use it too; a load would overrule its replacement.
        value = given.pop(self.source) if self.source in LOADS else given[self.source]
        given[self.target] = value if self.formula == "{}" else self.formula.format(f"({value})")
        own = tuple((self.target if x == self.source else x, text) for x, text in entry.own)
        return entry._replace(given=given, own=own if self.source.startswith("_") else entry.own)


def changed(entry: Entry, changes: Sequence[Change]) -> Entry:
    for change in changes:
        entry = change(entry)
    return entry


def with_servers(source: str, entry: Entry) -> Change:
    """The places for waiting that `source` counts, as K, which counts the servers too."""
    family, written_in = find_model(str(entry.given.get("model")))
    has_several = any(parameter.name == SERVERS.name for parameter in family.parameters)
    servers = written_in.get(SERVERS.name, SERVERS.name) if has_several else "1"
    return Change(source, CAPACITY.name, "{} + " + servers)


def sample_of(entries: Sequence[Entry], size: int = _SAMPLE) -> list[Entry]:
    """Cells from end to end. A 0 or a single digit would fit too much, so those come last."""
    numbers = [entry for entry in entries if entry.printed and not entry.problem]
    telling = [e for e in numbers if e.printed and e.printed.significant > 1] or numbers
    step = max((len(telling) - 1) / (size - 1), 1)
    return [telling[round(index * step)] for index in range(min(size, len(telling)))]


def spans_of(request: Request, names: Sequence[str]) -> Iterator[Span]:
    """The values of each of these parameters that would print as the table has it."""
    for name in names:
        name = request.spelling.get(name, name)
        text = str(request.parameters.get(name, ""))
        converted = _CONVERTED.fullmatch(text)
        try:
            printed = read_printed(converted["number"] if converted else text, Notation())
        except InputError:
            continue
        if printed.form not in (Form.FIXED, Form.SCIENTIFIC) or abs(printed.place) > _MOST_PLACES:
            continue
        unit = Fraction(10) ** printed.place
        ends = [(printed.units + half) * unit for half in (Fraction(-1, 2), Fraction(1, 2))]
        if converted:
            factor = Fraction(converted["factor"])
            if converted["operator"] == "/" and not printed.units:
                continue
            ends = [factor * end if converted["operator"] == "*" else factor / end for end in ends]
        yield Span(name, min(ends), max(ends))


@dataclass
class Allowance:
    """The time that all trials may take together, where the user has set a limit for each cell."""

    for_a_cell: float = math.inf
    left: float = 0.0

    def grant(self, cells: int) -> None:
        self.left += _SHARE_OF_THE_LIMIT * self.for_a_cell * max(cells, 1)


@dataclass(frozen=True)
class Trials:
    tolerance: Tolerance
    time_limit: float | None
    allowance: Allowance
    rounded: tuple[str, ...] = ()

    def task(self, entry: Entry) -> Task:
        """What the cell asks, or an `InputError` if it cannot be asked."""
        assert entry.printed is not None
        request = entry.request()
        spans = tuple(spans_of(request, self.rounded)) if self.rounded else ()
        return Task(entry.printed, request, spans)

    def verdict(self, entry: Entry) -> str:
        try:
            task = self.task(entry)
        except InputError:
            return "unreadable"
        seconds = min(self.time_limit or math.inf, self.allowance.left)
        if seconds <= 0:
            return "undecided"
        began = time.monotonic()
        (outcome,) = judge_all([task], self.tolerance, None if seconds == math.inf else seconds, 1)
        self.allowance.left -= time.monotonic() - began
        return outcome.judgement.verdict

    def fit(self, entry: Entry) -> int:
        """How well the cell fits: 0, 1 or `BEST_FIT`."""
        verdict = self.verdict(entry)
        if verdict in _FAILED:
            return 0
        if verdict in ("correct", "float_noise", "rounded_input"):
            return BEST_FIT
        # A single digit is within one unit of too much.
        is_one_digit = entry.printed is not None and entry.printed.significant < 2
        return 0 if is_one_digit and verdict == "last_digit" else 1


def score(entries: Sequence[Entry], fit: Callable[[Entry], int]) -> int:
    """The sum of the cells' fits, or 0 as soon as no more than half of them can fit."""
    fits = []
    for entry in entries:
        fits.append(fit(entry))
        if 2 * fits.count(0) >= len(entries):
            return 0
    return sum(fits)

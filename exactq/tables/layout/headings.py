"""One field of a header, or one line of settings, however it is spelt."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from exactq.catalog.names import ALIASES, MODELS, QUANTITY_NAMES, canonical
from exactq.core.errors import nearest, quoted
from exactq.core.formula import spelled_out

Assignments: TypeAlias = tuple[tuple[str, str], ...]

PARAMETERS = frozenset(
    parameter.name
    for model in MODELS.values()
    for parameter in model.parameters + sum((q.arguments for q in model.quantities), ())
)
TEXT_COLUMNS = ("model", "quantity", "parameters")
# What `exactq eval` writes beside each value.
RECORDED = ("lower", "upper", "exact", "method", "note", "status", "reason", "version")

_PUNCTUATION = str.maketrans("", "", " _.-:")
_LONGEST = 2_000
_NAME = re.compile(r"[^\W\d]\w*")
_ASSIGNED = re.compile(r"(?<![\w.])([^\W\d]\w*) ?= ?|[()]")
_MENTION = re.compile(r"(?<![\w.])([^\W\d]\w*) ?= ?([-+]?\.?[0-9](?:[\w.,/^+-]*[\w%])?)")
_PERCENT = re.compile(r",? ?(?:[(\[](?:in )?%[)\]]|(?<![0-9])(?<![0-9] )(?:in )?%)$")
_BRACKETED = re.compile(r"([^=(\[]*)[(\[](.*=.*)[)\]]")
_COPY_NUMBER = re.compile(r"(?<=[^\W\d])\.[0-9]+$")  # pandas reads a second t as t.1


def folded(text: str) -> str:
    """What all spellings of a name share: `busyperiodbeta1` for `Busy period β₁`."""
    bare = text.casefold().translate(_PUNCTUATION)
    return bare if bare.isascii() else "".join(map(spelled_out, bare))


_NAMES = {
    **{folded(name): name for name in PARAMETERS if len(name) > 1},
    **{folded(alias): name for alias, name in ALIASES.items()},
    **{name: name for name in (*TEXT_COLUMNS, "rho", "alpha", "beta", "digits", "decimals")},
}
_QUANTITIES = {folded(name): name for name in QUANTITY_NAMES}
_GROUPS = {folded(group): group for group, _ in (name.split(".") for name in QUANTITY_NAMES)}
_STATISTICS = {folded(last): last for _, last in (name.split(".") for name in QUANTITY_NAMES)}
_LETTERS = {name.casefold() for name in PARAMETERS if len(name) == 1}


class Heading(NamedTuple):
    text: str
    name: str = ""  # the name that the column gives for its row
    across: str = ""  # of a corner cell, the name whose values head the other columns
    quantity: str = ""  # in full, or only its statistic, such as `cdf`
    assigned: Assignments = ()
    holds_values: bool = False
    percent: bool = False
    problem: str | None = None

    def is_understood(self) -> bool:
        """Whether this is exactq's own vocabulary, and not any word at all."""
        if self.holds_values:
            return self.problem is None
        only_a_unit = self.percent and not self.name
        return bool(self.across or self.quantity) or is_known(self.name) or only_a_unit


@lru_cache(maxsize=1024)
def usual_name(text: str) -> str:
    """`lambda` for `Λ` or `Arrival rate`, any other name as it is, and nothing for other text."""
    return _NAMES.get(folded(text[:40])) or (canonical(text) if _NAME.fullmatch(text) else "")


@lru_cache(maxsize=1024)
def is_known(name: str) -> bool:
    """Whether some model or table gives the name a meaning."""
    return _NAMES.get(folded(name)) == name or name.casefold() in _LETTERS


def names_used(formulas: Iterable[str]) -> set[str]:
    return {usual_name(word) for text in formulas for word in _NAME.findall(text)}


def is_group(quantity: str) -> bool:
    return quantity in _GROUPS.values()


@lru_cache(maxsize=1024)
def usual_quantity(text: str) -> str:
    """The quantity, its group or its statistic that the text names, or else nothing."""
    key = folded(text[:100])
    return _QUANTITIES.get(key) or _STATISTICS.get(key) or _GROUPS.get(key, "")


def split_assignments(text: str) -> tuple[str, Assignments]:
    """What precedes the first `name=`, and each name with the text of its value."""
    depth, starts = 0, []
    for match in _ASSIGNED.finditer(text):
        depth += (match[0] == "(") - (match[0] == ")")
        if match[1] and depth <= 0:
            starts.append(match)
    ends = [match.start() for match in starts] + [len(text)]
    assigned = tuple(
        (usual_name(match[1]), text[match.end() : end].rstrip(" ,;"))
        for match, end in zip(starts, ends[1:], strict=True)
    )
    return text[: ends[0]].strip(" ,;:"), assigned


def mentioned(text: str) -> Assignments:
    """The parameters to which a sentence gives a number."""
    found = ((usual_name(name), value) for name, value in _MENTION.findall(text[:_LONGEST]))
    return tuple((name, value) for name, value in found if is_known(name))


def settings_in(line: str) -> Assignments:
    """The assignments of a line that has nothing else."""
    line = line.partition(" #")[0]
    left, sign, right = line.partition("=")
    name = usual_name(left.strip()) if sign else ""
    return split_assignments(f"{name}={right.strip()}")[1] if name else ()


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    if len(text) > _LONGEST:
        return Heading(text)
    bare, percents = _PERCENT.subn("", text)
    return _heading(_COPY_NUMBER.sub("", bare))._replace(text=text, percent=bool(percents))


def _heading(text: str) -> Heading:
    down, stroke, across = (usual_name(part.strip()) or part for part in text.partition("\\"))
    if stroke and _NAME.fullmatch(down) and _NAME.fullmatch(across):
        return Heading(text, name=down, across=across)
    if bracketed := _BRACKETED.fullmatch(text):
        text = f"{bracketed[1]} {bracketed[2]}"
    first, assigned = split_assignments(text)
    if assigned and (spelt_in_words := settings_in(text)):
        first, assigned = "", spelt_in_words
    if assigned and not first:  # the quantity may come last
        *others, (name, value) = assigned
        value, _, last = value.rpartition(" ")
        if value[-1:].isalnum() and (usual_quantity(last) or last == "value"):
            first, assigned = last, (*others, (name, value))
    quantity = usual_quantity(first)
    if "." in quantity or folded(first) in ("value", "values"):
        return Heading(text, quantity=quantity, assigned=assigned, holds_values=True)
    if assigned:
        problem = None if quantity or not first else _not_a_quantity(first)
        return Heading(text, "", "", quantity, assigned, holds_values=True, problem=problem)
    if _looks_like_a_quantity(text):
        return Heading(text, holds_values=True, problem=_not_a_quantity(text))
    return Heading(text, name=usual_name(text), quantity=quantity)


def _looks_like_a_quantity(text: str) -> bool:
    if folded(text).startswith(tuple(_QUANTITIES)):
        return True
    return bool(re.fullmatch(r"[^\W\d]\w{3,}\.[^\W\d]\w+", text) and nearest(text, QUANTITY_NAMES))


def _not_a_quantity(text: str) -> str:
    meant = nearest(text, QUANTITY_NAMES)
    return f"unknown quantity {quoted(text)}" + (f"; did you mean {meant!r}?" if meant else "")

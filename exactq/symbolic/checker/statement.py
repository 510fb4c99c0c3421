"""What is claimed, and for which values: a statement and its assumptions, read from text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from exactq.core import formula as syntax
from exactq.core.errors import InputError, quoted
from exactq.core.limits import MAX_FORMULA_LENGTH
from exactq.symbolic.checker.reading import read_conditions, read_term, variable_name
from exactq.symbolic.checker.terms import Condition, Term, call, offset, scaled, variable

COUNTING_LETTERS = frozenset("hijklmnr")
MAX_NAMES = 40
MAX_ASSUMPTIONS = 100

_SIGNS = {"positive": (1, ">"), "nonnegative": (1, ">="), "negative": (-1, ">")}
_SIGNS |= {"nonpositive": (-1, ">="), "nonzero": (1, "!=")}
_WORD = "|".join([*_SIGNS, "real", "integer", "any"])
_NAMES = r"\w+(?:\s*,\s*\w+)*"
_DECLARATION = re.compile(rf"({_NAMES})(?:\s+(?:is|are))?(?:\s+an?)?((?:\s+(?:{_WORD})s?)+)")


@dataclass(frozen=True)
class Statement:
    """`links` hold whenever `conditions` do and the names in `integers` are whole numbers."""

    sides: tuple[Term, ...]
    links: tuple[Condition, ...]
    names: tuple[str, ...]
    integers: frozenset[str]
    conditions: tuple[Condition, ...]
    assumptions: tuple[str, ...]  # in full, defaults included: reading them again changes nothing


def read_statement(text: str, assume: Iterable[str]) -> Statement:
    if re.search(r"[\w)]!=", text):
        raise InputError("'n!=m' has two readings; write 'n! = m' or 'n != m', with spaces")
    relation = syntax.parse_relation(text)
    sides, links = tuple(map(read_term, relation.sides)), read_conditions(relation)
    given = list(dict.fromkeys(part for each in assume for part in _clauses(each)))
    if len(given) > MAX_ASSUMPTIONS:
        raise InputError(f"there are more assumptions than the limit of {MAX_ASSUMPTIONS}")
    words: dict[str, set[str]] = {}
    conditions: list[Condition] = []
    relations = []
    for clause in given:
        if match := _DECLARATION.fullmatch(re.sub(r"\bnon-", "non", clause)):
            for name in match[1].split(","):
                said = words.setdefault(variable_name(syntax.parse(name.strip())), set())
                said.update(word.removesuffix("s") for word in match[2].split())
        else:
            conditions += read_conditions(syntax.parse_relation(clause))
            relations.append(clause)
    terms = [*sides, *(condition.term for condition in conditions)]
    names = sorted({name for term in terms for name in term.free})
    if len(names) > MAX_NAMES:
        raise InputError(f"the claim has more names than the limit of {MAX_NAMES}")
    kinds = {name: _kind(name, words.get(name, set()), conditions) for name in names}
    signs = [
        Condition(_SIGNS[word][0] * variable(name), _SIGNS[word][1])
        for name, kind in kinds.items()
        for word in kind
        if word in _SIGNS
    ]
    declared = [
        f"{', '.join(name for name in names if kinds[name] == kind)} {' '.join(kind)}"
        for kind in dict.fromkeys(kinds.values())
    ]
    integers = frozenset(name for name in names if kinds[name][-1] == "integer")
    return Statement(
        sides, tuple(links), tuple(names), integers, (*signs, *conditions), (*declared, *relations)
    )


def _clauses(text: str) -> list[str]:
    """`a < b and n >= 1`, and `a < b, n >= 1`, are two assumptions each."""
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"an assumption is text such as 'n >= 1', not {quoted(text)}")
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"an assumption of {len(text):,} characters is past the limit")
    clauses, depth = [""], 0
    for piece in re.split(r"(\band\b|[(),;])", " ".join(text.split())):
        depth += (piece == "(") - (piece == ")")
        listing = piece == "," and re.fullmatch(_NAMES, clauses[-1].strip())
        if piece in ("and", ",", ";") and not depth and not listing:
            clauses.append("")
        else:
            clauses[-1] += piece
    return [clause.strip() for clause in clauses if clause.strip()]


def _kind(name: str, said: set[str], conditions: list[Condition]) -> tuple[str, ...]:
    """Words for a name's sign, then `integer` or `real`."""
    counts = name in COUNTING_LETTERS
    whole = "integer" in said or (counts and "real" not in said)
    signs = [word for word in _SIGNS if word in said]
    if said <= {"nonzero", "integer"} and not any(_frees(name, each) for each in conditions):
        signs.insert(0, "nonnegative" if counts else "positive")
    if set(signs) <= {"nonzero"} and whole:
        signs.insert(0, "any")
    return (*signs, "integer" if whole else "real")


def _frees(name: str, condition: Condition) -> bool:
    """Whether a bound such as `x >= 0`, `x < 0` or `Abs(x) < 1` replaces the default sign."""
    x = variable(name)
    rest, constant = offset(condition.term)
    slope, rest = scaled(rest)
    if condition.relation == "!=" or rest.free != {name}:
        return False
    if rest == call("Abs", x) and slope < 0:
        return name not in COUNTING_LETTERS
    if rest != x or not slope:
        return False
    if constant == 0 and name in COUNTING_LETTERS:
        return bool(slope < 0) and condition.relation == ">"
    return bool(constant / slope >= 0)

"""`prove` and `verify`."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq_mpoly_ctx

from exactq.symbolic.checker.statement import Statement, read_statement
from exactq.symbolic.checker.terms import Term, Unproved
from exactq.symbolic.claim import Claim

__all__ = ["Claim", "prove", "verify"]


def prove(
    statement: str, assume: str | Iterable[str] = (), *, time_limit: float | None = 30
) -> Claim:
    """Prove or refute an identity (or an inequality), or the catalogue's identity of this name.

    Both sides must be defined and real for all values allowed, so a divisor that can vanish
    needs an assumption such as `lambda != mu`.
    """
    read = read_statement(statement, [assume] if isinstance(assume, str) else assume)
    if not _holds(read):
        return Claim(None, statement, read.assumptions, "undecided", reason="no proof was found")
    certificate = {"format": 1, "statement": statement, "assumptions": read.assumptions}
    return Claim(
        None, statement, read.assumptions, "proved", "algebra", _witness=json.dumps(certificate)
    )


def verify(certificate: Mapping[str, Any]) -> bool:
    """Whether the certificate proves the statement in it, under the assumptions in it."""
    return _holds(read_statement(certificate["statement"], certificate["assumptions"]))


def _holds(statement: Statement) -> bool:
    ring = fmpq_mpoly_ctx.get(("x", len(statement.names) + 1))

    def fraction(term: Term) -> tuple[Any, Any]:
        if term.number is not None:
            return ring.constant(term.number), ring.constant(1)
        if term.op == "variable":
            return ring.gen(statement.names.index(term.name)), ring.constant(1)
        if term.op == "power" and (n := term.args[1].whole) is not None and abs(n) < 100:
            top, bottom = fraction(term.args[0])[:: 1 if n >= 0 else -1]
            return top ** abs(n), bottom ** abs(n)
        if term.op not in ("add", "multiply"):
            raise Unproved
        top, bottom = fraction(term.args[0])
        for p, q in map(fraction, term.args[1:]):
            top, bottom = top * q + p * bottom if term.op == "add" else top * p, bottom * q
        return top, bottom

    try:
        values = [(link.relation, *fraction(link.term)) for link in statement.links]
    except Unproved:
        return False
    return all(relation == "=" and top == 0 and bottom != 0 for relation, top, bottom in values)

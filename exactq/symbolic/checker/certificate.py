"""Checks a certificate: reads its statement afresh, and applies its steps in order."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from exactq.core.errors import InputError, quoted
from exactq.core.limits import checkpoint
from exactq.symbolic.checker import exchanges, logic, ranges
from exactq.symbolic.checker.goals import Goal, Outcome, Step, goals_of
from exactq.symbolic.checker.statement import Statement, read_statement
from exactq.symbolic.checker.terms import Unproved

FORMAT = 1

Proof: TypeAlias = list[dict[str, Any]]

Rule: TypeAlias = Callable[[Step, Goal], Outcome]

REWRITING: dict[str, Rule] = {  # these keep the value of an inequality's term
    "simplify": logic.simplify,
    "rewrite": logic.rewrite,
    "range": ranges.change_range,
    "shift": ranges.shift,
    "reverse": ranges.reverse,
    "interleave": ranges.interleave,
    "collect": ranges.collect,
    "telescope": ranges.telescope,
    "known": ranges.known,
    "integrate_terms": exchanges.integrate_terms,
    "swap": exchanges.swap,
    "localize": exchanges.localize,
    "differentiate": exchanges.differentiate,
}
RULES: dict[str, Rule] = REWRITING | {
    "cases": logic.cases,
    "residues": logic.residues,
    "generic": logic.generic,
    "induction": logic.induction,
    "constant": logic.constant,
}


def apply(fields: Mapping[str, Any], goal: Goal) -> Outcome:
    checkpoint()
    step = Step(fields)
    if (name := step.get("rule", str)) not in RULES:
        raise Unproved(f"{quoted(name)} is not a rule")
    rest, sides = RULES[name](step, goal)
    for each in (rest, *sides):
        used = each.term.free.union(*(known.term.free for known in each.context.conditions))
        if not used <= each.context.names:
            raise Unproved("a step uses a name that is not one of the variables")
    if step.unread:
        raise Unproved(f"the rule {name!r} has no field {quoted(min(map(str, step.unread)))}")
    return rest, sides


def check_proofs(proofs: object, goals: list[Goal]) -> None:
    """Each goal has a list of steps, after which algebra settles it."""
    if not isinstance(proofs, list) or len(proofs) != len(goals):
        raise Unproved(f"expected a list of {len(goals)} proof(s)")
    for proof, goal in zip(proofs, goals, strict=True):
        if not isinstance(proof, list) or not all(isinstance(step, dict) for step in proof):
            raise Unproved("a proof is a list of steps")
        for step in proof:
            goal, sides = apply(step, goal)
            check_proofs(step.get("proofs", []), sides)
        goal.require_closed()


def statement_of(certificate: object) -> Statement:
    """What a certificate claims to prove. `InputError` if it is no certificate at all."""
    keys = {"format", "statement", "assumptions", "proofs"}
    if not isinstance(certificate, Mapping) or certificate.keys() != keys:
        raise InputError(f"a certificate is an object with the keys {', '.join(sorted(keys))}")
    if type(certificate["format"]) is not int or certificate["format"] != FORMAT:
        raise InputError(f"cannot read a certificate of format {quoted(certificate['format'])}")
    text, assumptions = certificate["statement"], certificate["assumptions"]
    if not isinstance(text, str) or not isinstance(assumptions, list):
        raise InputError("a certificate's statement is text, and its assumptions are a list")
    return read_statement(text, assumptions)


def check(certificate: Mapping[str, Any]) -> None:
    """Returns only if the certificate proves its statement under its assumptions."""
    try:
        goals = goals_of(statement_of(certificate))
        if goals[0].context.is_empty:
            raise Unproved("the assumptions contradict each other")
        check_proofs(certificate["proofs"], goals)
    except RecursionError:
        raise Unproved("the proof is nested too deeply") from None

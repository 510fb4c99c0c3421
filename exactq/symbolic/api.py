"""`prove` and `verify`."""

import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from exactq.core import limits, parameters
from exactq.core.arithmetic import isolated
from exactq.core.errors import InputError, PrecisionError, nearest, quoted
from exactq.core.stopping import one_child, within
from exactq.symbolic import ambiguities
from exactq.symbolic.checker.certificate import FORMAT, Proof, check, claimed_by
from exactq.symbolic.checker.goals import Goal, goals_of
from exactq.symbolic.checker.statement import Statement, read_statement
from exactq.symbolic.checker.terms import Unproved
from exactq.symbolic.claim import DEFAULT_SECONDS, REJECTED, Claim
from exactq.symbolic.failures import failing_safely
from exactq.symbolic.identities import IDENTITIES, saved_proofs
from exactq.symbolic.identities.record import Identity
from exactq.symbolic.search.attempt import Attempt, Refuted
from exactq.symbolic.search.intended_domain import doubtful_names, narrowed
from exactq.symbolic.search.refutation import Counterexample, Refuter, described
from exactq.symbolic.search.strategy import new_search
from exactq.symbolic.search.witnesses import witnesses

__all__ = ["Claim", "decide", "prove", "recheck_saved", "verify"]

_SECONDS_TO_GLANCE = 1.0  # at a few points, before a proof is sought
_SECONDS_TO_REFUTE = 5.0  # after no proof was found; more under a long time limit
_SHARE_TO_PROVE = 0.85

# The name of a proof's method is that of the first of these rules that it uses.
_METHODS = {
    "swap": "exchange of sums",
    "integrate_terms": "termwise integration",
    "differentiate": "induction on the order of the derivative",
    "known": "reduction to a known series or integral",
    "induction": "recurrence and initial values",
    "telescope": "telescoping",
    "constant": "vanishing derivative",
}


def prove(
    statement: str, assume: str | Iterable[str] = (), *, time_limit: object = DEFAULT_SECONDS
) -> Claim:
    """Prove or refute an identity or an inequality, or the catalogue's identity of this name.

    `assume` holds conditions such as `n >= 1` or `x real`. Both sides must have real values
    wherever they allow. The verdict is `undecided` after `time_limit` seconds, unless that is None.
    An assumption about a name that the statement lacks gives a `UserWarning`.
    """
    claim = decide(statement, assume, time_limit=time_limit)
    for message in claim.warnings:
        warnings.warn(message, stacklevel=2)
    return claim


def decide(
    statement: str, assume: str | Iterable[str] = (), *, time_limit: object = DEFAULT_SECONDS
) -> Claim:
    """`prove`, with its warnings in the claim alone."""
    return _in_time(_read_and_decided, _unread(statement, assume), _seconds(time_limit))


def _in_time(settle: Callable[[Claim], Claim], claim: Claim, seconds: float | None) -> Claim:
    """The settled claim, or the undecided one if the work has to be stopped."""
    try:
        return within(seconds, partial(_settled, settle, claim))
    except PrecisionError as stop:
        return replace(claim, reason=str(stop))


@isolated
@limits.contained
def _settled(settle: Callable[[Claim], Claim], claim: Claim) -> Claim:
    limits.may_be_long()  # one gcd of polynomials can be, however short the statement
    return settle(claim)


def _read_and_decided(claim: Claim) -> Claim:
    try:
        with failing_safely():
            ambiguities.refuse_ambiguous_text([claim.statement, *claim.assumptions])
            read = read_statement(claim.statement, claim.assumptions)
            ambiguities.refuse_ambiguous_names(read)
            claim = _as_read(claim, read)
            return _annotated(claim, read)
    except (limits.TimeLimitError, Unproved) as stop:
        return replace(claim, reason=_explained(stop))


def verify(certificate: Mapping[str, Any], *, time_limit: object = DEFAULT_SECONDS) -> bool:
    """Whether the certificate proves the statement in it, under the assumptions in it."""
    seconds = _seconds(time_limit)
    with suppress(InputError):
        return bool(_rechecked(certificate, seconds))
    return False


def recheck_saved(saved: object, *, time_limit: object = DEFAULT_SECONDS) -> list[Claim]:
    """Checks a certificate, a claim's record, or every proved claim in a command's JSON output.

    A claim whose certificate fails, or is for another statement, has the method `REJECTED`.
    """
    seconds = _seconds(time_limit)
    if isinstance(saved, Mapping) and "proofs" in saved:
        return [_rechecked(saved, seconds)]
    try:
        records = [
            r for r in _records(saved) if r.get("verdict") == "proved" or r.get("certificate")
        ]
    except RecursionError:
        raise InputError("the file is nested too deeply") from None
    if not records:
        raise InputError("there is no certificate in the file")
    with one_child():
        return [_rechecked_record(record, seconds) for record in records]


def _records(saved: object) -> Iterator[Mapping[str, Any]]:
    if isinstance(saved, list):
        yield from (record for item in saved for record in _records(item))
    elif isinstance(saved, Mapping) and "certificate" in saved:
        yield saved
    elif isinstance(saved, Mapping):
        if saved.get("format", FORMAT) != FORMAT:
            raise InputError(f"cannot read a file of format {quoted(saved['format'])}")
        yield from _records([saved.get("papers"), saved.get("claims")] if saved else None)


def _rechecked_record(record: Mapping[str, Any], seconds: float | None) -> Claim:
    name = record.get("name") if isinstance(record.get("name"), str) else None
    claim = _rechecked(record["certificate"], seconds)
    if name and name in IDENTITIES and IDENTITIES[name].statement != claim.statement:
        name = None  # it would pass for the catalogue's identity
    claim = replace(claim, name=name)
    stated = record.get("statement"), record.get("assumptions", list(claim.assumptions))
    if stated != (claim.statement, list(claim.assumptions)):
        reason = "the certificate is for another statement, or other assumptions, than its record"
        return Claim(name, claim.statement, claim.assumptions, "undecided", REJECTED, reason)
    return claim


def _rechecked(certificate: Mapping[str, Any], seconds: float | None) -> Claim:
    try:
        json.dumps(dict(certificate) if isinstance(certificate, Mapping) else None)
    except (TypeError, ValueError, RecursionError):
        raise InputError("a certificate holds only what JSON can") from None
    text, assumptions = claimed_by(certificate)
    claim = Claim(None, text, tuple(assumptions), "undecided")
    return _in_time(partial(_read_and_certified, certificate), claim, seconds)


def _read_and_certified(certificate: Mapping[str, Any], claim: Claim) -> Claim:
    try:
        with failing_safely():
            claim = _as_read(claim, read_statement(claim.statement, claim.assumptions))
            return _certified(claim, certificate)
    except limits.TimeLimitError as stop:
        return replace(claim, reason=str(stop))
    except Unproved as fault:
        return replace(claim, method=REJECTED, reason=str(fault))


def _unread(statement: str, assume: str | Iterable[str]) -> Claim:
    """The undecided claim, with its assumptions as they were given."""
    if not isinstance(statement, str):
        raise InputError(f"a statement is text such as 'x + x = 2*x', not {quoted(statement)}")
    given = (assume,) if isinstance(assume, str) or not isinstance(assume, Iterable) else (*assume,)
    if odd := [each for each in given if not isinstance(each, str)]:
        raise InputError(f"an assumption is text such as 'n >= 1', not {quoted(odd[0])}")
    if any(sign in statement for sign in "=<>≤≥≠"):
        return Claim(None, statement.strip(), given, "undecided")
    name, text, source, note, own = _catalogued(statement.strip())
    return Claim(name, text, (*own, *given), "undecided", source=source, note=note)


def _as_read(claim: Claim, statement: Statement) -> Claim:
    strays = tuple(ambiguities.stray_names(statement))
    return replace(claim, assumptions=statement.assumptions, warnings=strays)


@isolated
def _seconds(time_limit: object) -> float | None:
    return None if time_limit is None else parameters.seconds(time_limit)


def _catalogued(name: str) -> Identity:
    if name in IDENTITIES:
        return IDENTITIES[name]
    meant = nearest(name, IDENTITIES)
    hint = f"did you mean {meant!r}?" if meant else "'exactq prove --list' shows their names"
    raise InputError(
        f"{quoted(name)} is neither an equation 'LHS = RHS' nor a catalogued identity; {hint}"
    )


def _annotated(claim: Claim, statement: Statement) -> Claim:
    """The verdict. Unless it is a proof, its reason says what may have been misread."""
    goals = goals_of(statement)
    if goals[0].context.is_empty:
        raise InputError(f"no values satisfy the assumptions {'; '.join(claim.assumptions)}")
    if claim.name is not None:
        with suppress(Unproved):  # further assumptions may call for another proof
            return _proved(claim, saved_proofs(claim.name))
    doubtful = doubtful_names(statement)
    claim = _decided(claim, goals, Refuter(narrowed(statement, doubtful)))
    if claim:
        return claim
    notes = ambiguities.notes("; ".join((claim.statement, *claim.assumptions)), statement)
    if doubtful and claim.verdict == "undecided":
        names = ", ".join(sorted(doubtful))
        notes.append(
            f"the assumptions leave the sign of {names} in doubt; declare it, "
            f"as in '{min(doubtful)} positive' or '{min(doubtful)} any'"
        )
    return replace(claim, reason=" ".join([str(claim.reason), *(f"({note})" for note in notes)]))


def _decided(claim: Claim, goals: list[Goal], refuter: Refuter) -> Claim:
    search, stops = new_search(), (limits.TimeLimitError, Unproved)
    with suppress(*stops), limits.time_limit(_part(_SECONDS_TO_GLANCE, 0.2)), failing_safely():
        if found := refuter.first(refuter.glance(), thorough=False):
            return _refuted(claim, found)
    try:
        with failing_safely():
            with limits.time_limit(_part(None, _SHARE_TO_PROVE)):
                proofs = [Attempt(search, goal).finish() for goal in goals]
            return _proved(claim, proofs)
    except stops as stop:
        reason = _explained(stop)
    left = limits.seconds_left()
    seconds = None if left is None else max(_SECONDS_TO_REFUTE, left / 4)
    with suppress(*stops), limits.time_limit(seconds), failing_safely():
        if found := refuter.first(refuter.wider(search.suspects), thorough=True):
            return _refuted(claim, found)
    if count := len(refuter.agreeing):
        reason += f"; {count} sampled point(s) show no difference, which is no proof"
    return replace(claim, reason=reason)


def _explained(stop: Exception) -> str:
    if isinstance(stop, limits.TimeLimitError | Refuted):
        return str(stop)
    return f"no proof was found: {stop}"


def _part(most: float | None, share: float) -> float | None:
    """A share of the time that is left, but at most `most` seconds."""
    left = limits.seconds_left()
    return most if left is None else min(left * share, left if most is None else most)


def _proved(claim: Claim, proofs: object) -> Claim:
    certificate = {
        "format": FORMAT,
        "statement": claim.statement,
        "assumptions": list(claim.assumptions),
        "proofs": proofs,
    }
    return _certified(claim, json.loads(json.dumps(certificate)))


def _certified(claim: Claim, certificate: Mapping[str, Any]) -> Claim:
    """The only place where a claim becomes proved."""
    check(certificate, witnesses)
    rules = set(_rules(certificate["proofs"]))
    method = next((name for rule, name in _METHODS.items() if rule in rules), "algebra")
    if "induction" in rules and "telescope" in rules and method == _METHODS["induction"]:
        method = "creative telescoping"
    return replace(claim, verdict="proved", method=method, _witness=json.dumps(dict(certificate)))


def _rules(proofs: list[Proof]) -> Iterator[str]:
    for step in (step for proof in proofs for step in proof):
        yield step["rule"]
        yield from _rules(step.get("proofs", []))


def _refuted(claim: Claim, found: Counterexample) -> Claim:
    record = described(found)
    sides = [str(record[side]) for side in ("left", "right")]
    method = "disjoint enclosures" if any("[" in side for side in sides) else "exact values"
    left, right = (side if len(side) <= 70 else f"{side[:40]}…{side[-25:]}" for side in sides)
    where = ", ".join(f"{name} = {number}" for name, number in found.point.items())
    values = f"the left side is {left} and the right is {right}"
    return replace(
        claim,
        verdict="refuted",
        method="divergence" if "divergent" in sides else method,
        reason=f"at {where} {values}" if where else values,
        _witness=json.dumps(record),
    )

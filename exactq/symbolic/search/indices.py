"""Tactics that change a variable: by its remainders, or by a shift or a reflection."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations

from exactq.symbolic.checker.context import Context
from exactq.symbolic.checker.goals import MAX_MODULUS
from exactq.symbolic.checker.polynomials import leaves
from exactq.symbolic.checker.terms import INFINITY, Term, Unproved, subterms
from exactq.symbolic.search import shapes
from exactq.symbolic.search.attempt import Attempt
from exactq.symbolic.search.sums import limits, plain_sums

_MAX_NESTED = 6


def _fractions(term: Term, context: Context) -> Iterator[tuple[str, int]]:
    """Variables whose remainders would remove a floor, or make a limit or an exponent whole."""
    for part in subterms(term):
        signed = part.op == "power" and part.args[0].number is not None and part.args[0].number < 0
        for inside in (
            part.args[part.op != "floor" :] if signed or part.op in ("Sum", "floor") else ()
        ):
            if inside == INFINITY or not inside.free <= context.names:
                continue
            if part.op == "floor" and all(
                leaf.op != "floor" for leaf in leaves([context.simplified(part)])
            ):
                continue
            for monomial, number in context.monomials(inside).items():
                if 1 < number.q <= MAX_MODULUS and context.is_integer(monomial):
                    yield from ((name, int(number.q)) for name in sorted(monomial.free))


def split_by_remainder(attempt: Attempt) -> bool:
    if attempt.used.count("residues") < _MAX_NESTED:
        for name, modulus in _fractions(attempt.goal.term, attempt.context):
            attempt.apply("residues", variable=name, modulus=modulus)
            return True
    return False


def interleave(attempt: Attempt) -> bool:
    """Separates a sum's terms by the remainder of the index, where they hold its floor."""
    for target in plain_sums(attempt):
        if any(part.op == "floor" for part in subterms(target.args[0])):
            inner, k = attempt.context.inside(target)
            for name, modulus in _fractions(target.body_at(k), inner):
                if name == k.name:
                    attempt.apply("interleave", target=target, modulus=modulus)
                    return True
    return False


def match_indices(attempt: Attempt) -> bool:
    """Shifts or reflects a sum, if that makes it a multiple of another."""
    context = attempt.context
    for fixed, moved in permutations(plain_sums(attempt), 2):
        (low, high), (start, end) = limits(fixed, context), limits(moved, context)
        if INFINITY in (high, end) or not context.is_zero(high - low - end + start):
            continue
        inner, k = context.inside(fixed)
        for by, sign in ((start - low, 1), (end + low, -1)):
            with suppress(Unproved):
                ratio = shapes.tidied(moved.body_at(by + sign * k) / fixed.body_at(k), inner)
                if k.name not in ratio.free and attempt.used.count("shift") < _MAX_NESTED:
                    attempt.apply("shift", target=moved, by=by, reflected=sign < 0)
                    return True
    return False

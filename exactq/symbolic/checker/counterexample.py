"""Checks a counterexample: the point is allowed, and the two sides provably differ there."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from typing import TypeAlias

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar, magnitude, plus_or_minus, working_precision
from exactq.core.limits import checkpoint
from exactq.symbolic.checker import growth
from exactq.symbolic.checker.calculus import differentiated
from exactq.symbolic.checker.certificate import Proof, apply, check_proofs
from exactq.symbolic.checker.context import Context
from exactq.symbolic.checker.goals import Goal
from exactq.symbolic.checker.signs import ALLOWED
from exactq.symbolic.checker.statement import Statement
from exactq.symbolic.checker.terms import (
    INFINITY,
    Condition,
    Term,
    Unproved,
    as_term,
    linear_coefficient,
    substitute,
    targets,
)
from exactq.symbolic.checker.values import MAX_ADDED_TERMS, certain_signs, value

Evaluator: TypeAlias = Callable[[Term], Proof]
"""Proposes steps that turn a constant sum, integral or derivative into a closed form."""

_REWRITING = {"simplify", "rewrite", "range", "shift", "collect", "telescope", "known"}
_REWRITING |= {"integrate_terms", "swap", "differentiate"}


class Comparison:
    """The values of a statement's sides at one point."""

    def __init__(self, statement: Statement, point: Mapping[str, fmpq], propose: Evaluator) -> None:
        self.statement, self.point, self.propose = statement, point, propose
        self.context = Context()
        self.closed_form = cache(self._closed_form)
        self.constants = {name: as_term(point[name]) for name in statement.names}
        if any(point[name].q != 1 for name in statement.integers):
            raise Unproved("an integer has a fractional value")
        for condition in statement.conditions:
            self.context.require_defined(term := substitute(condition.term, self.constants))
            self.context.require(term, condition.relation)

    def difference(self, bits: int) -> tuple[Scalar, Scalar] | None:
        """The sides of a link that is false, if this precision shows one."""
        with working_precision(bits):
            sides = [self.value(side, bits) for side in self.statement.sides]
            for index, link in enumerate(self.statement.links):
                if certain_signs(self.value(link.term, bits)).isdisjoint(ALLOWED[link.relation]):
                    return sides[index], sides[index + 1]
        return None

    def divergence(self, bits: int) -> tuple[Scalar | None, Scalar | None] | None:
        """The sides of an equation between a number and a divergent series, which is None."""
        if [link.relation for link in self.statement.links] != ["="]:
            return None
        for index, side in enumerate(self.statement.sides):
            with suppress(Unproved), working_precision(bits):
                found = targets(side := substitute(side, self.constants))
                if [(each.op, each.args[2]) for each in found] == [("Sum", INFINITY)]:
                    self.context.require(linear_coefficient(side, found[0]), "!=")
                    if growth.diverges(found[0], self.context):
                        other = self.value(self.statement.sides[1 - index], bits)
                        return (other, None) if index else (None, other)
        return None

    def value(self, term: Term, bits: int) -> Scalar:
        return value(term, self.point, lambda bound: self._limit(bound, bits))

    def _limit(self, bound: Term, bits: int) -> Scalar:
        if (closed := self.closed_form(bound)) != bound:
            return self.value(closed, bits)
        if bound.op != "Sum":
            raise Unproved(f"an {bound.op.lower()} has no closed form that was found")
        return self._series(bound, bits)

    def _closed_form(self, bound: Term) -> Term:
        if bound.op == "Derivative":
            return differentiated(_with_numeric_order(bound, self.context), self.context)
        goal = Goal(bound, ">=", self.context, {})
        for step in self.propose(bound):
            if step["rule"] not in _REWRITING:
                raise Unproved("a step does not keep the value")
            goal, sides = apply(step, goal)
            check_proofs(step.get("proofs", []), sides)
        return bound if targets(goal.term) else goal.term

    def _series(self, series: Term, bits: int) -> Scalar:
        """Adds terms until |f(k + 1)| ≤ θ·|f(k)| is proved for the rest, which is then small."""
        self.context.require_defined(series)
        start, theta = self._geometric_from(series)
        index, total = self.context.expanded(series.args[1]).whole or 0, arb(0)
        for index in range(index, index + MAX_ADDED_TERMS):  # noqa: B020
            checkpoint()
            term = self.value(series.body_at(index), bits)
            rest = abs(arb(term)) / (1 - theta)  # Σ |f(k + j)| ≤ |f(k)|·Σ θ^j
            if index >= start and magnitude(rest) < max(magnitude(total), -bits) - bits:
                return total + plus_or_minus(rest)
            total += term
        raise Unproved("a series converges too slowly")

    def _geometric_from(self, series: Term) -> tuple[int, fmpq]:
        low = self.context.expanded(series.args[1]).whole
        inner, k = self.context.inside(series)
        for start, theta in ((16, fmpq(1, 2)), (256, fmpq(9, 10)), (2_048, fmpq(99, 100))):
            with suppress(Unproved):
                far = inner.assuming(Condition(k - start, ">="))
                now, following = series.body_at(k), series.body_at(k + 1)
                far.require(now, "!=")
                ratio = far.expanded(following / now)
                if low is not None and all(
                    far.holds_that(theta + s * ratio, ">=") for s in (1, -1)
                ):
                    return start, theta
        raise Unproved("a series has no geometric bound that was found")


def _with_numeric_order(bound: Term, context: Context) -> Term:
    body, order, point = bound.args
    context.require_defined(order)
    context.require_defined(point)
    return Term(bound.op, (body, context.expanded(order), point), bound.name)

"""Points that may show the assumptions to be satisfiable. The checker decides."""

from collections.abc import Iterator
from contextlib import suppress

from exactq.symbolic.checker.conditions import Condition
from exactq.symbolic.checker.goals import Goal
from exactq.symbolic.checker.terms import HALF, Term, Unproved, as_term, variable
from exactq.symbolic.search.sampling import points

_POINTS = 40


def witnesses(goal: Goal) -> Iterator[dict[str, Term]]:
    """Constant values for the statement's variables, which an equation may make irrational."""
    for point in points(goal.context, _POINTS):
        constants = {name: as_term(number) for name, number in point.items()}
        with suppress(Unproved):
            yield {name: term.substituted(constants) for name, term in goal.origin.items()}
    for solved in _at_roots(goal):
        yield from witnesses(solved)


def _at_roots(goal: Goal) -> Iterator[Goal]:
    """The goal at each root of an assumed equation that is quadratic in a real variable."""
    context = goal.context
    for term in (each.term for each in context.conditions if each.relation == "="):
        for name in sorted(term.free - context.integers):
            with suppress(Unproved):
                if len(coefficients := context.coefficients(term, variable(name))) == 3:
                    c, b, a = coefficients
                    square = b * b - 4 * a * c
                    real = goal.assuming(Condition(square, ">="))
                    for sign in (1, -1):
                        root = (sign * square**HALF - b) / (2 * a)
                        yield real.substituting(name, root, context.names - {name})
                    return

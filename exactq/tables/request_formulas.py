"""The formulas of a request, taken apart."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import fmpq

from exactq.catalog.expressions import Expression, Term
from exactq.catalog.inputs import Inputs
from exactq.core.errors import InputError
from exactq.core.exact import Real
from exactq.core.formula import Add, Formula, Multiply, Name, Negate, names_in
from exactq.core.reading import value_of


def argument_values(term: Term, inputs: Inputs) -> dict[str, Any]:
    """The arguments of a term, from its brackets or else from the parameters."""
    owner, unwritten = term.quantity.name, term.open_arguments()
    values = dict(
        zip([each.name for each in unwritten], inputs.read(unwritten, owner), strict=True)
    )
    return values | {
        each.name: inputs.read_written(each, text, owner) for each, text in term.written
    }


def coefficients(asked: Expression, number: Callable[[str], Real]) -> dict[str, Real]:
    """Each term's factor, in a formula that is a sum of multiples of its terms and a constant.

    Any other formula has none. `number` gives the values of the names that are no terms.
    """

    def has_terms(part: Formula) -> bool:
        return any(name in asked.terms for name in names_in(part))

    def add(part: Formula, factor: Real) -> bool:
        match part:
            case _ if not has_terms(part):
                value_of(part, number)  # it must exist
                return True
            case Name(key):
                factors[key] = factors.get(key, fmpq(0)) + factor
                return True
            case Negate(operand):
                return add(operand, -factor)
            case Add(parts):
                return all(add(each, factor) for each in parts)
            case Multiply(parts) if sum(map(has_terms, parts)) == 1:
                constants = (value_of(each, number) for each in parts if not has_terms(each))
                return add(next(filter(has_terms, parts)), math.prod(constants, start=factor))
            case _:
                return False

    factors: dict[str, Real] = {}
    try:
        return factors if add(asked.formula, fmpq(1)) else {}
    except InputError:
        return {}

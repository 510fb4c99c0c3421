"""Where a table is right to print infinity for a queue that has no stationary law."""

from __future__ import annotations

from exactq.catalog.definitions import Model
from exactq.catalog.expressions import Term
from exactq.catalog.inputs import Inputs
from exactq.catalog.question import expression_of
from exactq.laws.arguments import ORDER
from exactq.tables.layout.questions import Request
from exactq.tables.request_formulas import argument_values, coefficients

_MOMENTS = ("mean", "moment", "variance")
_OF_A_NUMBER = (*_MOMENTS, "queue_mean", "queue_variance")
_OF_A_TIME = tuple(f"{time}_{each}" for time in ("wait", "sojourn") for each in _MOMENTS)


def grows_without_bound(request: Request) -> bool:
    """Whether what is asked of an unstable queue is +infinity by the textbooks' convention."""
    inputs = Inputs(request.model, request.parameters)
    asked = expression_of(inputs.model, request.quantity, inputs.given)
    factors = coefficients(asked, lambda name: inputs.number(name, asked.name))
    return bool(factors) and all(
        factor > 0 and _diverges(asked.terms[key], inputs) for key, factor in factors.items()
    )


def _diverges(term: Term, inputs: Inputs) -> bool:
    group, _, statistic = term.quantity.name.partition(".")
    if group != "stationary" or statistic not in _diverging(inputs.model):
        return False
    return not statistic.endswith("moment") or argument_values(term, inputs)[ORDER.name] > 0


def _diverging(model: Model) -> tuple[str, ...]:
    if model.name == "birth-death":  # with birth = 2n + 1 and death = n, each stay is short
        return _OF_A_NUMBER
    return _OF_A_NUMBER + _OF_A_TIME

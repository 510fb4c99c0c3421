"""One cell to judge, and its verdict at exact parameters."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from exactq.catalog.curves import OpenCurve
from exactq.catalog.definitions import Model
from exactq.catalog.expressions import Term
from exactq.catalog.inputs import Inputs
from exactq.catalog.question import ask, expression_of
from exactq.core.errors import InputError, PrecisionError, UndefinedError, UnstableError
from exactq.laws.arguments import ORDER
from exactq.tables.layout.questions import Request
from exactq.tables.printed import Printed
from exactq.tables.request_formulas import argument_values, coefficients
from exactq.tables.verdicts import INFINITY, Judgement, Tolerance, judge, judge_undefined

_MOMENTS = ("mean", "moment", "variance")
_OF_A_NUMBER = (*_MOMENTS, "queue_mean", "queue_variance")
_OF_A_TIME = tuple(f"{time}_{each}" for time in ("wait", "sojourn") for each in _MOMENTS)


class Span(NamedTuple):
    """The closed range of the values of the parameter `name` that print as the table has it."""

    name: str
    low: Fraction
    high: Fraction


class Task(NamedTuple):
    printed: Printed
    request: Request
    rounded: tuple[Span, ...] = ()  # the parameters that are known only within a range


class Outcome(NamedTuple):
    judgement: Judgement
    unused: tuple[str, ...] | None = None  # the names that the question did not need, if known


def judge_exactly(
    printed: Printed, request: Request, tolerance: Tolerance, curve: OpenCurve | None = None
) -> Outcome:
    """The outcome with each parameter taken at its word."""
    asking, shared = (ask, None) if curve is None else (curve.ask, curve.shared)
    try:
        try:
            question = asking(request.model, request.quantity, request.parameters, strict=False)
        except UndefinedError as error:
            return Outcome(judge_without_value(printed, request, error))
        return Outcome(judge(printed, question, tolerance, shared), question.unused)
    except PrecisionError as error:
        return Outcome(Judgement("undecided", reason=str(error)))
    except InputError as error:
        return Outcome(Judgement("unreadable", reason=str(error)))


def judge_without_value(printed: Printed, request: Request, error: UndefinedError) -> Judgement:
    """The verdict where the catalogue says that the quantity does not exist."""
    if printed == INFINITY and isinstance(error, UnstableError) and _grows_without_bound(request):
        return Judgement("correct", None, str(error), printed)
    return judge_undefined(printed, str(error))


def _grows_without_bound(request: Request) -> bool:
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

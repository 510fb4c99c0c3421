"""One cell to judge, and its verdict at exact parameters."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from exactq.catalog.curves import OpenCurve
from exactq.catalog.question import ask
from exactq.core.errors import InputError, PrecisionError, UndefinedError, UnstableError
from exactq.tables.layout.questions import Request
from exactq.tables.printed import Printed
from exactq.tables.unstable import grows_without_bound
from exactq.tables.verdicts import INFINITY, Judgement, Tolerance, judge, judge_undefined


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
    if printed == INFINITY and isinstance(error, UnstableError) and grows_without_bound(request):
        return Judgement("correct", None, str(error), printed)
    return judge_undefined(printed, str(error))

"""A service law of which only the first moments are known.

What is computed from them holds for every law that has them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from flint import fmpq

from exactq.core.arithmetic import Scalar, working_precision
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.laws.service.abilities import Service, lacking
from exactq.laws.service.family import POSITIVE, Algebra, Expression, Family, Formulas

T = TypeVar("T")

MAX_MOMENTS = 100
_SIGN_BITS = 2048  # exact arithmetic on long or irrational moments is slow, so balls go first


class KnownMoments(Service):
    name = "moments"

    def __init__(self, *moments: Real) -> None:
        _check_count(moments)
        order = _first_impossible(moments)
        if order == 2:
            raise InputError("no law has these moments: m2 is below m1^2")
        if order is not None:
            raise InputError(f"no law has these moments: m{order} does not fit those before it")
        self.arguments = moments

    def has_moment(self, order: int) -> bool:
        _given(self.arguments, order)
        return True

    @property
    def mean(self) -> Real:
        return self.arguments[0]

    def moments(self, order: int) -> list[Scalar]:
        return [fmpq(1), *(scalar(_given(self.arguments, n)) for n in range(1, order + 1))]


def _check_count(moments: Sequence[object]) -> None:
    if len(moments) > MAX_MOMENTS:
        raise InputError(f"it takes up to {MAX_MOMENTS} moments")


def _given(moments: Sequence[T], order: int) -> T:
    if order > len(moments):
        raise lacking(KnownMoments.name, f"m{order}, the moment of order {order}")
    return moments[order - 1]


def _first_impossible(moments: Sequence[Real]) -> int | None:
    """The least order up to which no law on [0, ∞) has these moments.

    There is a law exactly if, in Stieltjes's fraction Σ mₙxⁿ = 1/(1 − a₁x/(1 − a₂x/…)), every aₙ
    is positive up to any that is 0, which ends the fraction. aₙ depends on no moment past mₙ.
    """
    with working_precision(_SIGN_BITS):
        for order, rest in enumerate(_remainders([ball(each) for each in moments]), 1):
            if rest[0] < 0:
                return order
            if not rest[0] > 0:
                break  # only exact arithmetic can show a zero
        else:
            return None
    for order, rest in enumerate(_remainders(moments), 1):
        if rest[0] <= 0:
            misfits = (order + k for k, each in enumerate(rest) if each != 0)
            return next(misfits, None)
    return None


def _remainders(moments: Sequence[Any]) -> Iterator[list[Any]]:
    """For n = 1, 2, …, a series that begins with aₙ, and is 0 if the fraction ends there."""
    # What is left of the fraction is upper/lower.
    upper, lower = [1, *moments], [1] + [0] * len(moments)
    while len(upper) > 1:
        checkpoint()
        rest = [above - below for above, below in zip(upper[1:], lower[1:], strict=False)]
        yield rest
        upper, lower = [each / rest[0] for each in rest], upper


def _formulas(algebra: Algebra, *moments: Expression) -> Formulas:
    _check_count(moments)
    algebra.require_moments(moments)
    return Formulas(lambda n: _given(moments, n))


FAMILIES = [Family("moments", {"m1": POSITIVE}, KnownMoments, _formulas, is_open_ended=True)]

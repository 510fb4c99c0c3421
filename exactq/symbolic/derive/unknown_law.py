"""A service law that is not named: which moments it can have, and a law to stand in for it.

Numbers m₁, m₂, … are the moments of a law on [0, ∞) exactly if, in Stieltjes's continued fraction
Σ mₙxⁿ = 1/(1 − a₁x/(1 − a₂x/…)), every aₙ is positive up to any that is 0, which ends the fraction.
The aₙ are ratios of Hankel determinants.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy

from exactq.core.errors import InputError
from exactq.symbolic.derive import inert, numeric, size_limits
from exactq.symbolic.derive.domain import Condition
from exactq.symbolic.derive.rational_functions import Field, Series
from exactq.symbolic.sympy_text import Expression

if TYPE_CHECKING:
    from exactq.symbolic.derive.work import Work

STAND_IN = "erlang(2, 2/m1)"  # wherever the formula needs more of the law than its moments
_NO_LAW = "no law has these moments"


def _remainder(series: Series) -> Series:
    """The g in series/series[0] = 1/(1 − x·g). It begins with the next coefficient."""
    return Series(((series * 0 - series[0]) / series).coefficients[1:])


def require_a_law(work: Work, moments: Sequence[Expression]) -> None:
    """Assume that some law has these first moments, of which the first is above 0."""
    field = Field(*moments)
    rest = _remainder(Series([field.one, *map(field.of, moments)]))
    while len(rest) > 1:
        rest = _remainder(rest)
        size = _signed_part(work, field.factored(rest[0]))
        if len(rest) == 1:
            work.require(0, size, InputError(_NO_LAW), "<=")
        elif not work.domain.assume(Condition.of(0, "<", size)):
            for each in rest.coefficients:
                work.require(_signed_part(work, field.factored(each)), 0, InputError(_NO_LAW), "=")
            return


def _signed_part(work: Work, product: Expression) -> Expression:
    """The product, with each factor whose sign is proved replaced by that sign."""
    factors = sympy.Mul.make_args(product)
    return sympy.Mul(
        *(1 if work.is_less(0, x) else -1 if work.is_less(x, 0) else x for x in factors)
    )


class UnknownLaw:
    def __init__(self, work: Work) -> None:
        self._work = work
        self.order = 1  # of the highest moment in the formula
        self.integrals: dict[str, int] = {}  # the names of Ferreira's C(n), with their orders
        self._tied: list[Expression] = []  # the moments up to the last that the user's values name

    def moments(self, order: int) -> list[Expression]:
        """m1 to this order. Those that the user's values name are made to fit some law."""
        work, orders = self._work, range(1, order + 1)
        moments = [work.real(f"m{n}", above=0) for n in orders]
        tied = max((n for n in orders if work.given.has(f"m{n}")), default=1)
        self.order = max(self.order, order)
        if tied > len(self._tied):
            self._tied = moments[:tied]
            require_a_law(work, self._tied)
        return moments

    def integral(self, n: int) -> Expression:
        symbol = self._work.fresh(f"C{n}", real=True)
        self.integrals[symbol.name] = n
        return symbol

    def moments_at(self, point: numeric.Point) -> list[Expression]:
        """Those of one law, which begin with the moments that are tied to the point."""
        symbols = self._work.given.symbols
        values = {symbols[name]: numeric.rational(value) for name, value in point.items()}
        tied = [size_limits.substituted(each, values) for each in self._tied]
        if len(tied) == self.order:
            return tied
        field = Field(*tied)
        rest, fraction = Series([field.one, *map(field.of, tied)]), []
        while len(rest) > 1 and rest[0]:
            rest = _remainder(rest)
            fraction.append(rest[0])
        fraction += [fraction[0] * n / 3 for n in range(len(fraction), self.order)]
        x = field.variable(self.order)
        series = one = x * 0 + 1
        for coefficient in reversed(fraction):
            series = one / (one - x * series * coefficient)
        return [field.factored(each) for each in series.coefficients[1:]]

    def meanings(self) -> dict[str, Expression]:
        """H, G and Ferreira's integrals for the law `STAND_IN`."""
        work = self._work
        t, arrivals, rate = work.fresh("t"), work.given.value("lambda"), 2 / self._tied[0]
        tail = (1 + rate * t) * sympy.exp(-rate * t)
        empty = sympy.exp(-arrivals * (2 - (2 + rate * t) * sympy.exp(-rate * t)) / rate)
        return {
            "H(x)": sympy.Lambda(t, (rate / (rate + t)) ** 2),
            "G(x)": sympy.Lambda(t, 1 - tail),
            **{
                name: inert.Integral((-t) ** n * arrivals * tail * empty, (t, 0, sympy.oo))
                for name, n in self.integrals.items()
            },
        }

"""A customer's wait or sojourn, which may be 0. Its cdf and its quantiles follow from its tail."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cache

from flint import fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real
from exactq.core.method import (
    INFINITE,
    Goal,
    Method,
    Noted,
    Plan,
    Value,
    complement,
    degenerate,
    transformed,
)
from exactq.laws.plan_values import compare, product, scalar_at
from exactq.laws.quantile import continuous_quantile
from exactq.laws.time import TimeDistribution

_ZERO = fmpq(0)


class CustomerTime(TimeDistribution):
    """A finite time whose cdf, from its jump at 0 on, is continuous and strictly increasing."""

    @abstractmethod
    def typical(self) -> Real:
        """A time above 0, at which the search for a quantile starts."""

    def cdf(self, t: Real) -> Plan:
        return transformed(self.sf(t), complement)

    def quantile(self, p: Real) -> Plan:
        if not p or p == 1:
            return degenerate(INFINITE if p else _ZERO)
        is_zero = cache(lambda: compare(self.sf(_ZERO), 1 - p) <= 0)

        def past_the_jump(method: Method) -> Method:
            def run(goal: Goal) -> Value | Noted:
                return _ZERO if is_zero() else method.run(goal)

            return method._replace(run=run)

        return list(map(past_the_jump, continuous_quantile(self, p, self.typical())))


class Diluted(CustomerTime):
    """A time that counts for a share of the customers, above 0. For the others it is 0."""

    def __init__(self, law: TimeDistribution, share: Plan) -> None:
        self._law, self._share = law, share

    def typical(self) -> Real:
        return self._law.typical() if isinstance(self._law, CustomerTime) else fmpq(1)

    def sf(self, t: Real) -> Plan:
        return product(self._law.sf(t), self._share)

    def cdf(self, t: Real) -> Plan:
        # The law's cdf may be much cheaper than every digit of its tail.
        longer = transformed(self._law.cdf(t), complement)
        return transformed(product(longer, self._share), complement)

    def has_moment(self, order: int) -> bool:
        return self._law.has_moment(order)

    def moment(self, order: int) -> Plan:
        return product(self._law.moment(order), self._share) if order else super().moment(0)

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        share = scalar_at(self._share, goal)
        return [fmpq(1), *(share * moment for moment in self._law.moments(order, goal)[1:])]

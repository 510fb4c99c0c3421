"""Exponential service, where a birth–death chain gives the same laws by other methods."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real
from exactq.core.method import Goal, Plan, Value
from exactq.laws.time import TimeLaw


class WithChain(TimeLaw):
    """A busy period with the methods of its chain and those for general service, side by side."""

    def __init__(self, chain: TimeLaw, general: TimeLaw) -> None:
        self._chain, self._general = chain, general

    def has_moment(self, order: int) -> bool:
        return self._general.has_moment(order)

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        return self._general.moments(order, goal)

    def moment(self, order: int) -> Plan:
        return self._general.moment(order)

    def _from_moments(self, order: int, combine: Callable[[Sequence[Scalar]], Value]) -> Plan:
        return self._general._from_moments(order, combine)

    def finite_probability(self) -> Plan:
        return self._chain.finite_probability()

    def cdf(self, t: Real) -> Plan:
        return [*self._chain.cdf(t), *self._general.cdf(t)]

    def sf(self, t: Real) -> Plan:
        return [*self._chain.sf(t), *self._general.sf(t)]

    def lst(self, s: Real) -> Plan:
        return [*self._chain.lst(s), *self._general.lst(s)]

    def pdf(self, t: Real) -> Plan:
        return self._chain.pdf(t)

    def quantile(self, p: Real) -> Plan:
        return self._chain.quantile(p)

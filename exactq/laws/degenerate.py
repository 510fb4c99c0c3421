"""The two laws with no randomness: what is over at once, and what never ends."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real
from exactq.core.method import INFINITE, Goal, Plan, degenerate
from exactq.laws.count import CountLaw
from exactq.laws.time import TimeLaw


class _Sure(TimeLaw):
    ends: bool

    def has_moment(self, order: int) -> bool:
        return self.ends

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        return [fmpq(n == 0) for n in range(order + 1)]

    def moment(self, order: int) -> Plan:
        return degenerate(fmpq(0)) if order and self.ends else super().moment(order)

    def finite_probability(self) -> Plan:
        return degenerate(fmpq(self.ends))

    def cdf(self, t: Real | int) -> Plan:
        return self.finite_probability()

    def sf(self, t: Real | int) -> Plan:
        return degenerate(fmpq(not self.ends))

    def pdf(self, t: Real) -> Plan:
        return degenerate(INFINITE if self.ends and not t else fmpq(0))

    def lst(self, s: Real) -> Plan:
        return self.finite_probability()

    def quantile(self, p: Real) -> Plan:
        return degenerate(fmpq(0) if self.ends or not p else INFINITE)


class Instant(_Sure):
    """The passage from a state to itself."""

    ends = True


class Never(_Sure, CountLaw):
    """A passage that a zero rate blocks, and the number served in it."""

    ends = False

    def pmf(self, n: int) -> Plan:
        return self.finite_probability()

    def pgf(self, z: Real) -> Plan:
        return self.finite_probability()

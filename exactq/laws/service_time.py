"""One service time: the busy period if nobody joins, and the sojourn if nobody waits."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar, dyadic
from exactq.core.errors import UndefinedError
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import INFINITE, Goal, Method, Plan, Value, degenerate
from exactq.laws.quantile import continuous_quantile
from exactq.laws.service.abilities import Service
from exactq.laws.time import TimeLaw


class ServiceTime(TimeLaw):
    def __init__(self, law: Service) -> None:
        self.law = law

    def has_moment(self, order: int) -> bool:
        return self.law.has_moment(order)

    def moments(self, order: int, goal: Goal) -> list[Scalar]:
        return self.law.moments(order)

    def moment(self, order: int) -> Plan:
        if order == 1 and self.has_moment(1):
            return degenerate(self.law.mean)
        return super().moment(order)

    def variance(self) -> Plan:
        return super().variance() if self.law.fixed_time is None else degenerate(fmpq(0))

    def _shape(self, name: str, order: int, combine: Callable[[Sequence[Scalar]], Value]) -> Plan:
        # Only rationals can show that a central moment is zero.
        return TimeLaw._shape(ServiceTime(self.law.standardized()), name, order, combine)

    def cdf(self, t: Real) -> Plan:
        return degenerate(lambda: self.law.tails(t)[0])

    def sf(self, t: Real) -> Plan:
        return degenerate(lambda: self.law.tails(t)[1])

    def pdf(self, t: Real) -> Plan:
        if self.law.fixed_time is not None:
            raise UndefinedError("the busy period has no density: it has one possible length")
        return degenerate(lambda: finite_or_not(self.law.density(t)))

    def quantile(self, p: Real) -> Plan:
        law = self.law
        if p == 0:
            return degenerate(fmpq(0))
        if p == 1:
            longest = law.longest()
            return degenerate(INFINITE if longest is None else longest)
        if closed_form := law.quantile(p):
            return closed_form
        return continuous_quantile(self, p, dyadic(ball(law.mean)) if law.has_moment(1) else p)

    def lst(self, s: Real) -> Plan:
        if s == 0 or self.law.end == 0:
            return degenerate(fmpq(1))
        return [
            Method(
                "formula",
                lambda goal: self.law.weights(scalar(s), 1)[0],
                lambda goal: self.law.weights_cost(1, goal.bits),
                stands_in=True,
            )
        ]

    def finite_probability(self) -> Plan:
        return degenerate(fmpq(1))


def finite_or_not(density: arb) -> Value:
    """A density, which a law gives as an exact infinity where it is unbounded."""
    return INFINITE if density == arb.pos_inf() else density

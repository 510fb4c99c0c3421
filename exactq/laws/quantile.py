"""Quantiles of a duration whose cdf is continuous and strictly increasing."""

from __future__ import annotations

from flint import arb, fmpq

from exactq.core.arithmetic import dyadic
from exactq.core.exact import Real, ball
from exactq.core.method import Goal, Method, Plan
from exactq.core.precision import approximate
from exactq.laws.time import TimeDistribution
from exactq.numerics.roots import increasing_root

_EVALUATIONS = 30  # about how many the search needs


def continuous_quantile(law: TimeDistribution, p: Real, guess: Real) -> Plan:
    """The t with cdf(t) = p, by each method of the cdf. The caller has checked that one exists."""
    # The smaller of cdf and sf keeps its relative accuracy, and its logarithm is nearly straight.
    upper = p > fmpq(1, 2)
    side, level = (law.sf, 1 - p) if upper else (law.cdf, p)

    def by(name: str | None) -> Method:
        def methods(t: Real) -> Plan:
            return [m for m in side(t) if name in (None, m.name) or m.stands_in]

        def run(goal: Goal) -> arb:
            def excess(t: arb) -> arb:
                ratio = approximate(methods(dyadic(t)), goal.bits + 16) / ball(level)
                if ratio.is_zero():  # before the law's first atom
                    return arb(-goal.bits)
                return -ratio.log() if upper else ratio.log()

            return increasing_root(excess, ball(guess), goal.bits)

        def cost(goal: Goal) -> float:
            return _EVALUATIONS * min(method.cost(goal) for method in methods(guess))

        # The search visits times far apart, so it may use every method unless one is named.
        return Method(name or "root", run, cost, by_name_only=name is not None)

    return [by(None), *(by(name) for name in {m.name: None for m in side(guess)})]

"""The number served in an M/M/1 busy period: the ballot law."""

from __future__ import annotations

import math

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real
from exactq.core.limits import watched
from exactq.core.method import Goal, Method, Near, Plan, Value, degenerate, formula
from exactq.numerics.discrete import binomial_at_least, binomial_pmf
from exactq.numerics.special import binomial_term
from exactq.queues.birth_death.chains import ZERO, Chain
from exactq.queues.birth_death.recursion import Number
from exactq.queues.birth_death.served import Served
from exactq.queues.mm1.walk import Walk

_MAX_SUMMED_STATES = 200


def ends_with(walk: Walk, start: int, n: int) -> Scalar:
    """P(n are served), for n ≥ start."""
    events = 2 * n - start
    p, q = walk.step_chances(events)
    return fmpq(start, events) * binomial_term(events, q, p, n)


def ends_after(walk: Walk, start: int, n: int) -> Scalar:
    """P(n < the number served < ∞), for n ≥ start and λ > 0."""
    events = 2 * n - start
    p, q = walk.stable().step_chances(8 * events)  # a sum costs more than a product
    if isinstance(p, fmpq):
        total: Scalar = fmpq(1)
        for k in watched(range(n - start - 1, -1, -1)):  # Horner's rule on the terms' ratios
            m = 2 * k + start
            total = 1 + total * (p * q * fmpq(m * (m + 1), (k + 1) * (k + start + 1)))
        return walk.chance_to_fall(start) * (1 - q**start * total)
    q = arb(q)
    # By reflection: the walk is above −start after the events, and has not come back up there.
    if walk.up == walk.down and start <= _MAX_SUMMED_STATES:
        return sum((binomial_pmf(events, p, q, n - k) for k in range(start)), arb(0))
    lasting = binomial_at_least(events, p, q, n - start + 1)
    return walk.chance_to_fall(start) * (lasting - _came_back_up(p, q, start, n))


def _came_back_up(p: arb, q: arb, start: int, n: int) -> arb:
    return (q / p) ** start * binomial_at_least(2 * n - start, p, q, n + 1)


class NumberServed(Served):
    def __init__(self, chain: Chain, walk: Walk, start: int) -> None:
        # The engine does one step down; the steps are independent, so `start` is a power.
        super().__init__(chain, 1)
        self.walk, self.steps = walk, start

    def generating(self, *arguments: Number) -> Number:
        return super().generating(*arguments) ** self.steps

    def pgf(self, z: Real) -> Plan:
        return self.walk.fall_transform(self.steps, ZERO, z)

    def pmf(self, n: int) -> Plan:
        if n < self.steps or not self.walk.up:
            return degenerate(fmpq(n == self.steps))
        return formula(lambda: ends_with(self.walk, self.steps, n))

    def cdf(self, n: int) -> Plan:
        walk, start = self.walk, self.steps
        if n < start or not walk.up:
            return degenerate(fmpq(n >= start))

        def run(goal: Goal) -> Value:
            limit, rest = walk.chance_to_fall(start), ends_after(walk, start, n)
            if isinstance(rest, fmpq):
                return limit - rest
            if 2 * rest < limit:
                return Near(limit, -rest, -1)
            p, q = map(arb, walk.step_chances(math.inf))
            return binomial_at_least(2 * n - start, q, p, n) + _came_back_up(p, q, start, n)

        return [Method("formula", run)]

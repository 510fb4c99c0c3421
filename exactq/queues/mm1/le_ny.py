"""The busy-period series of Le Ny, Rubino and Sericola (1991), in mpmath's interval arithmetic.

Events come at the rate λ + μ, and cat(k) is the probability that the busy period has 2k + start
of them. Expression (4) sums over the events by t, and is cut at K by the bound (3). Expression
(6) sums over k, and is cut at R by the bound (5). One loop runs both, and the first to meet its
bound wins. The paper takes start = 1, where cat(k) has the k-th Catalan number as its factor.
"""

from __future__ import annotations

import math

from flint import ctx

from exactq.core.arithmetic import magnitude, rough, working_precision
from exactq.core.exact import Real, ball, key_of
from exactq.core.method import Goal, Method, Near, Noted, Value, complement, operations
from exactq.numerics.geometric_tail import geometric_tail
from exactq.numerics.intervals import Interval, PoissonWeights, as_arb, interval, is_checked, up_to
from exactq.numerics.uniformization import uniformized_steps
from exactq.queues.birth_death.passage import Curve
from exactq.queues.mm1.walk import RARELY_CHEAPEST, Walk

_TERM_SECONDS = 80e-6  # what mpmath's intervals cost for one term, at any precision


class PassageTerms:
    """cat(0), cat(1), … and their running sums. They do not depend on t, so a curve shares them."""

    def __init__(self, up: Real, down: Real, start: int) -> None:
        p, q = interval(up / (up + down)), interval(down / (up + down))
        self.start, self.pq = start, p * q
        self.terms, self.sums = [q**start], [q**start]

    def at(self, k: int) -> tuple[Interval, Interval]:
        """cat(k), and the sum up to it."""
        while len(self.terms) <= k:
            self.terms.append(self.terms[-1] * self._ratio(len(self.terms) - 1))
            self.sums.append(self.sums[-1] + self.terms[-1])
        return self.terms[k], self.sums[k]

    def within(self, events: int) -> Interval:
        """The probability that the passage takes at most this many events."""
        if events < self.start:
            return 0
        _, so_far = self.at((events - self.start) // 2)
        return so_far

    def _ratio(self, k: int) -> Interval:
        events = 2 * k + self.start
        return self.pq * (events * (events + 1)) / ((k + 1) * (k + self.start + 1))

    def rest(self, k: int, total: Interval) -> Interval:
        """A bound on the sum after cat(k): the bound (5), or a geometric one where that cancels."""
        term, so_far = self.at(k)
        # The ratios tend to 4pq, and fall for as long as they are above it.
        ratio = max(self._ratio(k).b, (4 * self.pq).b)
        plain = (total - so_far).b
        return min(plain, geometric_tail(term * ratio, ratio).b)


def series_precision(events: Real) -> working_precision:
    """Room for the rounding errors of that many terms, and of exp(−events)."""
    return working_precision(ctx.prec + 2 * max(magnitude(ball(events)), 0) + math.isqrt(ctx.prec))


def series_seconds(terms: float, goal: Goal) -> float:
    return terms * (_TERM_SECONDS + operations(30, goal.bits))


def series(curve: Curve, walk: Walk, start: int, t: Real) -> Method:
    def run(goal: Goal) -> Noted:
        with series_precision(walk.pace * t + start):
            return _sum(curve, walk, start, t, goal)

    def cost(goal: Goal) -> float:
        events = rough(ball(walk.pace * t))
        terms = max(uniformized_steps(events, goal.bits), start)
        fading = -rough(ball(4 * walk.up * walk.down / (walk.pace * walk.pace)).log()) / 2
        may_vanish = curve is Curve.PDF or (curve is Curve.SF and walk.up < walk.down)
        if fading > 1e-100 and (goal.width is not None or not may_vanish):
            terms = min(terms, (goal.bits + 2 * start) / fading + start)
        return series_seconds(terms, goal)

    return Method("series", run, cost, least_cost=RARELY_CHEAPEST)


def _sum(curve: Curve, walk: Walk, start: int, t: Real, goal: Goal) -> Noted:
    catalan = goal.reuse(
        ("catalan", key_of(*walk), start, ctx.prec), lambda: PassageTerms(*walk, start)
    )
    limit = walk.chance_to_fall(start)
    h, pace, poisson = interval(limit), interval(walk.pace), PoissonWeights(interval(walk.pace * t))
    by_4 = by_6 = density = ended = previous = interval(0)
    scale = pace if curve is Curve.PDF else interval(1)
    loosest = interval(goal.tolerance(as_arb(scale))) / scale
    for_3 = loosest / h
    k, next_term = -1, catalan.at(0)[0]
    while True:
        n = poisson.n
        if n == 2 * (k + 1) + start:
            k += 1
            term, ended = catalan.at(k)
            next_term = catalan.at(k + 1)[0]
            by_6 += term * poisson.before
            density += term * previous
        by_4 += poisson.weight * ended
        # No rest is below its first term, so the bounds need no look until one of those is small.
        if is_checked(n) and (next_term.a <= loosest or poisson.may_stop(for_3)):
            # (3): the terms after K are at most h·P(more than K events).
            rest_4 = h * (poisson.rest() + (poisson.weight if curve is Curve.PDF else 0))
            # (5): the terms after R are at most the sum of cat(k) over k > R.
            rest_6 = catalan.rest(k, h) if k >= 0 else h
            if curve is Curve.CDF:
                size = max(by_4.a, (ended - by_6).a)
            else:
                size = 1 - h + by_6 if curve is Curve.SF else pace * density
            allowed = interval(goal.tolerance(as_arb(size))) / scale
            if rest_4.b <= allowed or (k >= 0 and rest_6.b <= allowed):
                break
        previous = poisson.weight
        poisson.advance()

    uses_4 = rest_4.b <= allowed
    details: dict[str, int | str] = (
        {"expression": "(4)", "K": n} if uses_4 else {"expression": "(6)", "R": k}
    )
    if curve is Curve.PDF:
        return Noted(as_arb(pace * (density + up_to(rest_4 if uses_4 else rest_6))), details)
    value: Value = (
        as_arb(by_4 + up_to(rest_4)) if uses_4 else Near(limit, -as_arb(by_6 + up_to(rest_6)), -1)
    )
    return Noted(value if curve is Curve.CDF else complement(value), details)

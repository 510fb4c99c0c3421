"""A whole row of transition probabilities from one contour, for the points of a curve."""

from __future__ import annotations

import math
from itertools import accumulate
from operator import mul

from flint import acb, arb, fmpq

from exactq.core.arithmetic import (
    ROUGH_BITS,
    exact_power_of_two,
    magnitude,
    plus_or_minus,
    power_of_two,
    working_precision,
)
from exactq.core.exact import Real, ball
from exactq.core.method import Attempt, Goal, Method, OutOfReach, operations, prepared
from exactq.laws.exponential_mixture import CURVE_SPAN, octave_of
from exactq.numerics.contour import Rule, node_count, rule
from exactq.queues.birth_death.balance import balance_sums, every_state
from exactq.queues.birth_death.chains import Chain
from exactq.queues.birth_death.cutting import Course, window
from exactq.queues.birth_death.recursion import Steps, descent, top_pair
from exactq.queues.birth_death.spectrum import (
    complex_steps,
    gap,
    has_equilibrium,
    rounding_guard,
    time_bits,
    turning_loss,
)

_MAX_TERMS = 400_000  # states × nodes; more would fill the memory
MAX_ROW_STATES = 4096
_MAX_RETRY_BITS = 1024  # a point that is still short by then is better served alone
ROW_SHARE = 64  # about how many points share a row
_SMALL_ENTRY_BITS = 24  # a row's error is absolute, and most of its entries are well below 1


def row_top(start: int, j: int) -> int:
    """The last state of the row that holds j: the next power of 4, and at least 64."""
    return max(64, 1 << 2 * math.ceil(max(start, j).bit_length() / 2))


def with_rows(alone: Method, chain: Chain, start: int, j: int, t: Real) -> Method:
    """The contour for one state, which on a curve reads its value from a shared row."""

    def prepare(goal: Goal) -> Attempt:
        is_single = goal.shared is None or goal.shared.varying.isdisjoint({"j", "t"})
        if is_single or (goal.retry and goal.bits > _MAX_RETRY_BITS):
            return Attempt.by(alone, goal)
        # Coarse steps in the states and in the bits let many points ask for the same row.
        top = row_top(start, j)
        bits = 64 * math.ceil((goal.bits + _SMALL_ENTRY_BITS) / 64)
        octave = octave_of(t)
        key = "row", chain.key(), start, top, octave, bits
        row = goal.reuse(key, lambda: _Row(chain, start, top, exact_power_of_two(octave), bits))
        if row.seconds < math.inf:
            return Attempt(row.seconds / ROW_SHARE, lambda: row.at(j, t))
        return Attempt.by(alone, goal)

    return prepared(alone.name, prepare, alone.least_cost)


class _Row:
    """P(X(t) = j) within about 2^−bits, for every j up to `top` and t in one octave."""

    seconds = math.inf
    terms: list[tuple[acb, ...]] | None = None

    def __init__(self, chain: Chain, start: int, top: int, first: fmpq, bits: int) -> None:
        self.start, self.first = start, first
        tolerance, latest = power_of_two(-bits), ball(first) * CURVE_SPAN
        course = Course(chain, start, top, from_the_floor=True)
        try:
            self.segment, self.slack = window(
                course, latest, tolerance, finite=False, limit=MAX_ROW_STATES
            )
        except OutOfReach:
            return
        if not self.segment.is_irreducible():
            return
        self.top = min(top, self.segment.last)
        with working_precision(ROUGH_BITS + time_bits(self.segment, latest)):
            size = max(weight.upper() for weight in self._balance()).sqrt() / tolerance
            self.decay = gap(self.segment, ball(first), size.log().upper() + 2)
            needed = max(magnitude(size * (-self.decay * first).exp()), 8)
        self.count = node_count(needed, CURVE_SPAN)
        turning = turning_loss(len(self.segment.births), time_bits(self.segment, latest), needed)
        usual = rounding_guard(self.segment, latest, bits, retry=False)
        self.guard = max(usual, turning) + max(bits - needed, 0)
        work = self.count * len(self.segment.births)
        if work <= _MAX_TERMS:
            self.seconds = operations(10 * work, needed + self.guard)

    def _balance(self) -> list[arb]:
        """π(j)/π(start), for j from 0 to the top."""
        weights = self.segment.balance()[: self.top + 1]
        return [weight / weights[self.start] for weight in weights]

    def at(self, j: int, t: Real) -> arb:
        nodes = rule(self.count, CURVE_SPAN)
        with working_precision(nodes.precision + self.guard):
            if self.terms is None:
                self.terms = self._sample(nodes)
            # The variation of the modes of P(start, j) is at most √(π(j)/π(start)).
            error = plus_or_minus(self.balance[j].sqrt() * nodes.error())
            rest = nodes.at_time(self.terms[j], ball(t) / self.first) + error
            offset = rest * (-self.decay * ball(t)).exp() + plus_or_minus(self.slack)
            return self.balance[j] * self.settled + offset

    def _sample(self, nodes: Rule) -> list[tuple[acb, ...]]:
        """For each state, its terms at the nodes."""
        segment, start, self.balance = self.segment, self.start, self._balance()
        self.settled = arb(0)  # the limit of P(start, start), where it is taken out
        if has_equilibrium(segment) and not self.decay.is_zero():
            share, mass = balance_sums(segment, lambda n, _: n == start, every_state, exact=False)
            self.settled = arb(share / mass)
        steps, here = complex_steps(segment, ball(self.first)), segment.last - start
        unseen = segment.last - self.top
        to_top, above = descent(steps[:unseen]), steps[unseen:here]
        below = [(down, up) for up, down in steps[:here:-1]]
        (birth, death), top = steps[here], top_pair(segment, steps)
        shift = acb(self.decay * self.first)
        # G(start, j) = G(start, start) · (the rates from start to j) · D(j)/D(start).
        climbs = list(accumulate((up for up, _ in steps[here::-1]), mul, initial=acb(1)))
        falls = list(accumulate((down for _, down in steps[here:]), mul, initial=acb(1)))
        limits = [acb(weight * self.settled) for weight in self.balance]

        def row(z: acb, weight: acb) -> list[acb]:
            s = z - shift
            ups, escape_up = _denominators(above, s, *to_top(s, *top(s)))
            downs, escape_down = _denominators(below, s, acb(1), acb(1))
            stay = weight / (s + birth * escape_up + death * escape_down)
            lower, upper, pole = stay / downs[0], stay / ups[0], weight / s
            entries = [lower * falls[k] * downs[k] for k in range(start, 0, -1)]
            entries += [upper * climbs[k] * ups[k] for k in range(self.top - start + 1)]
            return [entry - limit * pole for entry, limit in zip(entries, limits, strict=True)]

        batches = nodes.terms(lambda batch: list(map(row, batch.points, batch.weights)))
        return list(zip(*(entries for batch in batches for entries in batch), strict=True))


def _denominators(steps: Steps, s: acb, d: acb, n: acb) -> tuple[list[acb], acb]:
    """`descend`, keeping D on arrival at each state, the nearest first; and N/D at the end."""
    kept = [d]
    for away, toward in steps:
        n = s * d + away * n
        d = toward * d + n
        kept.append(d)
    return kept[::-1], n / d

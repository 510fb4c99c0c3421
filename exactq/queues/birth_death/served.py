"""The number of services completed in a busy period of a birth–death queue."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, arb_series, fmpq_series

from exactq.core.arithmetic import Scalar, series_terms, square_root
from exactq.core.exact import Irrational, Real, ball, height
from exactq.core.limits import MAX_EXACT_BITS, MAX_STATES, watched
from exactq.core.method import Goal, Method, Plan, degenerate, operations
from exactq.laws.count import CountLaw
from exactq.queues.birth_death.chains import ZERO, Segment
from exactq.queues.birth_death.open_chains import squeeze
from exactq.queues.birth_death.passage import Passage, WayDown
from exactq.queues.birth_death.recursion import Number, no_return, steps_of, variable

_CHEAP_TERMS = 200
_TYPICAL_STATES = 64  # for the cost of a sum whose length is found as it runs


class Served(WayDown, CountLaw):
    """From `start` customers, in a chain that can reach 0 from there."""

    def _moment_series(self, segment: Segment, size: float) -> Number:
        return self.generating(segment, size, lambda x: 1 - variable(x).exp())

    def moments_cost(self, order: int, goal: Goal) -> float:
        return operations(order * (order + 50) * len(self._fate.segment.births) / 4, goal.bits)

    def pgf(self, z: Real) -> Plan:
        if not z:  # the last customer is served, at least
            return degenerate(ZERO)
        if z == 1:
            return Passage(self.chain, self.start).finite_probability()

        def at(segment: Segment, point: Real) -> Scalar:
            size = 1 if self.chain.natural_end(self.start) is not None else math.inf
            value: Scalar = self.generating(segment, size, lambda number: 1 - number, point)
            return value

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            if not cut.is_cut:
                return [at(cut, z)], [at(cut, z)]
            # What passes the cut adds at most G(|z|) reflected, less G(|z|) leaking.
            passed = at(cut.reflected(), abs(z)) - at(cut.leaking(), abs(z))
            kept = at(cut.leaking(), z)
            return [kept if z >= 0 else kept - passed], [kept + passed]

        def run(goal: Goal) -> Scalar:
            if self.chain.natural_end(self.start) is not None:
                return at(self._up_to(None), z)
            return squeeze(self._up_to, self.start, bracket, goal)[0]

        return [Method("formula", run)]

    def pmf(self, n: int) -> Plan:
        return self._from_coefficients(n, lambda terms: terms[n] if n < len(terms) else ZERO)

    def cdf(self, n: int) -> Plan:
        return self._from_coefficients(n, lambda terms: sum(terms, ZERO))

    def _from_coefficients(self, n: int, pick: Callable[[list[Scalar]], Scalar]) -> Plan:
        chain, start = self.chain, self.start
        end = chain.natural_end(start)
        servers = chain.station().servers if chain.has_abandonment() else None
        if n < min(start, servers or start):  # those in service never abandon
            return degenerate(ZERO)
        if not chain.has_abandonment():
            end = n if end is None else min(end, n)  # from above n, n services cannot empty it

        growth = n * (1 + n // _CHEAP_TERMS)  # an exact series pays for every term's length

        def of(segment: Segment) -> Scalar:
            with series_terms(n + 1):
                return pick(self.generating(segment, growth, lambda x: 1 - variable(x)).coeffs())

        def up_to(last: int) -> Segment:
            if end is None or last < end:
                return self._up_to(last)
            is_whole = end == chain.natural_end(start)
            return self._up_to(None) if is_whole else self._up_to(end).leaking()

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            kept = of(cut.leaking() if cut.is_cut else cut)
            return [kept], [kept + _chance_to_pass(cut, start)]

        def run(goal: Goal) -> Scalar:
            if end is not None:
                size = growth * end * max(height(chain.birth(start)), height(chain.death(end)))
                if size <= MAX_EXACT_BITS or end <= start + _TYPICAL_STATES:
                    return of(up_to(end))
            return squeeze(up_to, start + 16, bracket, goal)[0]

        def cost(goal: Goal) -> float:
            states = min(end or math.inf, start + _TYPICAL_STATES) + 2
            work = 10 * states * n * n.bit_length()
            return operations(work, goal.bits) if n <= MAX_STATES else math.inf

        return [Method("formula", run, cost)]

    def _up_to(self, last: int | None) -> Segment:
        return super()._up_to(last).below_traps(self.start)

    def generating(
        self, segment: Segment, size: float, one_minus_z: Callable[[Scalar], Number], z: Real = ZERO
    ) -> Number:
        """E z^served on a closed segment. `one_minus_z` gets `z` as an exact number or a ball.

        One step down has G = (μ − σ(1 − z)) / (λ + μ − λ·G above), where σ is the rate of
        services. As in Hlynka and Yan's recursion, 1 − G is kept as a fraction N/D.
        """
        services = [self.chain.service(n) for n in segment.states]
        if segment.endless:
            services[-1] = segment.deaths[-1]
        if isinstance(unit := segment.deaths[0], Irrational):  # only the rates' ratios matter
            births, deaths, services = (
                [rate / unit for rate in each]
                for each in (segment.births, segment.deaths, services)
            )
            segment = Segment(1, births, deaths, segment.top)
        steps, (*served, point) = steps_of(segment, size, *reversed(services), z)
        cost = one_minus_z(point)
        d, n = _constant_tail(segment, *steps[0], cost) if segment.endless else no_return(cost)
        carried = d
        for state, (birth, death), service in watched(
            list(zip(reversed(segment.states), steps, served, strict=True)), 1
        ):
            if state <= self.start:
                carried = (d if state == self.start else carried) * (death - service * cost)
            d, n = death * d + birth * n, service * cost * d + birth * n
            if isinstance(cost, arb_series):  # the coefficients of D and N alternate in sign
                inverse = 1 / d
                carried = carried * inverse if state <= self.start else carried
                d, n = 1 + 0 * cost, n * inverse
        return carried / d


def _constant_tail(
    segment: Segment, birth: Scalar, death: Scalar, cost: Number
) -> tuple[Number, Number]:
    """(D, N) at the foot of an M/M/1 queue, from the root of (λ + μ)G = μz + λG²."""
    excess = death - birth
    square: Number = excess * excess + 4 * birth * death * cost
    if isinstance(square, fmpq_series | arb_series):
        # The constant term is (μ − λ)² at z = 1, and (μ + λ)² at z = 0.
        lead: Number = excess if cost[0] == 0 else birth + death
        root = (square / (lead * lead)).sqrt() * lead
    else:
        root = square_root(square)
    if segment.births[-1] < segment.deaths[-1]:
        return root + excess, 2 * death * cost
    return 2 * birth + 0 * cost, root - excess


def _chance_to_pass(cut: Segment, start: int) -> arb:
    """P(a birth in the last state comes before the busy period ends)."""
    if not cut.is_cut:
        return arb(0)
    chance, back = arb(1), arb(1)
    for state, birth, death in zip(cut.states, cut.births, cut.deaths, strict=True):
        odds = ball(birth) / (ball(death) * back)
        back = 1 / (1 + odds)  # P(0 comes before the state above)
        chance *= odds * back if state >= start else 1
    return chance

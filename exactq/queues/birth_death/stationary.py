"""The stationary law of a birth–death queue, and the Erlang formulas."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from flint import arb

from exactq.core.arithmetic import Scalar
from exactq.core.errors import UndefinedError
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import watched
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Plan,
    Value,
    complement,
    degenerate,
    scalars,
    transformed,
)
from exactq.queues.birth_death.balance import Tally, balance_sums, every_state
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Segment, Station, Top
from exactq.queues.birth_death.tails import Drift, fate, slower, squeeze


def _admissions(state: int, death: Scalar) -> Scalar:
    """By detailed balance, the rate of the arrivals that bring the number present to `state`."""
    return death


class Stationary:
    """The law that an empty system settles to. All but `blocking` concern admitted customers."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._segment, drift, bound = fate(chain, 0, 0)
        self._open = bound is not None
        if drift is not Drift.DOWN:
            raise UndefinedError(
                "no stationary law exists: in the end customers arrive "
                + ("as fast as" if drift is Drift.NONE else "faster than")
                + " they leave (rho ≥ 1)"
            )
        # The states below one with no deaths are left for good.
        self._floor = max(n for n, death in enumerate(self._segment.deaths) if not death)

    def pmf(self, j: int) -> Plan:
        segment = self._segment
        if j < self._floor or (segment.top is Top.NOTHING and j > segment.last):
            return degenerate(ZERO)
        if self._open and not self.chain.reaches(0, j):
            return degenerate(ZERO)
        if not segment.endless or j <= segment.last:
            return self._ratio(lambda n, _: n == j, every_state, j)

        def geometric(at_last: Scalar) -> Scalar:
            (ratio,) = scalars([segment.births[-1] / segment.deaths[-1]], j - segment.last)
            return at_last * ratio ** (j - segment.last)

        return self._ratio(lambda n, _: n == segment.last, every_state, then=geometric)

    def mean(self) -> Plan:
        return self._ratio(lambda n, _: n, every_state)

    def queue_mean(self) -> Plan:
        return self._of_the_queue(lambda n, c, _: n - c, every_state)

    def wait_mean(self) -> Plan:
        return self._of_the_queue(lambda n, c, _: n - c, _admissions)

    def delay(self) -> Plan:
        return self._of_the_queue(lambda n, c, death: death, _admissions)

    def abandonment(self) -> Plan:
        if not self.chain.has_abandonment():
            return degenerate(ZERO)
        rate = self.chain.station().abandonment_rate
        return self._of_the_queue(lambda n, c, _: (n - c) * scalar(rate), _admissions)

    def sojourn_mean(self) -> Plan:
        if self._is_idle():
            return degenerate(1 / self.chain.death(1))
        return self._ratio(lambda n, _: n, _admissions)

    def blocking(self) -> Plan:
        chain, last = self.chain, self._segment.last
        if chain.arrival_rate is not None and not chain.arrival_rate:
            return degenerate(ZERO)
        if chain.capacity is None and chain.arrival_rate is not None and chain.may_balk:
            offered = chain.arrival_rate
            if not self._open:
                return self._ratio(lambda n, _: scalar(1 - chain.birth(n) / offered), every_state)
            return transformed(self._ratio(_admissions, lambda n, _: scalar(offered)), complement)
        if chain.capacity != last or not chain.refused_rate():
            return degenerate(ZERO)

        def refusals(state: int, death: Scalar) -> Scalar | int:
            return scalar(chain.refused_rate()) if state == last else 0

        return self._ratio(refusals, lambda n, death: death + refusals(n, death))

    def wait_cdf(self, t: Real) -> Plan:
        station = self.chain.station()
        servers = station.servers
        if servers is None or not self._has_queue(servers):
            return degenerate(ONE)
        if not t:
            return transformed(self.delay(), complement)
        segment = self._segment
        if segment.endless and segment.last <= servers:
            spare = segment.deaths[-1] - segment.births[-1]

            def decayed(delay: Scalar) -> Near:
                return Near(ONE, -delay * (-ball(spare * t)).exp(), -1)

            return self._of_the_queue(lambda n, c, death: death, _admissions, decayed)

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            done = _wait_cdfs(station, t, cut.last - servers)

            def in_time(n: int, death: Scalar) -> Scalar:
                return death * done[n - servers - 1] if servers < n <= cut.last else death

            return self._bounds(cut, in_time, _admissions)

        def run(goal: Goal) -> arb:
            last = max(segment.last, servers + 1)
            in_time, admitted = squeeze(self._up_to, last, bracket, goal)
            return in_time / admitted

        return [Method("formula", run)]

    def _is_idle(self) -> bool:
        """Whether no customer is ever offered, so that times are their limits as λ → 0."""
        if self._segment.last > self._floor or self._segment.top is not Top.NOTHING:
            return False
        if self.chain.arrival_rate is None or self.chain.arrival_rate:
            raise UndefinedError("no customer is ever admitted, so none has a time in the system")
        return True

    def _has_queue(self, servers: int) -> bool:
        return self._segment.top is not Top.NOTHING or self._segment.last > servers

    def _of_the_queue(
        self,
        weight: Callable[[int, int, Scalar], Scalar | int],
        per: Tally,
        then: Callable[[Scalar], Value] | None = None,
    ) -> Plan:
        """A weight on the states with more customers n than servers c."""
        c = self.chain.station().servers
        if c is None or not self._has_queue(c):
            return degenerate(ZERO)
        return self._ratio(lambda n, death: weight(n, c, death) if n > c else 0, per, c + 1, then)

    def _ratio(
        self,
        top: Tally,
        bottom: Tally,
        reach: int = 0,
        then: Callable[[Scalar], Value] | None = None,
    ) -> Plan:
        """Σ top·π / Σ bottom·π, for tallies that are linear above `reach`."""

        def run(goal: Goal) -> Value:
            last = max(self._segment.last, reach)
            sums: list[Scalar] | list[arb]
            if self._open:
                sums = squeeze(self._up_to, last, lambda cut: self._bounds(cut, top, bottom), goal)
            else:
                segment = self._up_to(last)
                sums = balance_sums(replace(segment, top=self._segment.top), top, bottom)
            return sums[0] / sums[1] if then is None else then(sums[0] / sums[1])

        return [Method("formula", run)]

    def _up_to(self, last: int) -> Segment:
        known = self._segment
        if last > known.last and known.top is not Top.NOTHING:
            return self.chain.segment(self._floor, self._floor, last)
        top = Top.UNKNOWN if known.endless else known.top
        return Segment(self._floor, known.births[self._floor :], known.deaths[self._floor :], top)

    def _bounds(self, cut: Segment, *tallies: Tally) -> tuple[list[Scalar], list[Scalar]]:
        """Sums without the states above the cut, and with the most that those can add."""
        low = balance_sums(cut.leaking(), *tallies, exact=False)
        if cut.top is not Top.UNKNOWN:
            return low, low
        heavier = slower(cut, self.chain.beyond(cut.last + 1))
        return low, balance_sums(heavier, *tallies, exact=False)


def _wait_cdfs(station: Station, t: Real, count: int) -> list[arb]:
    """P(the wait is at most t) behind 0, 1, … others, for `count` places in the queue.

    Behind m others, the queue moves at the rates cμ + mθ, …, cμ + θ, cμ. The number of moves by t
    is negative binomial, or Poisson if θ = 0. The customer's own patience ends the wait too.
    """
    assert station.servers is not None
    pace, impatience = ball(station.servers * station.service_rate), ball(station.abandonment_rate)
    time = ball(t)
    span = -(-impatience * time).expm1() / impatience if station.abandonment_rate else time
    term, waiting, cdfs = (-(pace + impatience) * time).exp(), arb(0), []
    for ahead in watched(range(count)):
        waiting += term
        cdfs.append(1 - waiting)
        term *= (pace + ahead * impatience) * span / (ahead + 1)
    return cdfs

"""M/M/1 with feedback in equilibrium: a customer's times over all of the visits.

With n others ahead and k visits to go, the transform of the time has the form A(k)·y(k)^n, since
each customer ahead brings an independent share of the next visit's queue (Takács, 1963).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from exactq.core.arithmetic import NATS_PER_BIT, Scalar, between, magnitude, plus_or_minus, rough
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint, watched
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Noted,
    Plan,
    Value,
    degenerate,
    operations,
    scalars,
)
from exactq.laws.count import CountDistribution
from exactq.laws.customer_time import CustomerTime
from exactq.laws.degenerate import Instant
from exactq.laws.law import Law, moments_from_series
from exactq.laws.stationary import Lossless, StationaryLaw
from exactq.laws.time import TimeDistribution
from exactq.numerics.poisson_clock import Circle, circle_size, nodes_that_matter
from exactq.queues.birth_death.chains import Servers
from exactq.queues.birth_death.stationary import ChainStationary

_VISITS_BETWEEN_CENTRINGS = 8
_HIGHEST_BOUNDING_ORDER = 20
_SPARE_BITS = 8  # a tail is often a few bits below 1

_Table = list[list[Scalar]]  # [a][b] is the coefficient of x^a·η^b


class Visits(NamedTuple):
    arrival_rate: Real
    service_rate: Real
    feedback: Real

    @property
    def load(self) -> Real:
        return self.arrival_rate / (self.service_rate * (1 - self.feedback))


class FeedbackStationary(Lossless):
    """The counts are those of `plain`, the M/M/1 queue of the services that end in a departure."""

    def __init__(self, plain: StationaryLaw, visits: Visits) -> None:
        super().__init__(visits.arrival_rate / (1 - visits.feedback), visits.load, servers=1)
        self._plain, self._visits = plain, visits

    def present(self) -> CountDistribution:
        return self._plain.present()

    def waiting(self) -> Law:
        return self._plain.waiting()

    def admitted_wait(self) -> TimeDistribution:
        return _Total(self._visits, with_service=False) if self._visits.load else Instant()

    def admitted_sojourn(self) -> TimeDistribution:
        if not self._visits.load:
            return self._plain.admitted_sojourn()
        return _Total(self._visits, with_service=True)

    def service_level(self, t: Real) -> Plan:
        """Service begins at the first visit, behind a geometric number of single services."""
        load, rate = self._visits.load, self._visits.service_rate
        return ChainStationary(Servers(load * rate, rate, 1)).service_level(t)


class _Total(CustomerTime):
    """The wait or the sojourn, summed over a customer's visits, under a load above 0."""

    def __init__(self, visits: Visits, *, with_service: bool) -> None:
        self._visits, self._with_service = visits, with_service
        self._circles: dict[tuple[int, int, int], Circle] = {}

    def typical(self) -> Real:
        arrivals, services, feedback = self._visits
        return 2 / (services * (1 - feedback) - arrivals)  # twice the mean sojourn

    def has_moment(self, order: int) -> bool:
        return True

    def sf(self, t: Real) -> Plan:
        arrivals, services, feedback = self._visits
        if not t:
            # No wait: the system is empty, and nobody arrives in a service that is not the last.
            alone = (1 - feedback) / (1 - feedback * services / (arrivals + services))
            return degenerate(
                fmpq(1) if self._with_service else 1 - (1 - self._visits.load) * alone
            )
        events = (arrivals + services) * t

        def run(goal: Goal) -> arb:
            bits = goal.bits + _SPARE_BITS
            count = circle_size(rough(scalar(events)), bits)
            circle = Circle(self._events_transform, count, bits)
            circle = self._circles.setdefault((count, bits, ctx.prec), circle)
            return 1 - circle.cdf(lambda: ball(events))

        def cost(goal: Goal) -> float:
            bits = goal.bits + _SPARE_BITS
            visits = 2 * NATS_PER_BIT * bits / max(-rough(ball(feedback).log()), 1e-150) + 1
            nodes = nodes_that_matter(rough(scalar(events)), bits)
            return operations(nodes * visits * 8, 2 * bits)

        return [Method("uniformization", run, cost)]

    def cdf(self, t: Real) -> Plan:
        """The circle grows with t, but at a late time a moment shows that the tail is nothing."""
        (by_circle,) = super().cdf(t)
        doublings = magnitude(scalar(t / self.typical())) if t else 0

        def order_for(goal: Goal) -> int | None:
            """A guess, from moments that grow about as n!²."""
            orders = range(1, _HIGHEST_BOUNDING_ORDER + 1)
            gains = ((n, n * (doublings - 2 * n.bit_length())) for n in orders)
            return next((n for n, gain in gains if gain > goal.bits + _SPARE_BITS), None)

        def run(goal: Goal) -> Value | Noted:
            if (order := order_for(goal)) is None:
                return by_circle.run(goal)
            # Markov's inequality: 0 < P(T > t) ≤ E[Tⁿ]/tⁿ.
            most = self.moments(order, goal)[order] / ball(t) ** order
            return Near(fmpq(1), -between(fmpq(0), most), -1)

        def cost(goal: Goal) -> float:
            order = order_for(goal)
            return by_circle.cost(goal) if order is None else self.moments_cost(order, goal)

        return [by_circle._replace(run=run, cost=cost)]

    def _events_transform(self, z: acb, tolerance: arb) -> acb:
        """E[z^E] for |z| < 1, where E arrivals and services happen during the time."""
        arrivals, services, feedback = self._visits
        up, down = (acb(ball(rate / (arrivals + services))) for rate in (arrivals, services))
        stays, leaves, load = (acb(ball(x)) for x in (feedback, 1 - feedback, self._visits.load))
        timed_up, timed_down = z * up, z * down
        ahead, factor, total, moved = acb(1), acb(1), acb(0), arb(0)
        # The visits still to come add factor·R(ahead), where |R| ≤ 1 on the unit disc.
        while tolerance < abs(factor).lower():
            checkpoint()
            for _ in range(_VISITS_BETWEEN_CENTRINGS):
                service = timed_down / (1 - timed_up * ahead)
                factor *= service if self._with_service else down / (1 - up * ahead)
                ahead = service * (leaves + stays * ahead)
                total += factor / (1 - load * ahead)
                factor *= stays
            # Complex balls widen as they turn, so start again from their centres.
            # By Cauchy's estimate, |R′(y)| ≤ 1/(1 − |y|).
            if abs(ahead) < 1:
                moved += factor.rad() + abs(factor) * ahead.rad() / (1 - abs(ahead))
                ahead, factor = ahead.mid(), factor.mid()
        unseen = plus_or_minus(abs(factor) + moved)
        return total * leaves * (1 - load) + acb(unseen, unseen)

    def moments_cost(self, order: int, goal: Goal) -> float:
        return operations(order**4 / 2, goal.bits + 4 * order * order)

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        """From g[i][j], the coefficient of x^j in the mean of A·(y − 1)^i, which is 0 for j < i."""
        feedback, load = scalars([self._visits.feedback, self._visits.load], order**3)
        steps = self._one_visit(order)
        g: _Table = [[fmpq(0)] * (order + 1) for _ in steps]
        for j in range(order + 1):
            for i in reversed(range(j + 1)):
                checkpoint()
                step = steps[i]
                # g[i][j] is still 0 here, and is solved for.
                again = (step[j - m][b] * g[b][m] for m in range(j + 1) for b in range(m + 1))
                known = (1 - feedback) * step[j][0] + feedback * sum(again, fmpq(0))
                g[i][j] = known / (1 - feedback * step[0][i])
        odds = load / (1 - load)
        series = [sum((g[i][j] * odds**i for i in range(j + 1)), fmpq(0)) for j in range(order + 1)]
        return moments_from_series(series, order)

    def _one_visit(self, order: int) -> list[_Table]:
        """For each i, the series of own(η)·φ(η)^i, where a visit takes η = y − 1 to φ(η).

        φ = (x + (λ + μP)η)/(μ − x − λη), and own = μ/(μ − x − λη), or μ/(μ − λη) for the wait.
        """
        arrivals, services, feedback = scalars(self._visits, order**3)
        places = [(a, b) for a in range(order + 1) for b in range(order + 1 - a)]

        def blank() -> _Table:  # the index −1 reads a 0
            return [[fmpq(0)] * (order + 2) for _ in range(order + 2)]

        own = blank()
        for a, b in places:
            timed = own[a - 1][b] if self._with_service else fmpq(0)
            own[a][b] = (timed + arrivals * own[a][b - 1]) / services + int(a == b == 0)
        tables = [own]
        for _ in watched(range(order), 1):
            old, new = tables[-1], blank()
            for a, b in places:
                above = old[a - 1][b] + (arrivals + services * feedback) * old[a][b - 1]
                new[a][b] = (above + new[a - 1][b] + arrivals * new[a][b - 1]) / services
            tables.append(new)
        return tables

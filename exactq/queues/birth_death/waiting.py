"""The wait and the sojourn in a birth–death queue: a mixture over the place where one joins."""

from __future__ import annotations

import math

from flint import arb, ctx

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import watched
from exactq.core.method import Goal, Method, Plan, SharedWork, degenerate, formula, operations
from exactq.laws.customer_time import CustomerTime
from exactq.laws.plan_values import scalar_at
from exactq.numerics.geometric_tail import geometric_tail
from exactq.queues.birth_death.chains import ONE, Segment, Top
from exactq.queues.birth_death.equilibrium import ADMISSIONS, Equilibrium, Summed, Weight
from exactq.queues.birth_death.open_chains import Bracket, slower, squeeze
from exactq.queues.birth_death.queue_positions import PlaceMoments, PlaceTails, moment_bound


class ChainTime(Summed, CustomerTime):
    """A time of the admitted customers, or of the served. It is not a wait where nobody waits."""

    def __init__(self, equilibrium: Equilibrium, *, with_service: bool, served: bool) -> None:
        super().__init__(equilibrium, equilibrium.services() if served else ADMISSIONS)
        self._chain, self._with_service, self._served = equilibrium.chain, with_service, served
        # What does not depend on t is computed once for the search of a quantile.
        self._keep = SharedWork().reuse

    def typical(self) -> Real:
        return 1 / self._chain.station().service_rate

    def _servers(self) -> int:
        servers = self._chain.server_count()
        assert servers is not None
        return servers

    def power(self, order: int) -> Weight:
        if order == 1 and not self._served:  # Little's law, which needs no more of the servers
            first = 0 if self._with_service else self._servers()
            return Weight(lambda n, _: max(n - first, 0), first)
        station, flow = self._chain.station(), self.per.tally
        if not self.equilibrium.has_queue():  # a sojourn is one service
            mean = 1 / station.service_rate
            return Weight(lambda n, death: death * math.factorial(order) * scalar(mean) ** order)
        servers = self._servers()
        # With abandonment each place brings a new denominator. Without, an endless sum is exact.
        size = order * (self._places(order) if station.abandonment_rate else 1)

        def table() -> PlaceMoments:
            return PlaceMoments(
                station, order, size, with_service=self._with_service, served=self._served
            )

        def tally(n: int, death: Scalar) -> Scalar:
            return flow(n, death) * self._keep((order, ctx.prec), table)(max(n - servers, 0))

        def bound(n: int, death: Scalar) -> Scalar:
            return death * moment_bound(n - servers, order, scalar(station.service_rate))

        return Weight(tally, servers + 1, order, bound)

    def variance(self) -> Plan:
        self._chain.station()  # so that rates that show no servers are refused before any work
        return super().variance()

    def _places(self, order: int) -> float:
        """About how many places a moment visits; infinity where its sum cannot be exact."""
        if self.equilibrium.is_open:
            return math.inf
        return max(self.equilibrium.segment.last - self._servers(), 0) + order

    def moments_cost(self, order: int, goal: Goal) -> float:
        if order <= 2:
            return 0.0
        return operations(4 * order * (self.equilibrium.segment.last + order), goal.bits)

    def _delay(self) -> Plan:
        servers, flow = self._servers(), self.per.tally
        queued = Weight(
            lambda n, death: flow(n, death) if n > servers else 0, servers + 1, 1, ADMISSIONS.tally
        )
        return self.equilibrium.ratio(queued, self.per)

    def sf(self, t: Real) -> Plan:
        if not t:
            return degenerate(ONE) if self._with_service else self._delay()
        if not self.equilibrium.has_queue():
            rate = self._chain.station().service_rate
            return formula(lambda: ball(-rate * t).exp())
        if self._is_geometric():
            return [Method("formula", lambda goal: self._exponential_tail(t, goal))]
        return self._mixture(lambda cut: self._bracket(cut, t))

    def cdf(self, t: Real) -> Plan:
        is_finite = self.equilibrium.segment.top is Top.NOTHING
        if not t or is_finite or not self.equilibrium.has_queue() or self._is_geometric():
            return super().cdf(t)

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            """A far tail may need many more places than its complement does."""
            (longer, everyone), (_, at_most) = self._bracket(cut, t)
            return [everyone - longer, everyone], [at_most - longer, at_most]

        return self._mixture(bracket)

    def _is_geometric(self) -> bool:
        """Whether the rates are the same in every state in which all the servers are busy."""
        segment, servers = self.equilibrium.segment, self._chain.station().servers
        return segment.endless and servers is not None and segment.last <= servers

    def _exponential_tail(self, t: Real, goal: Goal) -> arb:
        """With a geometric queue, a wait above 0 is exponential at the rate cμ − λ."""
        segment, rate = self.equilibrium.segment, self._chain.station().service_rate
        delay = self._keep(("delay", ctx.prec), lambda: arb(scalar_at(self._delay(), goal)))
        spare = segment.deaths[-1] - segment.births[-1]
        if not self._with_service:
            return delay * ball(-spare * t).exp()
        # P(wait + service > t) = exp(−μt) + delay·μ·∫ exp(−μu − spare·(t − u)) du over [0, t].
        gap = abs(spare - rate)
        span = -ball(-gap * t).expm1() / ball(gap) if gap else ball(t)
        later = delay * ball(rate) * span * ball(-min(spare, rate) * t).exp()
        return ball(-rate * t).exp() + later

    def _mixture(self, bracket: Bracket) -> Plan:
        """The ratio of the two flows that are bracketed, from as many places as they need."""
        servers = self._servers()

        def up_to(last: int) -> Segment:
            return self._keep(
                ("segment", last), lambda: self._chain.segment(servers, servers, last)
            )

        def run(goal: Goal) -> arb:
            last = max(self.equilibrium.segment.last, servers + 1)
            part, everyone = squeeze(up_to, last, bracket, goal)
            return part / everyone

        return [Method("formula", run)]

    def _bracket(self, cut: Segment, t: Real) -> tuple[list[Scalar], list[Scalar]]:
        """The flow of those whose time passes t, and the whole flow, in the unit π(c).

        The first pair leaves out the places past the cut, and the second adds the most they can.
        """
        weights = self._keep(("weights", cut.last, ctx.prec), cut.balance)
        unqueued = self._keep(("unqueued", ctx.prec), self._unqueued_flow)
        tails = PlaceTails(self._chain.station(), t, len(weights) - 1)
        pace = tails.rates[0]
        # For each place, the flow that joins there, and the part of it whose time passes t.
        flows = [
            w * (pace if self._served else r) for w, r in zip(weights, tails.rates, strict=False)
        ]
        flows[0], served = unqueued, [unqueued, *(w * pace for w in weights[1:])]
        parts = [f * p for f, p in zip(flows, tails.waiting(served=self._served), strict=True)]
        if self._with_service:
            parts = [p + f * h for p, f, h in zip(parts, served, tails.in_service(), strict=True)]
        longer, everyone = sum(parts, arb(0)), sum(flows, arb(0))
        if not cut.is_cut:
            return [longer, everyone], [longer, everyone]
        # Past the cut, admissions fall by the factor r at least, and P(past t) grows by g at most.
        r, g = ball(self._keep(("fall", cut.last), lambda: self._fall(cut))), tails.growth()
        next_flow = weights[-1] * ball(cut.births[-1])
        rest = later = geometric_tail(next_flow, r)
        if r * g < 1:
            chance = parts[-1] / (weights[-1] * tails.rates[-2])
            later = rest.min(geometric_tail(next_flow * chance * g, r * g))
        return [longer, everyone], [longer + later, everyone + rest]

    def _unqueued_flow(self) -> arb:
        """The rate of the arrivals who find a server free, in the unit π(c)."""
        servers = self._servers()
        known, flow = self.equilibrium.up_to(servers), arb(0)
        for n in watched(range(1, servers + 1)):
            flow = (flow / ball(known.births[n - 1]) + 1) * ball(known.deaths[n])
        return flow

    def _fall(self, cut: Segment) -> Real:
        """At least birth(n)/death(n) for every n past the cut, and below 1."""
        known = self.equilibrium.segment
        tail = known if known.endless else slower(self._chain, cut)
        return tail.births[-1] / tail.deaths[-1]

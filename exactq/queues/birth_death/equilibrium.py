"""Means in the stationary law of a birth–death chain, as ratios of sums in its weights π."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from exactq.core.arithmetic import Scalar
from exactq.core.errors import UnstableError
from exactq.core.exact import scalar
from exactq.core.method import Goal, Method, Plan
from exactq.laws.law import Law
from exactq.queues.birth_death.balance import Tally, balance_sums, every_state
from exactq.queues.birth_death.chains import ONE, Chain, Segment, Top
from exactq.queues.birth_death.open_chains import Drift, fate, slower, squeeze


class Weight(NamedTuple):
    """A tally that is not negative, with what is known of it above the state `reach`.

    There it is a polynomial of this degree, if the rates are constant. If they are not, it is at
    most `bound`, which is such a polynomial or that times the death rate; by default, itself.
    """

    tally: Tally
    reach: int = 0
    degree: int = 1
    bound: Tally | None = None

    def bounded_above(self, last: int) -> Tally:
        bound = self.bound or self.tally
        return lambda n, death: self.tally(n, death) if n <= last else bound(n, death)


TIME = Weight(every_state)
# By detailed balance, the rate of the arrivals that bring the number present to n is death(n)·π(n).
ADMISSIONS = Weight(lambda n, death: death)


class Equilibrium:
    """The law that an empty system settles to."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.segment, drift = fate(chain, 0, 0)
        self.is_open = self.segment.is_cut
        if drift is not Drift.DOWN:
            raise UnstableError(
                "no stationary law exists: in the end customers arrive "
                + ("as fast as" if drift is Drift.NONE else "faster than")
                + " they leave (rho ≥ 1)"
            )
        # The states below one with no deaths are left for good.
        self.floor = max(n for n, death in enumerate(self.segment.deaths) if not death)

    def reaches(self, state: int) -> bool:
        """Whether this state, or a higher one, has a probability above 0."""
        if self.is_open:
            return self.chain.reaches(0, state)
        return self.segment.endless or state <= self.segment.last

    def has_queue(self) -> bool:
        servers = self.chain.server_count()
        return servers is not None and self.reaches(servers + 1)

    def services(self) -> Weight:
        """The rate at which services end. Above c, a death rate past that of c is abandonment."""
        chain = self.chain
        servers = chain.server_count()
        if servers is None or not chain.may_abandon() or not self.has_queue():
            return ADMISSIONS
        all_busy = chain.death(servers)

        def tally(n: int, death: Scalar) -> Scalar:
            return death if n <= servers else scalar(min(chain.death(n), all_busy))

        return Weight(tally, servers + 1, bound=ADMISSIONS.tally)

    def ratio(self, top: Weight, bottom: Weight) -> Plan:
        return [Method("formula", lambda goal: self.ratios([top], bottom, goal)[0])]

    def ratios(self, tops: Sequence[Weight], bottom: Weight, goal: Goal) -> list[Scalar]:
        """Σ top·π / Σ bottom·π for each of the tops."""
        weights = [*tops, bottom]
        last = max(self.segment.last, *(weight.reach for weight in weights))
        degree = max(weight.degree for weight in weights)
        tallies = [weight.tally for weight in weights]

        def bracket(cut: Segment) -> tuple[list[Scalar], list[Scalar]]:
            """Sums without the states above the cut, and with the most that those can add."""
            low = balance_sums(cut.leaking(), *tallies, exact=False)
            if not cut.is_cut:
                return low, low
            heavier = slower(self.chain, cut)
            bounds = [weight.bounded_above(cut.last) for weight in weights]
            return low, balance_sums(heavier, *bounds, exact=False, degree=degree)

        sums: Sequence[Scalar]
        if self.is_open:
            sums = squeeze(self.up_to, last, bracket, goal)
        else:
            closed = replace(self.up_to(last), top=self.segment.top)
            sums = balance_sums(closed, *tallies, degree=degree)
        return [total / sums[-1] for total in sums[:-1]]

    def up_to(self, last: int) -> Segment:
        """The states from the floor to `last` at least, or to the chain's end."""
        known = self.segment
        if last > known.last and known.top is not Top.NOTHING:
            return self.chain.segment(self.floor, self.floor, last)
        top = Top.UNKNOWN if known.endless else known.top
        return Segment(self.floor, known.births[self.floor :], known.deaths[self.floor :], top)


class Summed(Law):
    """A law whose moments are ratios of sums. A chain that drifts down has them all."""

    def __init__(self, equilibrium: Equilibrium, per: Weight) -> None:
        self.equilibrium, self.per = equilibrium, per

    @abstractmethod
    def power(self, order: int) -> Weight:
        """The weight whose sum, over that of `per`, is the moment of this order above 0."""

    def has_moment(self, order: int) -> bool:
        return True

    def moment(self, order: int) -> Plan:
        if order == 0:
            return super().moment(order)
        (method,) = self.equilibrium.ratio(self.power(order), self.per)
        return [method._replace(cost=lambda goal: self.moments_cost(order, goal))]

    def moments(self, order: int, goal: Goal) -> Sequence[Scalar]:
        powers = [self.power(k) for k in range(1, order + 1)]
        return [ONE, *self.equilibrium.ratios(powers, self.per, goal)]

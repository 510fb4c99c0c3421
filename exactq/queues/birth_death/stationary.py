"""The stationary law of a birth–death queue, and the Erlang formulas."""

from __future__ import annotations

from exactq.core.arithmetic import Scalar
from exactq.core.errors import UndefinedError
from exactq.core.exact import Real, scalar
from exactq.core.method import Plan, complement, degenerate, formula, transformed
from exactq.laws.count import CountDistribution
from exactq.laws.degenerate import Instant
from exactq.laws.law import Law
from exactq.laws.plan_values import product
from exactq.laws.service.gamma import exponential_law
from exactq.laws.service_time import ServiceTime
from exactq.laws.stationary import StationaryLaw
from exactq.laws.time import TimeDistribution
from exactq.queues.birth_death.chains import ONE, ZERO, Chain, Servers
from exactq.queues.birth_death.equilibrium import ADMISSIONS, TIME, Equilibrium, Summed, Weight
from exactq.queues.birth_death.waiting import ChainTime


class _Excess(Summed):
    """How many are present beyond the first few."""

    def __init__(self, equilibrium: Equilibrium, first: int = 0) -> None:
        super().__init__(equilibrium, TIME)
        self._first = first

    def power(self, order: int) -> Weight:
        return Weight(lambda n, _: max(n - self._first, 0) ** order, self._first, order)


class _Present(_Excess, CountDistribution):
    def pmf(self, n: int) -> Plan:
        return _share_of(self.equilibrium, n, TIME)

    def cdf(self, n: int) -> Plan:
        if n >= self.equilibrium.segment.last:
            return transformed(self.sf(n), complement)
        return self.equilibrium.ratio(Weight(lambda state, _: state <= n, n), TIME)

    def sf(self, n: int) -> Plan:
        equilibrium, segment = self.equilibrium, self.equilibrium.segment
        if n < equilibrium.floor or not equilibrium.reaches(n + 1):
            return degenerate(ONE if n < equilibrium.floor else ZERO)
        if segment.endless and n > segment.last:
            return _further(equilibrium, self.sf(segment.last), n)
        return equilibrium.ratio(Weight(lambda state, _: state > n, n), TIME)


def _share_of(equilibrium: Equilibrium, state: int, weight: Weight) -> Plan:
    """One state's share in the sum of a weight that is constant where the rates are."""
    segment = equilibrium.segment
    if state < equilibrium.floor or not equilibrium.reaches(state):
        return degenerate(ZERO)
    if segment.endless and state > segment.last:
        return _further(equilibrium, _share_of(equilibrium, segment.last, weight), state)
    alone = Weight(lambda n, death: weight.tally(n, death) if n == state else 0, state)
    return equilibrium.ratio(alone, weight)


def _further(equilibrium: Equilibrium, at_last: Plan, state: int) -> Plan:
    """A value that falls geometrically above the last state of an endless segment."""
    segment = equilibrium.segment
    steps, load = state - segment.last, segment.births[-1] / segment.deaths[-1]
    return product(at_last, formula(lambda ratio: ratio**steps, load, size=steps))


class ChainStationary(StationaryLaw):
    def __init__(self, chain: Chain) -> None:
        self._chain, self._equilibrium = chain, Equilibrium(chain)

    def present(self) -> CountDistribution:
        return _Present(self._equilibrium)

    def waiting(self) -> Law:
        servers = self.servers()
        if servers is None or not self._equilibrium.has_queue():
            return Instant()
        return _Excess(self._equilibrium, servers)

    def servers(self) -> int | None:
        return self._chain.server_count()

    def busy_servers(self) -> Plan:
        if chain := self._lossless():
            return degenerate(chain.arrival_rate / chain.service_rate)
        servers = self.servers()
        if servers is None or not self._equilibrium.has_queue():
            return self.present().mean()
        return self._equilibrium.ratio(Weight(lambda n, _: min(n, servers), servers), TIME)

    def throughput(self) -> Plan:
        if chain := self._lossless():
            return degenerate(chain.arrival_rate)
        return self._equilibrium.ratio(self._equilibrium.services(), TIME)

    def _lossless(self) -> Servers | None:
        """The chain, if its flows need no sum. Only `Servers` has one arrival rate in any state."""
        chain = self._chain
        return chain if isinstance(chain, Servers) and self.served_share() is None else None

    def arrival_pmf(self, j: int) -> Plan:
        if self._is_idle():
            return degenerate(ONE if j == 0 else ZERO)
        return _share_of(self._equilibrium, j + 1, ADMISSIONS)

    def blocking(self) -> Plan:
        chain, equilibrium, offered = self._chain, self._equilibrium, self._offered()
        if offered is None:
            return degenerate(ZERO)
        if not chain.may_balk:
            return equilibrium.ratio(Weight(self._refusals), offered)
        if equilibrium.is_open:
            return transformed(equilibrium.ratio(ADMISSIONS, offered), complement)
        rate = chain.arrival_rate
        assert rate is not None
        return equilibrium.ratio(Weight(lambda n, _: scalar(1 - chain.birth(n) / rate)), TIME)

    def abandonment(self) -> Plan:
        chain, servers = self._chain, self.servers()
        if self._is_idle() or servers is None or not self._loses_waiting():
            return degenerate(ZERO)
        all_busy = chain.death(servers)

        def tally(n: int, death: Scalar) -> Scalar | int:
            return scalar(max(chain.death(n) - all_busy, ZERO)) if n > servers else 0

        departures = Weight(tally, servers + 1, bound=ADMISSIONS.tally)
        return self._equilibrium.ratio(departures, ADMISSIONS)

    def turns_all_away(self) -> bool:
        return self._offered() is not None and not self._admits()

    def admitted_share(self) -> Plan | None:
        offered = self._offered()
        return None if offered is None else self._equilibrium.ratio(ADMISSIONS, offered)

    def served_share(self) -> Plan | None:
        if not self._loses_waiting():
            return self.admitted_share()
        return self._equilibrium.ratio(self._equilibrium.services(), self._offered() or ADMISSIONS)

    def admitted_wait(self) -> TimeDistribution:
        if self._is_idle() or not self._equilibrium.has_queue():
            return Instant()
        return ChainTime(self._equilibrium, with_service=False, served=False)

    def admitted_sojourn(self) -> TimeDistribution:
        if self._is_idle():
            return ServiceTime(exponential_law(self._chain.death(1)))
        return ChainTime(self._equilibrium, with_service=True, served=False)

    def served_wait(self) -> TimeDistribution:
        if self._is_idle() or not self._loses_waiting():
            return self.admitted_wait()
        return ChainTime(self._equilibrium, with_service=False, served=True)

    def served_sojourn(self) -> TimeDistribution:
        if self._is_idle() or not self._loses_waiting():
            return self.admitted_sojourn()
        return ChainTime(self._equilibrium, with_service=True, served=True)

    def _offered(self) -> Weight | None:
        """The rate of all arrivals, or None if they are all admitted."""
        chain = self._chain
        rate: Real | None = chain.arrival_rate
        if chain.may_balk and rate:
            return Weight(lambda n, _: scalar(rate))
        if chain.capacity != self._equilibrium.segment.last or not chain.refused_rate():
            return None
        return Weight(lambda n, death: death + self._refusals(n, death))

    def _refusals(self, state: int, death: Scalar) -> Scalar | int:
        return scalar(self._chain.refused_rate()) if state == self._chain.capacity else 0

    def _loses_waiting(self) -> bool:
        return self._equilibrium.has_queue() and self._chain.may_abandon()

    def _admits(self) -> bool:
        return self._equilibrium.reaches(self._equilibrium.floor + 1)

    def _is_idle(self) -> bool:
        """Whether λ = 0. Unless it is, a queue that admits nobody has no customer to describe."""
        if self._admits():
            return False
        if not self._chain.is_unused():
            raise UndefinedError("no customer is ever admitted, so none has a time in the system")
        return True
